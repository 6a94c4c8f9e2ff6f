"""Set up one package's virtual environment."""

from antighost.paper.job import Job, run
from antighost.validation.peers.environment import install


def main(job: Job) -> None:
    install(job.input.requirements, job.output.environment)


run(main)
