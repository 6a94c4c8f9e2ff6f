"""`verify` on an hour of a MeerKAT-like array, beside what a user would do by hand."""

import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from antighost._types import Complex, Real
from antighost.errors import InputError
from antighost.formats.ms_writer import write_in_parts
from antighost.formats.sky_writer import write_sky_model
from antighost.formats.tables import write_csv
from antighost.instrument.array import Array, Site
from antighost.instrument.coordinates import Field, direction_from_lm
from antighost.instrument.observation import Observation, observe
from antighost.instrument.sky import Sky
from antighost.measurement.focus import Focus
from antighost.simulation.calibration import Corruption, calibrate
from antighost.simulation.solve.settings import Calibration
from antighost.simulation.visibilities import Sources
from antighost.validation.benchmarks.timing import Row, medians, run_measured
from antighost.validation.peers import wsclean
from antighost.validation.peers.environment import python

_DISHES, _TIMES, _CHANNELS, _DETECTIONS = 64, 450, 64, 100
_MODELLED, _TRANSIENT_JY = 20, 0.3
_NOISE_JY = 0.1  # MeerKAT's, in 8 s and 1 MHz
_STEPS_AT_ONCE = 10
THREADS = 2
_ONE_BLAS = {"OPENBLAS_NUM_THREADS": "1"}
FIELD = Field(np.radians(60), np.radians(-45))


def stand_in_array() -> Array:
    """Two thirds of the dishes lie in a core of 1 km, and the rest within 8 km."""
    random = np.random.default_rng(0)
    spread_m = np.where(np.arange(_DISHES) % 3, 250, 1500)[:, None]
    offsets = np.column_stack([spread_m * random.standard_normal((_DISHES, 2)), np.zeros(_DISHES)])
    site = Site(np.radians(21.44), np.radians(-30.71), 1050.0)
    return Array("stand-in", tuple(f"dish{i}" for i in range(_DISHES)), site.to_itrf(offsets), 13.5)


def _observation(n_times: int) -> Observation:
    """The track lasts an hour."""
    frequencies_hz = 1252e6 + 1e6 * np.arange(_CHANNELS)
    return observe(
        stand_in_array(), FIELD, frequencies_hz=frequencies_hz, n_times=n_times, integration_s=3600 / n_times
    )


def _sky() -> tuple[Real, Real]:
    """The calibrator and the model's other sources, then the transient, then faint sources."""
    random = np.random.default_rng(1)
    lm_deg = random.uniform(-0.5, 0.5, (_DETECTIONS - 1, 2))
    lm_deg[[0, _MODELLED]] = [[0.05, 0.02], [0.2, -0.1]]
    faint_jy = 3e-4 * 30 ** random.random(_DETECTIONS - _MODELLED - 2)
    flux_jy = np.r_[1, 0.01 * 10 ** random.random(_MODELLED - 1), _TRANSIENT_JY, faint_jy]
    return direction_from_lm(np.radians(lm_deg)), flux_jy


def write_case(folder: Path, n_times: int) -> None:
    """A set calibrated against an incomplete model, that model, the complete one, and the detections."""
    observation, (directions, flux_jy) = _observation(n_times), _sky()
    modelled, unmodelled = (
        Sources.points(directions[part], flux_jy[part]) for part in (slice(_MODELLED), slice(_MODELLED, None))
    )

    def parts() -> Iterator[tuple[Observation, dict[str, Complex]]]:
        for start in range(0, n_times, _STEPS_AT_ONCE):
            part = observation.select_times(slice(start, start + _STEPS_AT_ONCE))
            errors = Corruption(noise_jy=_NOISE_JY, gain_phase_rad=0.3, seed=start)
            solved = calibrate(part, modelled, unmodelled, Calibration(), corruption=errors, threads=THREADS)
            yield part, {"DATA": solved.corrected}

    write_in_parts(folder / "calibrated.ms", observation, ["DATA"], parts())
    ghost = Focus(observation.select_times(slice(None, None, 10))).anti_ghost(
        directions[_MODELLED], directions[0]
    )
    names = [f"source{i}" for i in range(len(flux_jy))]
    names[_MODELLED] = "transient"
    sky = Sky.build(
        names, *observation.field.radec(directions), flux_jy, reference_hz=observation.centre_frequency_hz
    )
    write_sky_model(folder / "model.skymodel", sky.select(np.arange(_MODELLED)), "sky")
    write_sky_model(folder / "complete.skymodel", sky, "sky")
    listed = np.vstack([directions, ghost])[:, :2] + np.random.default_rng(2).normal(
        0, np.radians(0.3 / 3600), (_DETECTIONS, 2)
    )
    ra, dec = np.degrees(observation.field.radec(direction_from_lm(listed)))
    detections = {
        "name": [*names, "ghost"],
        "ra_deg": ra,
        "dec_deg": dec,
        "flux_jy": np.r_[flux_jy, _TRANSIENT_JY / _DISHES],
    }
    write_csv(folder / "detections.csv", pd.DataFrame(detections))


