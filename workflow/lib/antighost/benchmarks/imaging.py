"""One step of the spiral beside WSClean."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from antighost._types import Real
from antighost.benchmarks.timing import Row, medians, seconds
from antighost.experiments.transient import TransientField, take_snapshot
from antighost.formats.ms_writer import write_measurement_set
from antighost.imaging.imager import keep_freed_memory
from antighost.peers import wsclean


def step_rows(field: TransientField, position: Real, scratch: Path, repeats: int) -> list[Row]:
    """A step within a series, which shares one PSF, and a step alone. WSClean only images and cleans."""
    keep_freed_memory()
    snapshot = take_snapshot(field, position)
    solved, fitted = snapshot.calibrated, snapshot.fluxes.fitted_apparent_jy.to_numpy()
    write_measurement_set(
        scratch / "step.ms", solved.observation, {"DATA": solved.data, "CORRECTED_DATA": solved.corrected}
    )
    errors = {"ours": snapshot.fluxes.measured_apparent_jy.to_numpy() / fitted - 1}

    def theirs() -> float:
        imaged = wsclean.image(
            scratch / "step.ms", field.grid, field.cleaning, max_baseline_m=field.max_baseline_m
        )
        errors["WSClean"] = imaged.cleaned.photometry(field.directions(position)) / fitted - 1
        return imaged.wall_seconds

    wsclean_s, series_s, alone_s = medians(
        theirs,
        lambda: seconds(lambda: take_snapshot(field, position)),
        lambda: seconds(lambda: take_snapshot(replace(field), position)),
        repeats=repeats,
    )
    worst = "; ".join(f"{name} {np.abs(e[:2]).max():.2%} and {abs(e[2]):.1%}" for name, e in errors.items())
    return [
        Row(
            "One spiral step",
            "WSClean",
            series_s,
            wsclean_s,
            "at least 10",
            f"Errors of sources and ghost: {worst}.",
        ),
        Row("One spiral step, with its own PSF", "WSClean", alone_s, wsclean_s, "at least 10"),
    ]
