"""Write claims.csv."""

import pandas as pd

from antighost.formats.tables import write_csv
from antighost.paper.claims import evaluate, read_claims
from antighost.paper.job import Job, run
from antighost.paper.quantities import Results, quantities


def main(job: Job) -> None:
    results = Results(
        **{
            name: pd.read_csv(job.input[name])
            for name in ("table3", "patterns", "sweep", "spiral", "stewart")
        },
        measured=dict(zip(job.params.solves, map(pd.read_csv, job.input.measured), strict=True)),
        snapshots=job.params.snapshots,
    )
    write_csv(job.output.claims, evaluate(read_claims(job.input.claims), quantities(results)))


run(main)
