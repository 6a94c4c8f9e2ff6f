"""Get one public data set, and check it."""

from pathlib import Path

from antighost.paper.job import Job, run
from antighost.validation.observed.sources import fetch_rs509, fetch_vla


def main(job: Job) -> None:
    if job.wildcards.data == "rs509":
        fetch_rs509(Path(job.output.folder), job.params.folder, job.params.address)
    else:
        fetch_vla(Path(job.output.folder), job.params.folder)


run(main)
