"""Vet one scenario's detections."""

from antighost.replication.job import Job, run
from antighost.vetting.vet import vet


def main(job: Job) -> None:
    vet(job.input.scenario, job.input.detections, out=job.output.folder, **job.params.options)


run(main)
