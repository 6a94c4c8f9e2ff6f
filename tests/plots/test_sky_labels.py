from itertools import combinations

import numpy as np

from antighost.plots.sky_labels import label_apart
from antighost.plots.style import panels


def test_the_labels_of_a_tight_group_do_not_overlap():
    figure, axes = panels(1, 1, 5, 5)
    axes.set(xlim=(1, -1), ylim=(-1, 1), aspect="equal")
    label_apart(axes, np.random.default_rng(0).normal(0, 0.03, (6, 2)), [f"source {i}" for i in range(6)])
    figure.draw_without_rendering()
    boxes = [super(type(text), text).get_window_extent() for text in axes.texts]
    assert len(boxes) == 6
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
