"""Every row's verdicts in one table, every row's outcome in another, and a page of both."""

import os
from collections.abc import Mapping
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import jinja2
import pandas as pd

from antighost.formats.atomic import staged_folder
from antighost.formats.printable import printable
from antighost.formats.results import read_result
from antighost.formats.tables import csv_text, write_csv, write_text
from antighost.tools.survey.outcome import Outcome
from antighost.tools.verification.judge.verdicts import flux_text

_VERDICTS = ("real", "ghost", "ambiguous", "absent")
_COLUMNS = "sample name ra_deg dec_deg verdict parent before_jy after_jy sigma_jy found reason"
_TEXT = ("name", "verdict", "parent", "reason")
_MOST_SHOWN = 100
_SETS_AT_ONCE = 200


def _read(folder: Path) -> tuple[Outcome, pd.DataFrame | None]:
    outcome = Outcome()
    try:
        outcome = Outcome.read(folder)
        if not outcome.cause:
            return outcome, read_result(folder / "verdicts.csv", text=_TEXT)
    except (OSError, ValueError):
        outcome = replace(outcome, cause=f"Its results cannot be read. Delete {folder}, and run again.")
    return outcome, None


def _leading(verdicts: pd.DataFrame) -> pd.DataFrame:
    """Of each verdict: those that vary or that no catalogue listed, then those that calibration changed."""
    shown = verdicts[~(verdicts.modelled & (verdicts.verdict == "real") & ~verdicts.varies)]
    shown = shown.assign(
        new=(shown.varies | shown.found) & (shown.verdict == "real"),
        change=(shown.after_jy - shown.before_jy).abs() / shown.sigma_jy,
    )
    ranked = shown.sort_values(["new", "change"], ascending=False, kind="stable")
    return ranked.groupby("verdict").head(_MOST_SHOWN)


def _page(sets: pd.DataFrame, leading: pd.DataFrame, links: Mapping[str, str]) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"flux": flux_text, "printable": printable}
    return environment.from_string(files(__package__).joinpath("page.html.j2").read_text("utf-8")).render(
        sets=sets.to_dict("records"),
        totals={verdict: int(sets[verdict].sum()) for verdict in _VERDICTS},
        candidates=leading.to_dict("records"),
        links=links,
        most=_MOST_SHOWN,
    )


def merge(folders: Mapping[str, Path], out: Path) -> pd.DataFrame:
    """Write verdicts.csv, sets.csv and report.html from each name's folder, and return the second.

    Sets are read a few at a time, so memory does not grow with the number of verdicts.
    """
    names, rows = list(folders), []
    leading: list[pd.DataFrame] = []
    links = {name: Path(os.path.relpath(folder, out)).as_posix() for name, folder in folders.items()}
    with staged_folder(out) as scratch:
        with (scratch / "verdicts.csv").open("w", encoding="utf-8", newline="") as merged:
            for start in range(0, len(names), _SETS_AT_ONCE):
                tables = {}
                for name in names[start : start + _SETS_AT_ONCE]:
                    outcome, verdicts = _read(folders[name])
                    rows.append(
                        {"sample": name, "status": "failed" if outcome.cause else "verified"}
                        | {
                            each: None if verdicts is None else (verdicts.verdict == each).sum()
                            for each in _VERDICTS
                        }
                        | {
                            "cause": outcome.cause,
                            "warnings": " ".join(outcome.warnings),
                            "folder": links[name],
                        }
                    )
                    if verdicts is not None and len(verdicts):
                        tables[name] = verdicts
                if tables:
                    block = pd.concat(tables, names=["sample"]).reset_index("sample").reset_index(drop=True)
                    header, _, body = csv_text(block).partition("\n")
                    merged.write(body if leading else f"{header}\n{body}")
                    leading = [_leading(pd.concat([*leading, block], ignore_index=True))]
            if not leading:
                merged.write(_COLUMNS.replace(" ", ",") + "\n")
        sets = pd.DataFrame(rows).astype(dict.fromkeys(_VERDICTS, "Int64"))
        write_csv(scratch / "sets.csv", sets)
        write_text(scratch / "report.html", _page(sets, leading[0] if leading else pd.DataFrame(), links))
    return sets
