"""What ghosts to expect: the paper's Sec. 4, and exact fluxes beyond it."""
