"""The KAT-7 experiment of Sec. 5, from a job's slices of the config."""

import numpy as np

from antighost.formats.layouts import read_layout
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.memory import keep_freed_memory
from antighost.paper.experiments.two_source import TwoSource
from antighost.simulation.solve.settings import Calibration
from antighost.theory.extrapolation import UVPlane
from antighost.theory.tracks import Tracks
from antighost.workflow.config import TwoSourceBlock
from antighost.workflow.job import Job


def two_source(job: Job, layout: str = "layout") -> TwoSource:
    keep_freed_memory()
    block = TwoSourceBlock(**job.params.kat7)
    tracks = Tracks.of(read_layout(job.input[layout]), np.radians(block.dec_deg), 1e6 * block.frequency_mhz)
    plane = UVPlane(Grid(block.size, np.radians(block.pixel_arcsec / 3600)), np.radians(block.taper_deg))
    return TwoSource(tracks, np.radians(block.source_deg), block.baseline, plane)


def solve_settings(job: Job) -> Calibration:
    """For the job's `solve` wildcard. The paper's full-complex solve includes the autocorrelations."""
    solve = job.wildcards.solve
    mode = "phase-only" if solve == "phase-only" else "full-complex"
    return Calibration(mode=mode, autocorrelations=solve == "full-complex", **job.params.solver)  # type: ignore[arg-type]
