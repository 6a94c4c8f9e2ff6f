"""Write the fluxes and images of the RS509 snapshot."""

from pathlib import Path

from antighost.formats.images import write_map
from antighost.formats.tables import write_table
from antighost.paper.job import Job, run
from antighost.validation.observed.rs509 import GRID, examine


def main(job: Job) -> None:
    snapshot = examine(Path(job.input.folder))
    field, frequency_hz = snapshot.observation.field, snapshot.observation.centre_frequency_hz
    for path in job.output.images:
        image = snapshot.images[Path(path).stem.removeprefix("rs509_")]
        write_map(path, image, GRID, field, unit="", frequency_hz=frequency_hz)
    write_table(job.output.csv, snapshot.fluxes, job.params.caption)


run(main)
