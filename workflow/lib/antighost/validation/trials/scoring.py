"""One run's answers beside the truth."""

from pathlib import Path

import numpy as np
import pandas as pd

from antighost._types import Complex
from antighost.validation.trials.cases import CASES
from antighost.validation.trials.commands import FAILED, TOOLS, ask
from antighost.validation.trials.truth import ANTI_GHOST, GHOSTS, Truth, read_detections

NO_ROW = "no row"
BRIGHTEST, NEXT, LOSS = "brightest ghost", "next two ghosts", "change in the transient"
FATES = ("recovered", "with its ghost", "swapped", "ambiguous", "missed", FAILED, "off")

_SAME_ROW_BEAMS = 0.01  # a verdict repeats the catalogue's position
_MEASURABLE_SIGMAS = 5.0
_NOT_GHOSTS = ("primary", "secondary")
_FLUX_COLUMNS = ["quantity", "kind", "predicted_jy", "dirty_jy", "cleaned_jy", "offset_beams"]


def _nearest(places: Complex, place: complex, within: float) -> int | None:
    distances = abs(places - place)
    return int(np.nanargmin(distances)) if (distances < within).any() else None


def judged(truth: Truth, detections: pd.DataFrame, verdicts: pd.DataFrame | None) -> pd.DataFrame:
    """A row for each detection, whatever the tool did, and for each source that it `found` itself."""
    rows = detections.assign(found=False, verdict=FAILED if verdicts is None else NO_ROW, after_jy=np.nan)
    if verdicts is not None:
        answers = verdicts.reindex(columns=rows.columns).assign(found=verdicts.get("found", False))
        listed = answers[~answers.found.astype(bool)]
        for index, place in zip(rows.index, truth.places(rows), strict=True):
            match = _nearest(truth.places(listed), place, _SAME_ROW_BEAMS * truth.beam)
            if match is not None:
                rows.loc[index, ["verdict", "after_jy"]] = listed.iloc[match][["verdict", "after_jy"]]
        if answers.found.any():
            rows = pd.concat([rows, answers[answers.found]], ignore_index=True)
    return rows.assign(truth=[truth.classify(place) for place in truth.places(rows)])


def transient_fate(truth: Truth, rows: pd.DataFrame) -> dict[str, object]:
    """One of `FATES`, and the flux that the tool gave the transient over the true one."""
    true_jy = truth.transient.imaged_jy
    if (rows.verdict == FAILED).any():
        return {"transient": FAILED}
    if not true_jy:
        return {"transient": "off"}
    on_it = rows[abs(truth.places(rows) - truth.transient.place) < truth.beam]
    real = on_it[on_it.verdict == "real"]
    ghost_is_real = ((rows.truth == ANTI_GHOST) & (rows.verdict == "real")).any()
    if len(real):
        fate = "with its ghost" if ghost_is_real else "recovered"
        return {"transient": fate, "flux_ratio": real.after_jy.max() / true_jy}
    if ghost_is_real:
        return {"transient": "swapped"}
    return {"transient": "ambiguous" if (on_it.verdict == "ambiguous").any() else "missed"}


def predicted_fluxes(truth: Truth, ghosts: pd.DataFrame, sources: pd.DataFrame) -> pd.DataFrame:
    """`predict` beside WSClean's image less the control, both dirty and cleaned.

    The brightest ghost always counts. The others do if any of their fluxes stands out of the noise.
    """
    ghosts = ghosts[~ghosts.kind.isin(_NOT_GHOSTS) & truth.covers(truth.places(ghosts))]
    ghosts = ghosts.sort_values("apparent_jy", key=abs, ascending=False, kind="stable").head(3)
    rows = []
    for rank, (ghost, place) in enumerate(zip(ghosts.itertuples(), truth.places(ghosts), strict=True)):
        measured = truth.dirty_excess_jy(place), *truth.extreme_near(place, ghost.apparent_jy)
        rows.append((NEXT if rank else BRIGHTEST, ghost.kind, ghost.apparent_jy, *measured))
    place = truth.transient.place
    if (own := _nearest(truth.places(sources), place, truth.beam)) is not None:
        measured = truth.dirty_excess_jy(place), truth.excess_jy(place)[0], np.nan
        rows.append((LOSS, "secondary", sources.change_jy.iloc[own], *measured))
    table = pd.DataFrame(rows, columns=_FLUX_COLUMNS)
    larger_jy = table[["predicted_jy", "dirty_jy", "cleaned_jy"]].abs().max(axis=1)
    return table[(table.quantity == BRIGHTEST) | (larger_jy >= _MEASURABLE_SIGMAS * truth.noise_jy)]


def foreseen(truth: Truth, detections: pd.DataFrame, ghosts: pd.DataFrame) -> dict[str, int]:
    """How many of the detected ghosts lie within a beam of a positive one that `predict` lists."""
    listed = truth.places(ghosts[ghosts.apparent_jy > 0])
    detected = [place for place in truth.places(detections) if truth.classify(place) in GHOSTS]
    hits = sum(_nearest(listed, place, truth.beam) is not None for place in detected)
    return {"ghosts_detected": len(detected), "ghosts_foreseen": hits}


def score_trial(name: str, seed: int, data: Path, out: Path) -> dict[str, pd.DataFrame]:
    """Run the tools on `data`, into `out`, and give the tables `runs`, `detections` and `fluxes`."""
    truth, detections = Truth.read(data), read_detections(data)
    out.mkdir(parents=True, exist_ok=True)
    runs, verdicts, fluxes = [], [], pd.DataFrame(columns=_FLUX_COLUMNS)
    for tool in TOOLS:
        answer = ask(tool, CASES[name], data, out)
        run: dict[str, object] = {"tool": tool, "status": answer.status, "message": answer.message}
        if tool != "predict":
            verdicts.append(judged(truth, detections, answer.table("verdicts.csv")).assign(tool=tool))
            run |= transient_fate(truth, verdicts[-1])
        elif (ghosts := answer.table("ghosts.csv")) is not None:
            fluxes = predicted_fluxes(truth, ghosts, answer.table("sources.csv"))
            run |= foreseen(truth, detections, ghosts)
        runs.append(run)
    measures = ["transient", "flux_ratio", "ghosts_detected", "ghosts_foreseen"]
    tables = {
        "runs": pd.DataFrame(runs, columns=["tool", "status", *measures, "message"]),
        "detections": pd.concat(verdicts, ignore_index=True),
        "fluxes": fluxes,
    }
    return {
        key: table.assign(case=name, seed=seed)[["case", "seed", *table]] for key, table in tables.items()
    }