def run_verify(folder: Path) -> tuple[float, float]:
    """Seconds and peak GB. A run counts only if its answer is right."""
    files = [
        folder / "calibrated.ms",
        folder / "detections.csv",
        "--model",
        folder / "model.skymodel",
        "--out",
        folder / "out",
    ]
    measured = run_measured(
        [sys.executable, "-m", "antighost", "verify", *map(str, files), "--threads", str(THREADS)]
    )
    verdicts = pd.read_csv(folder / "out" / "verdicts.csv", index_col="name")
    error = verdicts.after_jy["transient"] / _TRANSIENT_JY - 1
    if (
        verdicts.verdict["ghost"] != "ghost"
        or (verdicts.verdict.drop("ghost") != "real").any()
        or abs(error) > 0.01
    ):
        raise InputError(f"verify gave a wrong answer in its benchmark:\n{verdicts.verdict.value_counts()}")
    return measured


def dp3_seconds(parset: dict[str, object], folder: Path, dp3_environment: str) -> float:
    program = [*python(dp3_environment), str(Path(dp3_environment).absolute() / "bin" / "DP3.py")]
    settings = parset | {"numthreads": THREADS, "showprogress": "false"}
    return run_measured(
        [*program, *(f"{key}={value}" for key, value in settings.items())], _ONE_BLAS, folder
    )[0]


def run_by_hand(folder: Path, dp3_environment: str) -> tuple[float, float]:
    """The seconds of one DP3 solve against the complete model, and of one cleaned image of the result."""
    parset = {
        "msin": "calibrated.ms",
        "msout": "again.ms",
        "steps": "[gaincal]",
        "gaincal.caltype": "scalarphase",
        "gaincal.solint": 1,
        "gaincal.nchan": 1,
        "gaincal.sourcedb": "complete.skymodel",
        "gaincal.parmdb": "gains.h5",
        "gaincal.applysolution": "true",
    }
    options = (
        f"-j {THREADS} -size 2048 2048 -scale 2asec -use-wgridder -niter 50000 -mgain 0.8 "
        "-auto-threshold 3 -no-update-model-required"
    )
    imager = [wsclean.executable(), *options.split(), "again.ms"]
    solve_s = dp3_seconds(parset, folder, dp3_environment)
    image_s = run_measured(imager, _ONE_BLAS, folder)[0]
    shutil.rmtree(folder / "again.ms")
    return solve_s, image_s


def verify_rows(dp3_environment: str, scratch: Path, repeats: int) -> list[Row]:
    """The larger set needs 40 GB of disk. It and the work by hand run once."""
    folder = scratch / "verify"
    write_case(folder, _TIMES)
    peaks_gb = []

    def verify() -> float:
        elapsed, peak_gb = run_verify(folder)
        peaks_gb.append(peak_gb)
        return elapsed

    (ours_s,), (solve_s, image_s) = medians(verify, repeats=repeats), run_by_hand(folder, dp3_environment)
    shutil.rmtree(folder)
    write_case(folder, 10 * _TIMES)
    larger_s, larger_gb = run_verify(folder)
    shutil.rmtree(folder)
    work = f"verify: {_DISHES} dishes, {_TIMES} time steps, {_CHANNELS} channels, {_DETECTIONS} detections"
    return [
        Row(work, "one DP3 gaincal", ours_s, solve_s, "", f"Peak memory {max(peaks_gb):.2f} GB."),
        Row("The same", "one cleaned WSClean image", ours_s, image_s, ""),
        Row(
            "The same on ten times the time steps",
            f"{_TIMES} steps",
            larger_s,
            ours_s,
            "at most 10",
            f"Peak memory {larger_gb:.2f} GB.",
        ),
    ]
