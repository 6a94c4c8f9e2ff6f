"""`verify`: fit the candidates' fluxes together with the gains, and see which stay."""
