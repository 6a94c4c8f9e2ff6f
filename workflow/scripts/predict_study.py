"""Predict the ghosts of one scenario."""

from antighost.prediction.predict import predict
from antighost.replication.job import Job, run


def main(job: Job) -> None:
    predict(job.input.scenario, out=job.output.folder, risk_map=job.params.risk_map, threads=job.threads)


run(main)
