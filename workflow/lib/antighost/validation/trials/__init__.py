"""`predict`, `vet` and `verify`, measured through DP3, WSClean and PyBDSF. See `docs/trials.md`.

The simulation and the truth import nothing of antighost's simulator, solver or readers.
"""
