"""The tables that `vet` writes."""

from pathlib import Path

from antighost.formats.tables import write_csv
from antighost.tools.vetting.examine import Vetted


def write_data(vetted: Vetted, folder: Path) -> None:
    write_csv(folder / "verdicts.csv", vetted.verdicts)
    write_csv(folder / "field.csv", vetted.field)
