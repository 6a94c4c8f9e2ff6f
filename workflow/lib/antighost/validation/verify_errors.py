"""Whether the errors that `verify` quotes are true, and how often it finds a source in noise.

Unlike the trials, these use our own simulator, since they need hundreds of runs.
"""

import tempfile
import warnings
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from antighost._types import Real
from antighost.errors import ConvergenceWarning, InputWarning
from antighost.formats.ms_writer import write_measurement_set
from antighost.instrument.coordinates import Field, direction_from_lm
from antighost.instrument.observation import Observation, observe
from antighost.instrument.sky import Sky
from antighost.instrument.telescopes import BUILT_IN
from antighost.measurement.focus import Focus
from antighost.simulation.calibration import calibrate
from antighost.simulation.solve.settings import Calibration, Mode
from antighost.simulation.visibilities import Sources
from antighost.tools.verification.verify import verify
from antighost.validation.random_scenes import SceneDraw

_FIELD_BEAMS = 14
_RATIOS = (0.05, 3.0)
_ANTENNA_SNR = (5.0, 100.0)


@cache
def _observation(array: str) -> tuple[Observation, Focus]:
    """KAT-7 for eight hours, or the 24 stations of LOFAR's core for eleven minutes."""
    if array == "kat-7":
        antennas, dec_deg, frequency_hz, integration_s = BUILT_IN[array](), -60, 1445e6, 720
    else:
        antennas, dec_deg, frequency_hz, integration_s = (
            BUILT_IN[array]().select(np.arange(24)),
            86,
            58.66e6,
            16,
        )
    field = Field(np.radians(60), np.radians(dec_deg))
    observation = observe(
        antennas, field, frequencies_hz=frequency_hz, n_times=40, integration_s=integration_s
    )
    return observation, Focus(observation)


def _sky(observation: Observation, names: list[str], directions: Real, flux_jy: Real) -> Sky:
    return Sky.build(names, *observation.field.radec(directions), flux_jy)


def run_one(array: str, mode: Mode, seed: int, *, transient: bool, raw: bool = False) -> dict[str, object]:
    """A 1 Jy calibrator, gain errors and noise, and with `transient` a source that the model lacks.

    The first solve has this `mode`. `verify` gets the model and the places of the source and its ghost.
    With `raw`, the set keeps the data as they were before that solve.
    """
    observation, focus = _observation(array)
    random = np.random.default_rng([seed, *f"{array} {mode} {transient}".encode()])
    draw = SceneDraw(random, focus, _FIELD_BEAMS * focus.resolution_rad)
    (calibrator,), (source, ratio) = draw.model().directions, draw.transient(*_RATIOS)
    snr = float(draw.log_uniform(*_ANTENNA_SNR))
    true_jy = ratio if transient else 0.0
    noise_jy = np.sqrt(observation.array.n_antennas - 1) / snr
    solved = calibrate(
        observation,
        Sources.points(calibrator, 1.0),
        Sources.points(source, true_jy),
        Calibration(mode=mode, max_iterations=500),
        corruption=draw.corruption(noise_jy),
    )
    places = np.array([source, focus.anti_ghost(source, calibrator)])
    # A source finder places a source to about a twentieth of a beam.
    listed = direction_from_lm(places[:, :2] + random.normal(0, focus.resolution_rad / 20, (2, 2)))
    detections = _sky(observation, ["source", "ghost"], listed, np.full(2, 1.0)) if transient else None
    columns = {"DATA": solved.data, "CORRECTED_DATA": solved.corrected} if raw else {"DATA": solved.corrected}
    with (
        tempfile.TemporaryDirectory(prefix="antighost-") as folder,
        warnings.catch_warnings(record=True, action="always") as said,
    ):
        write_measurement_set(Path(folder, "run.ms"), solved.observation, columns)
        model = _sky(observation, ["calibrator"], calibrator[None], np.ones(1))
        table = verify(Path(folder, "run.ms"), detections, model=model)
    run = {
        "array": array,
        "seed": seed,
        "mode": f"{mode}, raw data kept" if raw else mode,
        "true_jy": true_jy,
        "snr": snr,
        "found": int(table.found.sum()),
        "warned": any(issubclass(each.category, InputWarning | ConvergenceWarning) for each in said),
    }
    if not transient:
        return run
    first = table.iloc[0]
    return run | {
        "source": first.verdict,
        "ghost": table.verdict.iloc[1],
        "after_jy": first.after_jy,
        "sigma_jy": first.sigma_jy,
    }


def run_many(array: str, mode: Mode, seeds: Iterable[int]) -> pd.DataFrame:
    """For each seed, one run with a transient and one without.

    Raw data matter after a full-complex solve alone, so its transient is run again with them.
    """
    kinds = [(True, False), (False, False)] + [(True, True)] * (mode == "full-complex")
    return pd.DataFrame(
        run_one(array, mode, seed, transient=transient, raw=raw) for seed in seeds for transient, raw in kinds
    )


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each kind of first solve and each regime. Fluxes count if the source was called real."""
    regimes = pd.cut(
        runs.true_jy, [-1, 0, 0.5, 2, np.inf], labels=["none", "under 0.5", "0.5 to 2", "over 2"]
    )
    rows = []
    for (mode, regime), group in runs.groupby(["mode", regimes], observed=True):
        real = group[group.source == "real"]
        deviations = (real.after_jy - real.true_jy) / real.sigma_jy
        rejected, ghost_real = group.source.isin(["ghost", "absent"]), group.ghost == "real"
        rows.append(
            {
                "first_solve": mode,
                "transient_over_calibrator": regime,
                "runs": len(group),
                "runs_with_a_found_source": int((group.found > 0).sum()),
                "source_real": len(real),
                "source_ambiguous": int((group.source == "ambiguous").sum()),
                "source_rejected": int(rejected.sum()),
                "ghost_real": int(ghost_real.sum()),
                "wrong_with_no_warning": int(((rejected | ghost_real) & ~group.warned).sum()),
                "mean_sigmas": deviations.mean(),
                "scatter_sigmas": deviations.std(),
            }
        )
    return pd.DataFrame(rows)
