"""Tables as CSV, Markdown and LaTeX. Whatever is in a text cell stays text."""

import re
from collections.abc import Collection
from pathlib import Path

import pandas as pd

from antighost.formats.atomic import staged_path
from antighost.formats.printable import printable

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "°": r"\textdegree{}",
} | {character: f"\\{character}" for character in "&%$#_{}"}
# Ten figures would round a position to 0.4 milliarcseconds, and a date to a second.
_NEEDS_EVERY_DIGIT = re.compile(r"(.*_)?(ra_deg|dec_deg|mjd)")
_WIDEST_UNWRAPPED = 45


def _spreadsheet_text(value: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running a cell as a formula."""
    if not isinstance(value, str):
        return value
    text = f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    # Some Pythons leave a lone carriage return unquoted, and it would start a new row.
    return text.replace("\r", " ")


def csv_text(table: pd.DataFrame) -> str:
    texts = table.select_dtypes(exclude=["number", "bool"]).columns
    safe = table.assign(**{column: table[column].map(_spreadsheet_text) for column in texts})
    for column in filter(_NEEDS_EVERY_DIGIT.fullmatch, map(str, table.select_dtypes("float"))):
        safe[column] = table[column].map("{:.14g}".format, na_action="ignore")
    return safe.to_csv(index=False, float_format="%.10g", lineterminator="\n")


def write_text(path: str | Path, text: str) -> None:
    with staged_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def write_csv(path: str | Path, table: pd.DataFrame) -> None:
    write_text(path, csv_text(table))


def cell_text(value: object, digits: int = 4) -> str:
    """A value for people to read: blank if missing, and numbers to `digits` significant figures."""
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return f"{value + 0.0:.0f}" if 10**digits <= abs(value) < 1e9 else f"{value + 0.0:.{digits}g}"
    return printable(str(value))


def markdown_text(table: pd.DataFrame, title: str, math: Collection[str] = ()) -> str:
    """Columns named in `math` hold LaTeX of our own."""

    def cell(value: object, column: str) -> str:
        text = cell_text(value)
        return f"${text}$" if column in math and text else re.sub(r"([\\`*_~\[\]<>|$&])", r"\\\1", text)

    rows = [[cell(column, "") for column in table], ["---"] * table.shape[1]]
    rows += [[cell(*pair) for pair in zip(row, table, strict=True)] for row in table.itertuples(index=False)]
    return f"{cell(title, '')}\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)


def latex_text(table: pd.DataFrame, title: str, math: Collection[str] = ()) -> str:
    """A `longtable`, since lists of members run over a page."""

    def cell(value: object, column: str) -> str:
        text = cell_text(value)
        return f"${text}$" if column in math and text else "".join(_LATEX.get(c, c) for c in text)

    def alignment(column: str) -> str:
        if pd.api.types.is_numeric_dtype(table[column]):
            return "r"
        long = (
            column not in math and max(map(len, map(cell_text, table[column])), default=0) > _WIDEST_UNWRAPPED
        )
        return r"p{0.3\linewidth}" if long else "l"

    def line(values: Collection[object], columns: Collection[str]) -> str:
        return " & ".join(cell(*pair) for pair in zip(values, columns, strict=True)) + r" \\"

    lines = [
        r"% Needs \usepackage{longtable}.",
        r"\begingroup\sloppy\exhyphenpenalty=10000 % no line ends in a minus sign",
        rf"\begin{{longtable}}{{{''.join(map(alignment, table))}}}",
        rf"\caption*{{{cell(title, '')}}} \\ \hline",
        line(table.columns, [""] * table.shape[1]) + r" \hline",
        *(line(row, table.columns) for row in table.itertuples(index=False)),
        r"\hline",
        r"\end{longtable}",
        r"\endgroup",
    ]
    return "\n".join(lines) + "\n"


def write_table(csv_path: str | Path, table: pd.DataFrame, title: str, math: Collection[str] = ()) -> None:
    """Write the CSV, and beside it the same table as .md and .tex."""
    write_csv(csv_path, table)
    write_text(Path(csv_path).with_suffix(".md"), markdown_text(table, title, math))
    write_text(Path(csv_path).with_suffix(".tex"), latex_text(table, title, math))
