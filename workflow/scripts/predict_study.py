"""Predict the ghosts of one scenario."""

import pickle
from pathlib import Path

from antighost.prediction.files import write_data
from antighost.prediction.simulate import simulate
from antighost.replication.job import Job, run


def main(job: Job) -> None:
    prediction = simulate(job.input.scenario, risk_map=job.params.risk_map, threads=job.threads)
    write_data(prediction, Path(job.output.folder))
    Path(job.output.to_draw).write_bytes(pickle.dumps(prediction.for_pictures()))


run(main)
