"""The order in which verdicts are shown, on a set's page and on a survey's."""

import numpy as np
import pandas as pd

VERDICTS = ("real", "ambiguous", "ghost", "absent")

SURVIVORS = "survivors"
GROUPS = {
    SURVIVORS: "Survivors",
    "steady": "Steady sources of the model",
    "calibration": "Ghosts of the calibration",
    "direction": "Ghosts of errors towards one source",
    "interference": "Interference",
    "sidelobe": "Sidelobes",
    "noise": "Noise",
}


def headline(verdicts: pd.DataFrame) -> str:
    counts = [
        f"{count} {kind}{'s' * (kind == 'ghost' and count > 1)}"
        for kind in VERDICTS
        if (count := int((verdicts.verdict == kind).sum()))
    ]
    found = f" ({count} found in the data)" if (count := verdicts.found.sum()) else ""
    return ", ".join(counts) + found if counts else "No source outside the model"


def ranked(verdicts: pd.DataFrame) -> pd.DataFrame:
    """With each row's `group` and `strength`, in the order of the groups, `real` first and then the
    strongest.

    A survivor's strength is its change or its flux, and another row's what the fit took from it, over the
    error. Tables of format version 2 have no causes or changes.
    """
    blank = pd.Series(np.nan, verdicts.index)
    unknown = verdicts.verdict.map({"ghost": "calibration", "absent": "noise"})
    cause = verdicts.get("cause", blank).astype(object)
    group = cause.where(cause.isin(list(GROUPS)), unknown).fillna(SURVIVORS)
    group = group.mask((verdicts.verdict == "real") & verdicts.modelled & ~verdicts.varies, "steady")
    change = (verdicts.get("change_jy", blank) / verdicts.get("change_sigma_jy", blank)).abs()
    survived = change.where(verdicts.varies | (verdicts.verdict == "ambiguous")).fillna(
        verdicts.after_jy / verdicts.sigma_jy
    )
    taken = (verdicts.before_jy - verdicts.after_jy).abs() / verdicts.sigma_jy
    table = verdicts.assign(
        group=pd.Categorical(group, list(GROUPS), ordered=True),
        undecided=verdicts.verdict != "real",
        strength=survived.where(group.isin([SURVIVORS, "steady"]), taken),
    )
    return table.sort_values(["group", "undecided", "strength"], ascending=[True, True, False], kind="stable")
