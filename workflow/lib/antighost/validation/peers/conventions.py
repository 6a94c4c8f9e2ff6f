"""Our uvw and visibilities beside those that DP3 computes from the same antennas and sky."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from antighost.formats.ms_writer import write_measurement_set
from antighost.validation.peers import dp3
from antighost.validation.peers.environment import installed_version
from antighost.validation.peers.programs import scratch_folder
from antighost.validation.peers.scenes import Scene
from antighost.validation.peers.sets import read_stokes_i, read_uvw
from antighost.validation.peers.verdicts import status, within

# DP3 includes annual aberration (20.5″) and UT1 - UTC (under 15″), which we leave out.
UVW_LIMIT = np.radians((20.5 + 15) / 3600)
# A Measurement Set holds visibilities in single precision.
VISIBILITY_LIMIT = 10 * float(np.finfo(np.float32).eps)


def compare_conventions(scene: Scene, environment: str | Path) -> pd.DataFrame:
    """The worst row's UVW as a fraction of its length, and visibility as a fraction of the total flux."""
    observation, fluxes_jy = replace(scene.observation, weights=None), scene.points.mean_apparent_jy
    sky = dp3.sky_model(*observation.field.radec(scene.points.directions), fluxes_jy)
    with scratch_folder() as folder:
        path = folder / "scene.ms"
        write_measurement_set(path, observation, {"DATA": scene.values})
        uvw = read_uvw(path)
        uvw_errors = np.linalg.norm(dp3.recompute_uvw(environment, path) - uvw, axis=-1)
        errors_jy = np.abs(dp3.predict(environment, path, sky) - read_stokes_i(path, "DATA"))
    worst = [np.max(uvw_errors / np.linalg.norm(uvw, axis=-1)), errors_jy.max() / np.abs(fluxes_jy).sum()]
    limits = [UVW_LIMIT, VISIBILITY_LIMIT]
    return pd.DataFrame(
        {
            "package": "dp3",
            "version": installed_version(environment, "dp3"),
            "quantity": ["uvw", "visibility"],
            "relative_difference": worst,
            "limit": limits,
            "status": status(within(worst, limits)),
        }
    )
