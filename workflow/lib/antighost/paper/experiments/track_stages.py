"""The three stages of Fig. 2: the reference circle, a baseline's track, and that track de-scaled."""

import numpy as np
import pandas as pd

from antighost.theory.tracks import Tracks


def track_stages(tracks: Tracks, baseline: tuple[int, int]) -> pd.DataFrame:
    """One turn of the Earth from transit, with the baseline's φ, θ and Δb on every row."""
    tracks.require_invertible(*baseline)
    hour_angles = np.radians(np.arange(0, 361, 2))
    circle = np.column_stack([np.cos(hour_angles), np.sin(hour_angles)])
    track = tracks.scale_rotate_shift(*baseline)(circle)
    stages = {"reference": circle, "track": track, "descaled": tracks.scale_shift(*baseline).inverse()(track)}
    table = pd.concat(
        pd.DataFrame(
            {"stage": stage, "hour_angle_deg": np.degrees(hour_angles), "u": uv[:, 0], "v": uv[:, 1]}
        )
        for stage, uv in stages.items()
    )
    return table.assign(
        radius_wavelengths=tracks.radius_m[baseline] / tracks.wavelength_m,
        angle_deg=np.degrees(tracks.angle_rad[baseline]),
        shift_wavelengths=tracks.shift_m[baseline] / tracks.wavelength_m,
    )
