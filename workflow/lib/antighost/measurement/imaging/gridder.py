"""ducc0's gridder, in our axes and signs."""

import numpy as np
from ducc0.wgridder import vis2dirty

from antighost._types import Complex, Real


def gridded(
    uvw_m: Real,
    frequencies_hz: Real,
    weighted: Complex,
    size: int,
    pixel_rad: float,
    *,
    accuracy: float,
    w_term: bool,
    threads: int = 1,
    centre: tuple[float, float] = (0.0, 0.0),
) -> Real:
    """Σ Re(V exp(2πi b · s)) at the pixels of a `Grid`, for (row, 3) baselines and (row, channel)
    visibilities.

    `centre` moves the image along its rows and columns, in radians.
    """
    return vis2dirty(
        # ducc0's first image axis follows its u, and its w has the opposite sign to ours.
        uvw=uvw_m[:, [1, 0, 2]] * np.array([1.0, -1.0, -1.0]),
        freq=frequencies_hz,
        vis=weighted.astype(np.complex64, copy=False),
        npix_x=size,
        npix_y=size,
        pixsize_x=pixel_rad,
        pixsize_y=pixel_rad,
        center_x=centre[0],
        center_y=centre[1],
        epsilon=accuracy,
        do_wgridding=w_term,
        divide_by_n=False,
        nthreads=threads,
    )
