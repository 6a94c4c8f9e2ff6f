"""Tables and progress in the terminal. Users' names are never read as markup."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import pandas as pd
from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from antighost.formats.tables import cell_text

_MOST_ROWS = 12
_PATIENCE_S = 5.0


def show_table(
    title: str, headings: Sequence[str], rows: Iterable[Sequence[object]], digits: int = 4
) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    rows = list(rows)
    for i, heading in enumerate(headings):
        numeric = all(isinstance(row[i], int | float) for row in rows)
        table.add_column(heading, justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(cell_text(value, digits)) for value in row))
    console = Console()
    if title:
        console.print(Text(title, style="bold"))
    console.print(table)


def show_head(title: str, table: pd.DataFrame, headings: dict[str, str], digits: int = 4) -> None:
    more = f" (the first {_MOST_ROWS} of {len(table)})" if len(table) > _MOST_ROWS else ""
    shown = table.head(_MOST_ROWS)[list(headings)]
    positions = {key: shown[key].map("{:.4f}".format) for key in ("ra_deg", "dec_deg") if key in shown}
    show_table(
        title + more, list(headings.values()), shown.assign(**positions).itertuples(index=False), digits
    )


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """A bar on a terminal. Elsewhere, such as in a log, a line every few seconds once a run proves long."""
    console, last_said = Console(stderr=True), time.monotonic()
    columns = TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Reading", total=1.0)

        def report(stage: str, fraction: float) -> None:
            nonlocal last_said
            bar.update(task, description=stage, completed=min(fraction, 0.999))
            if not console.is_terminal and time.monotonic() - last_said > _PATIENCE_S:
                console.print(f"{stage}: {fraction:.0%}" if fraction else stage)
                last_said = time.monotonic()

        yield report
