"""CASA's `gaincal` and `applycal`."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from antighost._types import Complex
from antighost.validation.peers import casa_driver
from antighost.validation.peers.environment import python
from antighost.validation.peers.programs import run_program, scratch_folder
from antighost.validation.peers.sets import COPY, read_stokes_i, working_copy

# CASA takes its tables from the casadata package, fetches and reports nothing, and keeps out of ~/.casa.
_SITE_CONFIG = """\
import casadata

measurespath = casadata.datapath
datapath = [casadata.datapath]
measures_auto_update = False
data_auto_update = False
telemetry_enabled = False
crashreporter_enabled = False
cachedir = "."
logfile = "casa.log"
nogui = True
"""


def site_config(folder: Path) -> dict[str, str]:
    """Write CASA's settings, and give the variable that points it to them."""
    config = folder / "site_config.py"
    config.write_text(_SITE_CONFIG, encoding="utf-8")
    return {"CASASITECONFIG": str(config)}


def solve_as_told(environment: str | Path, folder: Path, arguments: Mapping[str, Any]) -> Mapping[str, Any]:
    """Correct `COPY` in `folder` with these arguments. Returns a scenario's `calibration` for them."""
    # --noconfig keeps the user's own config from overriding ours.
    command = [*python(environment), casa_driver.__file__, COPY, json.dumps(arguments), "--noconfig"]
    run_program("CASA", command, folder, site_config(folder))
    return {"casa": arguments}


def correct(environment: str | Path, measurement_set: str | Path) -> Complex:
    """DATA corrected by `gaincal(calmode='p')` for each time step, solved against MODEL_DATA."""
    with scratch_folder() as folder:
        copy = working_copy(measurement_set, folder)
        solve_as_told(
            environment, folder, {"calmode": "p", "solint": "int", "interp": "nearest", "calwt": False}
        )
        return read_stokes_i(copy)
