"""The files of a verification."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from antighost.errors import InputError
from antighost.formats.dstools import write_spectrum
from antighost.formats.file_names import file_name
from antighost.formats.images import write_image
from antighost.formats.sky_writer import write_sky_model
from antighost.formats.tables import write_csv, write_text
from antighost.tools.verification.output.findings import Findings
from antighost.tools.verification.output.page import page
from antighost.tools.verification.output.spectra import Spectra

NAMES = ("verdicts.csv", "light_curves.csv", "model.skymodel", "before.fits", "after.fits", "report.html")
_SPECTRA = "spectra"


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


def _write_spectra(found: Findings, spectra: Spectra, folder: Path) -> None:
    """Rows that share a name are told apart by their number in the table."""
    from astropy.coordinates import SkyCoord

    observation = found.observation
    uvdist_m = float(
        np.linalg.norm(observation.select_times(slice(0, 1)).baseline_uvw_m[..., :2], axis=-1).mean()
    )
    counts = Counter(found.judged[i].row.name.lower() for i in spectra.of_rows)
    folder.mkdir()
    for i, each in spectra.of_rows.items():
        row = found.judged[i].row
        header: dict[str, str | int] = {
            "telescope": spectra.telescope,
            "datacolumn": spectra.column,
            "feeds": "circular" if each.circular else "linear",
            "antennas": observation.array.n_antennas,
            "baselines": observation.shape[2],
            "phasecentre": SkyCoord(*observation.field.radec(row.fitted), unit="rad").to_string("hmsdms"),
        }
        name = file_name(row.name) + f"-row{i + 1}" * (counts[row.name.lower()] > 1)
        write_spectrum(
            folder / f"{name}.h5", each.flux_jy, each.times_s, each.frequencies_hz, uvdist_m, header
        )


def write_findings(found: Findings, title: str, spectra: Spectra | None, folder: Path) -> None:
    verdicts, curves, model, before, after, report = (folder / name for name in NAMES)
    write_csv(verdicts, found.verdicts)
    write_csv(curves, found.light_curves)
    write_sky_model(model, found.missing, "missing")
    for path, image in ((before, found.before), (after, found.after)):
        write_image(path, image, found.observation.field, found.observation.centre_frequency_hz)
    write_text(report, page(found, title, spectra.of_rows if spectra else {}))
    if spectra is not None:
        _write_spectra(found, spectra, folder / _SPECTRA)
