"""Write report.html."""

from pathlib import Path

import pandas as pd

from antighost.formats.tables import write_text
from antighost.formats.yaml_text import read_yaml
from antighost.paper.claims import read_claims
from antighost.paper.job import Job, run
from antighost.paper.report import render


def main(job: Job) -> None:
    page = render(
        Path(job.input.template),
        claims=pd.read_csv(job.input.claims, dtype={"section": str}),
        definitions=read_claims(job.input.definitions),
        comparison=pd.read_csv(job.input.comparison),
        products=[Path(path) for path in job.input.products],
        assumptions=read_yaml(Path(job.input.assumptions)),
        **dict(job.params.items()),
    )
    write_text(job.output.page, page)


run(main)
