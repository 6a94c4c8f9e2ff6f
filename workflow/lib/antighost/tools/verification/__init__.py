"""`verify`: fit the candidates' fluxes together with the gains, and see which stay.

`verify.py` is the course of a run, and `thresholds.py` has every number that steers a decision. The fit
itself is `antighost.jointfit`. In the order of a run:

- `inputs`: the options, the set, the detections and the model, made ready to fit;
- `search`: what to fit, from the starts to the choice of gains and the shifted sky;
- `judge`: the measurements, their errors, the verdicts and the caveats;
- `output`: the tables, the page and the repaired set.
"""
