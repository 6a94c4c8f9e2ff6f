"""The files of a verification."""

from collections.abc import Iterable
from pathlib import Path

from antighost.errors import InputError
from antighost.formats.images import write_image
from antighost.formats.sky_writer import write_sky_model
from antighost.formats.tables import write_csv, write_text
from antighost.tools.verification.output.findings import Findings
from antighost.tools.verification.output.page import page

NAMES = ("verdicts.csv", "light_curves.csv", "model.skymodel", "before.fits", "after.fits", "report.html")


def require_outside(folder: Path, ms: Path, inputs: Iterable[object]) -> None:
    """Refuse a folder in which the results would change the set or replace an input."""
    if folder.resolve().is_relative_to(ms.resolve()):
        raise InputError(f"{folder}: lies inside {ms}, which is never written to. Give --out another folder.")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Give --out a folder, or a new name.")
    outputs = {(folder / name).resolve() for name in NAMES}
    for each in inputs:
        if isinstance(each, str | Path) and Path(each).resolve() in outputs:
            raise InputError(
                f"{each}: is an input, and a result would replace it. Give --out another folder."
            )


def write_findings(found: Findings, title: str, folder: Path) -> None:
    verdicts, curves, model, before, after, report = (folder / name for name in NAMES)
    write_csv(verdicts, found.verdicts)
    write_csv(curves, found.light_curves)
    write_sky_model(model, found.missing, "missing")
    write_image(before, found.before, found.field, found.frequency_hz)
    write_image(after, found.after, found.field, found.frequency_hz)
    write_text(report, page(found, title))
