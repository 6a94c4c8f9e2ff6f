"""`verify`: fit the candidates' fluxes together with the gains, and see which stay.

`verify.py` is the entry, and `analysis.py` the course of one run. Its parts, from the bottom up:

- the data: `load`, `hands`, `scratch`, `coverage`, `dataset`, `intervals`, `reweighting`;
- the sky: `components`, `model`, `candidates`;
- one fit: `kernels`, `fringes`, `solving`, `sweep`, `parameters`, `curvature`, `fit`;
- what to fit next: `images`, `inspection`, `growth`, `modes`, `mirror`;
- the answer: `quality`, `rows`, `verdicts`, `products`, `gains`, `files`, `pictures`, `report`.
"""
