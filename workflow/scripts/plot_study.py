"""Draw the pictures of a prediction or of a list of verdicts."""

import pickle
from importlib import import_module
from pathlib import Path

from antighost.paper.job import Job, run


def main(job: Job) -> None:
    to_draw = pickle.loads(Path(job.input.to_draw).read_bytes())
    import_module(job.params.drawn_by).save_pictures(Path(job.output.folder), **to_draw)


run(main)
