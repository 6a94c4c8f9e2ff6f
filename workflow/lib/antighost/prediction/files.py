"""The files of a prediction."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from antighost.formats.atomic import staged_folder
from antighost.formats.images import write_map
from antighost.formats.regions import Marker, write_regions
from antighost.formats.tables import write_csv
from antighost.plots import prediction as plots
from antighost.plots.style import save

if TYPE_CHECKING:
    from antighost.prediction.predict import Prediction


def write_prediction(prediction: Prediction, folder: str | Path) -> None:
    observation, picture, risk = prediction.scenario.observation, prediction.map, prediction.risk
    field, ghosts, sources = observation.field, prediction.ghosts, prediction.sources
    write = partial(write_map, field=field, frequency_hz=observation.centre_frequency_hz)
    markers = [
        Marker(g.ra_deg, g.dec_deg, f"{g.kind} of {g.parent}", "red" if g.apparent_jy > 0 else "cyan")
        for g in ghosts.itertuples()
    ]
    with staged_folder(folder) as scratch:
        write_csv(scratch / "ghosts.csv", ghosts)
        write_csv(scratch / "sources.csv", sources)
        write_regions(scratch / "ghosts.reg", markers, prediction.resolution_rad)
        write(scratch / "ghosts_apparent.fits", picture.apparent, picture.grid, unit="Jy/beam")
        write(scratch / "ghosts_corrected.fits", picture.corrected, picture.grid, unit="Jy/beam")
        maps = picture.apparent, picture.corrected
        save(lambda: plots.draw(maps, picture.grid, field, ghosts, sources), [scratch / "ghosts.png"])
        if risk is not None:
            write(scratch / "risk.fits", risk.corrected_jy, risk.grid, unit="Jy")
            draw = partial(plots.draw_risk, risk.corrected_jy, risk.grid, field, risk.transient_jy, sources)
            save(draw, [scratch / "risk.png"])
