"""One self-contained page: the verdict first, then each candidate."""

from importlib.resources import files
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from antighost.formats.printable import printable
from antighost.tools.verification.judge.verdicts import flux_text, spoken
from antighost.tools.verification.output import pictures
from antighost.tools.verification.output.findings import Findings

_MOST_PICTURED = 200
_MOST_MARKED = 12
_ORDER = ("ghost", "ambiguous", "real", "absent")


def headline(verdicts: pd.DataFrame) -> str:
    counts = [
        f"{count} {kind}{'s' * (kind == 'ghost' and count > 1)}"
        for kind in _ORDER
        if (count := int((verdicts.verdict == kind).sum()))
    ]
    found = f" ({count} found in the data)" if (count := verdicts.found.sum()) else ""
    return ", ".join(counts) + found if counts else "No source outside the model"


def by_interest(verdicts: pd.DataFrame) -> pd.DataFrame:
    """Those whose flux calibration changed most come first, and the model's own sources last."""
    change = (verdicts.after_jy - verdicts.before_jy).abs()
    return verdicts.assign(change=change).sort_values(
        ["modelled", "change"], ascending=[True, False], kind="stable"
    )


def _angle(angle_rad: float) -> str:
    degrees = np.degrees(angle_rad)
    return (
        f"{degrees:.3g}°"
        if degrees >= 1
        else f"{60 * degrees:.3g}′"
        if degrees >= 1 / 60
        else f"{3600 * degrees:.3g}″"
    )


def page(found: Findings, title: str) -> str:
    verdicts, grid = found.verdicts, found.before.grid
    directions = found.field.direction(np.radians(verdicts.ra_deg), np.radians(verdicts.dec_deg)).reshape(
        -1, 3
    )
    curves = (
        found.light_curves.drop(columns="name")
        .to_numpy()
        .reshape(len(verdicts), -1 if len(verdicts) else 0, 4)
    )
    noise_jy = float(verdicts.sigma_jy.median()) if len(verdicts) else float(np.nanstd(found.after.values))
    reach = 1.15 * np.abs(directions[:, :2]).max(initial=0) + 10 * found.before.restoring_beam.major_rad
    field = pictures.whole_field(found.before, found.after, reach if len(verdicts) else grid.l[0], noise_jy)
    rows: list[dict[str, Any]] = []
    for number, (i, row) in enumerate(by_interest(verdicts).iterrows(), 1):
        rows.append({**row, "number": number, "place": 50 - 100 * directions[i, :2] / field.width_rad})
        if number <= _MOST_PICTURED:
            rows[-1]["cut_outs"] = pictures.cut_outs(
                found.before, found.after, directions[i], 5 * row.sigma_jy
            )
            rows[-1]["curves"] = pictures.curves(*curves[i].T)
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"flux": flux_text, "angle": _angle, "printable": printable, "spoken": spoken}
    return environment.from_string(files(__package__).joinpath("page.html.j2").read_text("utf-8")).render(
        title=title,
        headline=headline(verdicts),
        found=found,
        rows=rows,
        marked=[row for row in rows[:_MOST_MARKED] if np.all(np.abs(row["place"] - 50) < 50)],
        field=field,
        minutes=1440 * np.ptp(curves[..., 0]) if len(verdicts) else 0,
        box=pictures.CURVE_BOX,
        colour_bar=pictures.colour_bar(),
    )
