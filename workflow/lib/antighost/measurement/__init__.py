"""Fluxes in visibilities, the places of ghosts, and imaging."""
