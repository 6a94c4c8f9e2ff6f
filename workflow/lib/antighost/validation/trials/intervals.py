"""An interval for a rate whose events come in runs. The detections of one run are not independent."""

import numpy as np
from numpy.typing import ArrayLike

_DRAWS = 20_000


def rate_interval(hits: ArrayLike, totals: ArrayLike) -> tuple[float, float]:
    """A 95% interval of Σ hits / Σ totals, from a Bayesian bootstrap that weighs whole runs.

    Half a run of hits and half a run of misses are added, both of the mean size. So a few faultless runs do
    not claim a faultless rate, and with one event a run this is Jeffreys' interval.
    """
    hit, total = np.asarray(hits, float), np.asarray(totals, float)
    shapes = np.r_[np.ones(len(total)), 0.5, 0.5]
    weights = np.random.default_rng(0).gamma(shapes, size=(_DRAWS, len(shapes)))
    rates = weights @ np.r_[hit, total.mean(), 0] / (weights @ np.r_[total, total.mean(), total.mean()])
    low, high = np.quantile(rates, [0.025, 0.975])
    rate = hit.sum() / total.sum()
    return float(min(low, rate)), float(max(high, rate))
