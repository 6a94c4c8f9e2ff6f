"""Reading back a table that `tables.write_csv` wrote."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

_SPREADSHEET_GUARD = r"^'(?=[=+\-@\t ])"


def read_result(path: Path, *, text: Sequence[str]) -> pd.DataFrame:
    """The columns named in `text` come back as the text that they were, be it 007, NA or =x."""
    present = pd.read_csv(path, nrows=0).columns
    text, blanks = [key for key in text if key in present], {key: [""] for key in present if key not in text}
    table = pd.read_csv(path, dtype=dict.fromkeys(text, str), keep_default_na=False, na_values=blanks)
    unguarded = {key: table[key].astype(str).str.replace(_SPREADSHEET_GUARD, "", regex=True) for key in text}
    # Without rows there is nothing to tell the other columns' type from.
    return (table.astype(float) if table.empty else table).assign(**unguarded)
