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


def _time_left(seconds: float | None) -> str:
    if seconds is None:
        return ""
    if seconds < 90:
        return f"about {max(1, seconds):.0f} s left"
    return f"about {seconds / 60:.0f} min left" if seconds < 5400 else f"about {seconds / 3600:.1f} h left"


@contextmanager
def progress_bar(
    course: Callable[[str, float], tuple[float, float | None]] = lambda stage, fraction: (fraction, None),
) -> Iterator[Callable[[str, float], None]]:
    """A bar on a terminal. Elsewhere, such as in a log, a line every few seconds once a run proves long.

    `course` turns a stage's report into the fraction to show and the seconds left.
    """
    console, last_said = Console(stderr=True), time.monotonic()
    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Reading", total=1.0)

        def report(stage: str, fraction: float) -> None:
            nonlocal last_said
            done, left_s = course(stage, fraction)
            state = ", ".join(filter(None, [f"{done:.0%}" if done else "", _time_left(left_s)]))
            text = f"{stage}: {state}" if state else stage
            bar.update(task, description=text, completed=min(done, 0.999))
            if not console.is_terminal and time.monotonic() - last_said > _PATIENCE_S:
                console.print(text)
                last_said = time.monotonic()

        yield report
