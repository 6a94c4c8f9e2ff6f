"""DP3: its phase-only solve, its prediction of a sky, and its own uvw."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from antighost._types import Complex, Real
from antighost.validation.peers.environment import python
from antighost.validation.peers.programs import PeerError, run_program, scratch_folder
from antighost.validation.peers.sets import ANSWER, COPY, read_stokes_i, read_uvw, working_copy

MODEL = "model.skymodel"
_IN_PLACE = {"msout": ".", "msout.datacolumn": ANSWER}
_SOLVE_TIMER = re.compile(r"\(\s*([\d.]+)\s*(ms|s)\) of it spent in estimating gains")


@dataclass(frozen=True, eq=False)
class Solved:
    """Corrected visibilities (time, channel, baseline), and DP3's own time for estimating the gains."""

    corrected: Complex
    solve_seconds: float


def _run(environment: str | Path, folder: Path, parset: Mapping[str, object]) -> str:
    # With checkparset, a key that DP3 does not know is an error.
    parset = {"msin": COPY, "numthreads": 1, "showprogress": "false", "checkparset": 1, **parset}
    script = Path(environment).absolute() / "bin" / "DP3.py"
    command = [*python(environment), str(script), *(f"{key}={value}" for key, value in parset.items())]
    return run_program("DP3 (which needs Debian's casacore-data)", command, folder)


def solve_seconds(printed: str) -> float:
    """The timer for estimating gains in DP3's closing summary, which counts whole milliseconds."""
    found = _SOLVE_TIMER.search(printed)
    if found is None:
        raise PeerError("DP3 printed no time for estimating gains. Use the version in envs/peers/dp3.txt.")
    return float(found[1]) / (1000 if found[2] == "ms" else 1)


def gaincal(
    environment: str | Path, measurement_set: str | Path, *, tolerance: float, max_iterations: int
) -> Solved:
    """Solve DATA against MODEL_DATA for scalar phases, on one thread and in a copy of the set.

    As in our solver, each time step and channel has its own solution, which starts afresh.
    """
    options = {
        "caltype": "scalarphase",
        "usemodelcolumn": "true",
        "applysolution": "true",
        "parmdb": "gains.h5",
        "solint": 1,
        "nchan": 1,
        "tolerance": tolerance,
        "maxiter": max_iterations,
        "propagatesolutions": "false",
        "detectstalling": "false",
    }
    parset = {f"gaincal.{key}": value for key, value in options.items()}
    with scratch_folder() as folder:
        copy = working_copy(measurement_set, folder)
        printed = _run(environment, folder, {"steps": "[gaincal]", **parset, **_IN_PLACE})
        return Solved(read_stokes_i(copy), solve_seconds(printed))


def sky_model(ra_rad: Real, dec_rad: Real, fluxes_jy: Real) -> str:
    """Point sources in the makesourcedb format."""
    lines = ["FORMAT = Name, Type, Patch, Ra, Dec, I", ", , sky, 0rad, 0rad"]
    for i, (ra, dec, flux) in enumerate(zip(ra_rad, dec_rad, fluxes_jy, strict=True)):
        lines.append(f"source{i}, POINT, sky, {ra:.15f}rad, {dec:.15f}rad, {flux:.15g}")
    return "\n".join(lines) + "\n"


def predict(environment: str | Path, measurement_set: str | Path, sky: str) -> Complex:
    """The visibilities of a `sky_model` at the set's UVW, with shape (time, channel, baseline)."""
    with scratch_folder() as folder:
        copy = working_copy(measurement_set, folder)
        (folder / "sky.skymodel").write_text(sky, encoding="utf-8")
        _run(environment, folder, {"steps": "[predict]", "predict.sourcedb": "sky.skymodel", **_IN_PLACE})
        return read_stokes_i(copy)


def recompute_uvw(environment: str | Path, measurement_set: str | Path) -> Real:
    """The UVW that DP3 finds from the set's antennas, times and phase centre: (time, baseline, 3).

    DP3 computes them when it splits time steps, so each is split in three and averaged again.
    """
    parset = {"upsample.timestep": 3, "upsample.updateuvw": "true", "average.timestep": 3}
    with scratch_folder() as folder:
        working_copy(measurement_set, folder)
        _run(environment, folder, {"steps": "[upsample,average]", "msout": "new.ms", **parset})
        return read_uvw(folder / "new.ms")


def solve_as_told(environment: str | Path, folder: Path, step: Mapping[str, Any]) -> Mapping[str, Any]:
    """Correct `COPY` in `folder` against `MODEL`, with these keys. Returns a scenario's `calibration`.

    DP3 6.6 cannot read a model column across a gap between scans.
    """
    is_ddecal = step["type"] == "ddecal"
    files = (
        {"directions": "[[sky]]", "h5parm": "gains.h5"}
        if is_ddecal
        else {"parmdb": "gains.h5", "applysolution": "true"}
    )
    parset = {"steps": "[solve]", "solve.sourcedb": MODEL, **_IN_PLACE} | {
        f"solve.{key}": value for key, value in {**step, **files}.items()
    }
    (folder / "solve.parset").write_text(
        "".join(f"{key}={value}\n" for key, value in parset.items()), encoding="utf-8"
    )
    _run(environment, folder, parset)
    if is_ddecal:
        applying = {"applycal.parmdb": "gains.h5", "applycal.correction": "phase000"}
        _run(environment, folder, {"steps": "[applycal]", **applying, **_IN_PLACE})
    return {"parset": "solve.parset"}
