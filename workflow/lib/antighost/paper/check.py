"""Whether today's results are the committed ones."""

import pandas as pd

from antighost.paper.claims import NARROWER_IN_FORMAT_1
from antighost.paper.experiments.spiral import by_step
from antighost.paper.provenance import FINGERPRINT_KEY

_FORMAT_KEY, _FORMAT = "format", "3"
# References in formats 1 and 2 hold these claims' statuses under looser tests than the paper's words.
_TIGHTENED_IN_FORMAT_3 = ("sweep.po_primary_dimmer", "spiral.outer_transient")
_MOST_LISTED = 15

# What another processor's rounding may do, with room to spare. Extrapolation is all in double precision.
# Images are in single precision, where rounding can move one CLEAN component; and where the unmodelled source
# is the brighter the fit has several minima, so only means are held there.
_SWEEP_PERCENT = 0.002
_STEP_PERCENT = 0.25
_OUTER_MEAN_PERCENT = 0.05
_INNER_MEAN_PERCENT = 0.5
# Two of 48 repeats may fall on the other side of a band's edge.
_SHARE_HELD = 0.05
_RADIUS_DEG = 0.002


def current_numbers(
    claims: pd.DataFrame, sweep: pd.DataFrame, spiral: pd.DataFrame, digest: str
) -> pd.DataFrame:
    """Rows of `key`, `value` and `tolerance`, as a reference file holds them. Text must match exactly."""
    rows: list[tuple[str, object, float | None]] = [(FINGERPRINT_KEY, digest, None)]
    rows.append((_FORMAT_KEY, _FORMAT, None))
    rows += [(f"claim/{claim.id}", claim.status, None) for claim in claims.itertuples()]
    if "share_held" in claims:  # a table in format 1 has none
        rows += [(f"share/{c.id}", round(c.share_held, 3), _SHARE_HELD) for c in claims.itertuples()]
    if "held_squared_beam" in claims:  # nor has one in format 2 these
        rows += [(f"squared/{c.id}/held", c.held_squared_beam, 0.0) for c in claims.itertuples()]
        for c in claims[claims.id.isin(["spiral.first_crossing", "spiral.crossover"])].itertuples():
            rows.append((f"squared/{c.id}/lowest", round(c.lowest_squared_beam, 4), _RADIUS_DEG))
            rows.append((f"squared/{c.id}/highest", round(c.highest_squared_beam, 4), _RADIUS_DEG))
    for r in sweep.itertuples():
        rows.append(
            (
                f"sweep/{r.mode}/{r.quantity}/{r.ghost}/{r.a2:.4f}",
                round(r.measured_percent, 4),
                _SWEEP_PERCENT,
            )
        )
    steps = by_step(spiral)
    for column in ("suppressor", "anti_ghost", "modelled_excess", "first_order"):
        for region, chosen, tolerance in (
            ("inner", steps.inner, _INNER_MEAN_PERCENT),
            ("outer", ~steps.inner, _OUTER_MEAN_PERCENT),
        ):
            rows.append((f"spiral/{region}/mean_{column}", round(steps[column][chosen].mean(), 3), tolerance))
    for step, row in steps[~steps.inner & steps.in_field].iterrows():
        rows += [
            (f"spiral/step{step}/{key}", round(row[key], 2), _STEP_PERCENT)
            for key in ("suppressor", "anti_ghost")
        ]
    ghost = spiral[spiral.source == "anti_ghost"]
    gain = (ghost.measured_intrinsic_jy / ghost.measured_apparent_jy).mean()
    rows.append(("spiral/mean_beam_gain", round(gain, 3), 0.01))
    return pd.DataFrame(rows, columns=["key", "value", "tolerance"]).dropna(subset="value")


def _in_format_1(reference: pd.DataFrame, current: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A reference from before the `format` row knows no other hour angle, and two narrower claims."""
    reference = reference[~reference.key.isin([f"claim/{name}" for name in NARROWER_IN_FORMAT_1])]
    repeated = current.key[current.key.str.startswith("share/")].str.replace("share/", "claim/")
    reproduced = reference.key[reference.value == "reproduced"]
    still_holds = current.key.isin(repeated) & current.key.isin(reproduced) & (current.value == "assumed")
    return reference, current.assign(value=current.value.mask(still_holds, "reproduced"))


def _in_format_2(reference: pd.DataFrame, current: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Such a reference knows neither the squared beam, nor the claims that have come or changed since."""
    tightened = [f"{kind}/{name}" for kind in ("claim", "share") for name in _TIGHTENED_IN_FORMAT_3]
    reference = reference[~reference.key.isin(tightened)]
    later = current.key.str.startswith(("claim/", "share/", "squared/")) & ~current.key.isin(reference.key)
    return reference, current[~later]


def compare(reference: pd.DataFrame, current: pd.DataFrame) -> pd.DataFrame:
    """Each key of either table, and whether it `agrees` within the reference's tolerance.

    An older reference holds today's run to all that it knows of.
    """
    stated = reference.value[reference.key == _FORMAT_KEY]
    version = float(stated.iloc[0]) if len(stated) else 1
    if version < 2:
        reference, current = _in_format_1(reference, current)
    if version < 3:
        reference, current = _in_format_2(reference, current)
    both = reference.rename(columns={"value": "reference"}).merge(
        current[["key", "value"]].rename(columns={"value": "current"}), on="key", how="outer"
    )
    both = both[~both.key.isin([FINGERPRINT_KEY, _FORMAT_KEY])]
    gap = (
        pd.to_numeric(both.reference, errors="coerce") - pd.to_numeric(both.current, errors="coerce")
    ).abs()
    # Numbers and text share these columns, which pandas's own strings cannot be compared with.
    same = both.reference.astype(object) == both.current.astype(object)
    return both.assign(agrees=(gap <= both.tolerance) | (both.tolerance.isna() & same))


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
