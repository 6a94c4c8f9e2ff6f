"""Vet one scenario's detections."""

import pickle
from pathlib import Path

from antighost.formats.tables import write_csv
from antighost.paper.job import Job, run
from antighost.tools.vetting.examine import examine


def main(job: Job) -> None:
    vetted = examine(job.input.scenario, job.input.detections, **job.params.options)
    write_csv(Path(job.output.folder, "verdicts.csv"), vetted.verdicts)
    Path(job.output.to_draw).write_bytes(pickle.dumps(vars(vetted)))


run(main)
