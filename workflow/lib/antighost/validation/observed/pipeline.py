"""The steps that both experiments take: the incomplete solve, its prediction, and `verify`."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from antighost._types import Complex, Real
from antighost.instrument.array import antenna_pairs
from antighost.instrument.observation import Observation
from antighost.instrument.sky import Sky
from antighost.simulation.scenario import Scenario
from antighost.simulation.solve.settings import Calibration, Mode
from antighost.simulation.solve.stefcal import solve, warn_unconverged
from antighost.tools.prediction.simulate import simulate
from antighost.tools.verification.verify import verify


def gains_of(observation: Observation, data: Complex, model: Complex, mode: Mode) -> Complex:
    """One solution for each time step and channel: shape (time, channel, antenna)."""
    shape = -1, 1, observation.shape[2]
    solution = solve(
        data.reshape(shape),
        model.reshape(shape),
        observation.array.n_antennas,
        Calibration(mode=mode),
        weights=None if observation.weights is None else observation.weights.reshape(shape),
    )
    warn_unconverged(int(np.count_nonzero(~solution.converged)), len(solution.converged))
    return solution.gains.reshape(*observation.shape[:2], -1)


def on_baselines(gains: Complex) -> Complex:
    """g_p ḡ_q."""
    p, q = antenna_pairs(gains.shape[-1])
    return gains[..., p] * gains[..., q].conj()


def phase_calibrated(observation: Observation, data: Complex, model: Complex) -> Complex:
    return data / on_baselines(gains_of(observation, data, model, "phase-only"))


def predicted(observation: Observation, sky: Sky) -> tuple[Real, Real, float]:
    """What `predict` expects of `phase_calibrated`, if the model holds only the first source.

    Returns each source's flux, and the direction and flux of the second source's anti-ghost.
    """
    prediction = simulate(Scenario(observation, sky.select([0]), sky.select(np.arange(1, len(sky)))))
    sources, ghosts = prediction.sources.set_index("name").loc[list(sky.names)], prediction.ghosts
    ghost = ghosts[(ghosts.kind == "anti_ghost") & (ghosts.parent == sky.names[1])].iloc[0]
    direction = observation.field.direction(np.radians(ghost.ra_deg), np.radians(ghost.dec_deg))
    return (sources.apparent_jy + sources.change_jy).to_numpy(), direction.ravel(), float(ghost.apparent_jy)


def verified(ms: Path, detections: Sky, **options: Any) -> pd.DataFrame:
    """`verify`'s table by name, with its warnings in a column: they are part of the result."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        verdicts = verify(ms, detections, **options)
    texts = (str(each.message).removeprefix(f"{ms}: ") for each in caught)
    return verdicts.set_index("name").assign(warnings=" ".join(dict.fromkeys(texts)))
