"""The hit and false-alarm rates in a table of trials."""

import pandas as pd


def summarise(trials: pd.DataFrame) -> pd.DataFrame:
    """The rates for each regime and array, and for all together.

    Real sources include the aligned ones, and leave out the modelled ones, which cannot be missed.
    """

    def rates(rows: pd.DataFrame) -> dict[str, float]:
        ghosts, other = (rows.verdict[rows.truth == truth] for truth in ("ghost", "other"))
        real = rows.verdict[rows.truth.isin(["real", "aligned"])]
        return {
            "trials": len(rows.drop_duplicates(["regime", "array", "seed"])),
            "ghosts": len(ghosts),
            "caught_percent": 100 * (ghosts == "ghost").mean(),
            "called_real": (ghosts == "real").sum(),
            "real_sources": len(real),
            "aligned": (rows.truth == "aligned").sum(),
            "called_ghost_percent": 100 * (real == "ghost").mean(),
            "called_ambiguous": (real == "ambiguous").sum(),
            "other_peaks": len(other),
            "other_called_real": (other == "real").sum(),
        }

    pooled = pd.concat([trials, trials.assign(group="both")]).assign(
        group=lambda t: t.group.fillna(t["array"])
    )
    groups = [*pooled.groupby(["regime", "group"], sort=False), (("all", "both"), trials)]
    return pd.DataFrame({"regime": regime, "array": array} | rates(rows) for (regime, array), rows in groups)
