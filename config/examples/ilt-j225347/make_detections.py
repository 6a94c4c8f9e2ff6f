"""Rebuild detections.csv: simulate the scenario, clean its image, and list the brightest peaks."""

from pathlib import Path

import numpy as np
import pandas as pd

from antighost import load_scenario
from antighost.formats.tables import write_csv
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.imager import Imager
from antighost.validation.vet_trials import observe_and_detect

PEAKS = 6


def main() -> None:
    folder = Path(__file__).parent
    scenario = load_scenario(folder / "scenario.yaml")
    imager = Imager(scenario.imaged(scenario.observation), Grid(1536, np.radians(40 / 3600)))
    found = observe_and_detect(scenario, imager).select(range(PEAKS))
    known = [*scenario.model.names, *scenario.unmodelled.names]
    places = np.vstack([scenario.modelled.directions, scenario.seen(scenario.unmodelled).directions])
    distances = np.linalg.norm(scenario.seen(found).directions[:, None] - places, axis=2)
    unknown = (f"candidate {number}" for number in range(1, PEAKS + 1))
    names = [known[row.argmin()] if row.min() < imager.grid.pixel_rad else next(unknown) for row in distances]
    columns = {
        "ra_deg": np.degrees(found.ra_rad),
        "dec_deg": np.degrees(found.dec_rad),
        "flux_jy": found.flux_jy,
    }
    table = pd.DataFrame({"name": names, **columns, "flux_error_jy": found.flux_error_jy})
    write_csv(
        folder / "detections.csv", table.round({"ra_deg": 4, "dec_deg": 4, "flux_jy": 2, "flux_error_jy": 2})
    )


if __name__ == "__main__":
    main()
