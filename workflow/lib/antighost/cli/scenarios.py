"""The commands that simulate a scenario: `predict` and `vet`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import antighost
from antighost.cli.options import THREADS, Columns, Out, Scenario


def predict(
    scenario: Scenario,
    out: Out,
    risk_map: Annotated[
        bool, Option("--risk-map", help="Also map the anti-ghost of a transient at each position.")
    ] = False,
) -> None:
    """Predict the ghosts of an observation."""
    from antighost.cli.display import progress_bar
    from antighost.cli.show_scenarios import show_prediction

    with progress_bar() as progress:
        prediction = antighost.predict(
            scenario, out=out, risk_map=risk_map, threads=THREADS, progress=progress
        )
    show_prediction(prediction, out)


def vet(
    scenario: Scenario,
    detections: Annotated[Path, Argument(help="A source finder's catalogue.", readable=False)],
    out: Out,
    apparent: Annotated[
        bool, Option("--apparent", help="The catalogue's fluxes are not beam-corrected.")
    ] = False,
    noise_jy: Annotated[
        float | None, Option(metavar="JY", help="Image noise before beam correction.")
    ] = None,
    tolerance: Annotated[
        float | None, Option(metavar="F", help="How far off a simulated ghost may be (0.04).")
    ] = None,
    columns: Columns = None,
) -> None:
    """Judge each detection: ghost, real or ambiguous."""
    from antighost.cli.display import progress_bar
    from antighost.cli.show_scenarios import show_verdicts
    from antighost.tools.vetting.vet import examine_and_write

    options = {"apparent": apparent, "noise_jy": noise_jy, "columns": columns}
    options |= {} if tolerance is None else {"tolerance": tolerance}
    with progress_bar() as progress:
        vetted = examine_and_write(scenario, detections, out, progress=progress, **options)
    show_verdicts(vetted, out)
