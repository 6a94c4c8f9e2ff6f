"""Write claims.csv."""

import pandas as pd

from antighost.formats.images import read_map
from antighost.formats.tables import write_csv
from antighost.paper.claims import evaluate, read_claims
from antighost.paper.job import Job, run
from antighost.paper.quantities import Results, quantities, spiral_quantities


def main(job: Job) -> None:
    results = Results(
        **{
            name: pd.read_csv(job.input[name])
            for name in ("table3", "patterns", "sweep", "spiral", "stewart")
        },
        measured=dict(zip(job.params.solves, map(pd.read_csv, job.input.measured), strict=True)),
        averages=dict(zip(job.params.modes, map(read_map, job.input.averages), strict=True)),
        shown_deg=job.params.shown_deg,
        snapshots=job.params.snapshots,
    )
    repeats = {
        beam: [
            spiral_quantities(rows, results.snapshots) for _, rows in pd.read_csv(path).groupby("hours_later")
        ]
        for beam, path in zip(job.params.beams, job.input.hour_angles, strict=True)
    }
    write_csv(job.output.claims, evaluate(read_claims(job.input.claims), quantities(results), repeats))


run(main)
