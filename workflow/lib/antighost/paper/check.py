"""Whether today's results are the committed ones."""

import pandas as pd

from antighost.paper.experiments.spiral import by_step
from antighost.paper.provenance import FINGERPRINT_KEY

_MOST_LISTED = 15

# What another processor's rounding may do, with room to spare. Extrapolation is all in double precision.
# Images are in single precision, where rounding can move one CLEAN component; and where the unmodelled source
# is the brighter the fit has several minima, so only means are held there.
_SWEEP_POINTS = 0.002
_STEP_POINTS = 0.25
_OUTER_MEAN_POINTS = 0.05
_INNER_MEAN_POINTS = 0.5


def current_numbers(
    claims: pd.DataFrame, sweep: pd.DataFrame, spiral: pd.DataFrame, digest: str
) -> pd.DataFrame:
    """Rows of `key`, `value` and `tolerance`, as a reference file holds them. Text must match exactly."""
    rows: list[tuple[str, object, float | None]] = [(FINGERPRINT_KEY, digest, None)]
    rows += [(f"claim/{claim.id}", claim.status, None) for claim in claims.itertuples()]
    for r in sweep.itertuples():
        rows.append(
            (f"sweep/{r.mode}/{r.quantity}/{r.ghost}/{r.a2:.4f}", round(r.measured_percent, 4), _SWEEP_POINTS)
        )
    steps = by_step(spiral)
    for column in ("suppressor", "anti_ghost", "modelled_excess", "first_order"):
        for region, chosen, tolerance in (
            ("inner", steps.inner, _INNER_MEAN_POINTS),
            ("outer", ~steps.inner, _OUTER_MEAN_POINTS),
        ):
            rows.append((f"spiral/{region}/mean_{column}", round(steps[column][chosen].mean(), 3), tolerance))
    for step, row in steps[~steps.inner & steps.in_field].iterrows():
        rows += [
            (f"spiral/step{step}/{key}", round(row[key], 2), _STEP_POINTS)
            for key in ("suppressor", "anti_ghost")
        ]
    ghost = spiral[spiral.source == "anti_ghost"]
    gain = (ghost.measured_intrinsic_jy / ghost.measured_apparent_jy).mean()
    rows.append(("spiral/mean_beam_gain", round(gain, 3), 0.01))
    return pd.DataFrame(rows, columns=["key", "value", "tolerance"]).dropna(subset="value")


def compare(reference: pd.DataFrame, current: pd.DataFrame) -> pd.DataFrame:
    """Each key of either table, and whether it `agrees` within the reference's tolerance."""
    both = reference.rename(columns={"value": "reference"}).merge(
        current[["key", "value"]].rename(columns={"value": "current"}), on="key", how="outer"
    )
    both = both[both.key != FINGERPRINT_KEY]
    gap = (
        pd.to_numeric(both.reference, errors="coerce") - pd.to_numeric(both.current, errors="coerce")
    ).abs()
    return both.assign(
        agrees=(gap <= both.tolerance) | (both.tolerance.isna() & (both.reference == both.current))
    )


def complaint(comparison: pd.DataFrame) -> str:
    """What has moved, or nothing."""
    moved = comparison[~comparison.agrees].fillna({"reference": "absent", "current": "absent"})
    if moved.empty:
        return ""
    lines = [
        f"  {row.key}: was {row.reference}, is {row.current}" for row in moved.head(_MOST_LISTED).itertuples()
    ]
    heading = f"{len(moved)} of {len(comparison)} reference values have moved (results/check/comparison.csv):"
    return "\n".join(
        [heading, *lines, "If that is intended, copy results/check/current.csv over the reference file."]
    )
