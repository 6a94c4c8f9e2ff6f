"""The scores of all runs, counted."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from antighost.validation.trials.commands import FAILED, TOOLS, WARNED
from antighost.validation.trials.intervals import rate_interval
from antighost.validation.trials.scoring import BRIGHTEST, FATES, LOSS, NEXT, NO_ROW
from antighost.validation.trials.skies import MODEL
from antighost.validation.trials.truth import CLASSES, GHOSTS, SOURCES

JUDGES = ("vet", "verify")
VERDICTS = ("real", "ghost", "absent", "ambiguous", NO_ROW, FAILED)
ALL_GHOSTS, UNMODELLED = "all ghosts", "all sources but the model's"
_RUN = ["case", "seed"]
_POOLED = {ALL_GHOSTS: GHOSTS, UNMODELLED: tuple(each for each in SOURCES if each != MODEL)}
_CLOSE = 0.1


def marked(detections: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """With `right`, `wrong` and the run's `status`. `ambiguous` and a failure are neither right nor wrong."""
    kept, rejected = detections.verdict == "real", detections.verdict.isin(["ghost", "absent"])
    source = detections.truth.isin(SOURCES)
    rows = detections.assign(right=kept.where(source, rejected), wrong=rejected.where(source, kept))
    return rows.merge(runs[[*_RUN, "tool", "status"]], validate="many_to_one")


def _rate(name: str, hits: pd.Series, totals: pd.Series) -> dict[str, float]:
    """From the counts of each run."""
    hits, totals = hits[totals > 0], totals[totals > 0]
    values = (hits.sum() / totals.sum(), *rate_interval(hits, totals)) if len(totals) else 3 * (np.nan,)
    ends = zip(("percent", "low", "high"), values, strict=True)
    return {f"{name}_{end}": round(100 * value, 1) for end, value in ends}


def _share(name: str, rows: pd.DataFrame, flags: pd.Series) -> dict[str, float]:
    by_run = flags.groupby([rows.case, rows.seed])
    return _rate(name, by_run.sum(), by_run.size())


def _counts(values: pd.Series, kinds: tuple[str, ...]) -> dict[str, int]:
    if unknown := set(values) - set(kinds):
        raise ValueError(f"The trials do not know how to count {sorted(map(str, unknown))}.")
    return {kind.replace(" ", "_"): int((values == kind).sum()) for kind in kinds}


def _classes(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Every class of the catalogue, even an empty one. Then the pooled ones, and what the tool found."""
    listed, found = rows[~rows.found], rows[rows.found]
    yield from ((name, listed[listed.truth == name]) for name in CLASSES)
    yield from ((name, listed[listed.truth.isin(members)]) for name, members in _POOLED.items())
    yield from (
        (f"found: {name}", found[found.truth == name]) for name in CLASSES if name in set(found.truth)
    )


def verdict_table(detections: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """Each class against each verdict."""
    rows = marked(detections, runs)
    return pd.DataFrame(
        {
            "tool": tool,
            "truth": name,
            "detections": len(group),
            "runs": len(group[_RUN].drop_duplicates()),
            **_counts(group.verdict, VERDICTS),
            "wrong_unwarned": int((group.wrong & (group.status != WARNED)).sum()),
            **_share("right", group, group.right),
            **_share("wrong", group, group.wrong),
        }
        for tool in JUDGES
        for name, group in _classes(rows[rows.tool == tool])
    )


def case_table(detections: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """How each tool's runs of each case ended, and its verdicts on the catalogue, but for model sources."""
    rows = marked(detections, runs)
    rows, table = rows[~rows.found], []
    for (case, tool), group in runs.groupby(["case", "tool"], sort=False):
        row = {"case": case, "tool": tool, "runs": len(group)}
        row |= {status: (group.status == status).sum() for status in (WARNED, FAILED)}
        own = rows[(rows.case == case) & (rows.tool == tool)]
        for name, pool in (("ghosts", ALL_GHOSTS), ("sources", UNMODELLED)) if tool in JUDGES else ():
            members = own[own.truth.isin(_POOLED[pool])]
            row |= {name: len(members), f"{name}_right": members.right.sum()}
            row |= {f"{name}_wrong": members.wrong.sum()}
        table.append(row)
    return pd.DataFrame(table).convert_dtypes()


def _errors(ratios: pd.Series) -> dict[str, float]:
    if ratios.dropna().empty:
        return dict.fromkeys(["median_error_percent", "least_ratio", "greatest_ratio"], np.nan)
    return {
        "median_error_percent": round(100 * (ratios - 1).abs().median(), 2),
        "least_ratio": round(ratios.min(), 3),
        "greatest_ratio": round(ratios.max(), 3),
    }


def transient_table(runs: pd.DataFrame) -> pd.DataFrame:
    """What became of each run's transient, and how well its flux was measured where it was called real."""
    table = []
    for tool in JUDGES:
        own = runs[runs.tool == tool]
        on = own[own.transient != "off"]
        table.append(
            {
                "tool": tool,
                "runs": len(own),
                **_counts(own.transient, FATES),
                **_share("recovered", on, on.transient == "recovered"),
                **_errors(own.flux_ratio),
            }
        )
    return pd.DataFrame(table)


def predict_table(fluxes: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """`predict` agrees on a flux within a tenth of WSClean's, and on a detected ghost by listing it."""
    own = runs[runs.tool == TOOLS[0]]
    table = []
    for quantity, image in product((BRIGHTEST, NEXT, LOSS), ("cleaned", "dirty")):
        rows = fluxes[fluxes.quantity == quantity]
        if quantity == BRIGHTEST:  # a run that predicted nothing does not agree
            rows = own[_RUN].merge(rows, how="left")
        ratios = (rows.predicted_jy / rows[f"{image}_jy"]).astype(float)
        close = (ratios - 1).abs() <= _CLOSE
        row = {"quantity": quantity, "image": image, "compared": len(rows), "agree": close.sum()}
        row |= _share("agree", rows, close)
        offsets = rows.offset_beams.dropna()
        if image == "cleaned" and len(offsets):
            row["median_offset_beams"] = round(offsets.median(), 2)
        table.append(row | _errors(ratios))
    detected, listed = own.ghosts_detected.fillna(0), own.ghosts_foreseen.fillna(0)
    counts = {"image": "cleaned", "compared": int(detected.sum()), "agree": int(listed.sum())}
    table.append({"quantity": "detected ghosts", **counts, **_rate("agree", listed, detected)})
    return pd.DataFrame(table)
