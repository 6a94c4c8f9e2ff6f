"""The paper's claims, held against our numbers."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from antighost.errors import InputError
from antighost.formats.yaml_text import read_yaml
from antighost.settings.schema import Block, NonNegative, Number, validate

STATUSES = ("reproduced", "differs", "assumed")
BEAMS = ("configured", "station")
# In format 1 these two claims tested less, and a file in that format still gets what it asks for.
NARROWER_IN_FORMAT_1 = {
    "sweep.first_order": "sweep.first_order_faint",
    "sweep.correction": "sweep.correction_of_brightest",
}

Values = Mapping[str, float]


class Claim(Block):
    """`basis` names the entry of `bases` from which the tolerance comes.

    `assumed` says why our settings force the outcome, and `if_differs` why it might miss. `up_to` makes a
    band of "at least". `quantity` names our value, where the id does not.
    """

    id: str
    section: str
    statement: str
    paper: Number
    test: Literal["equals", "at least", "at most"] = "equals"
    up_to: Number | None = None
    tolerance: NonNegative = 0.0
    basis: str
    shown_with: str
    assumed: str = ""
    if_differs: str = ""
    quantity: str = ""

    @model_validator(mode="after")
    def _has_a_band(self) -> Self:
        if self.up_to is not None and (self.test != "at least" or self.up_to <= self.paper):
            raise ValueError("up_to needs `test: at least`, and must be more than paper")
        return self

    @property
    def key(self) -> str:
        return self.quantity or self.id

    def holds(self, ours: float) -> bool:
        """False for NaN."""
        miss = {"equals": abs(ours - self.paper), "at least": self.paper - ours, "at most": ours - self.paper}
        return miss[self.test] <= self.tolerance and (self.up_to is None or ours <= self.up_to)


class Claims(Block):
    """`from_the_paper` names the bases that involve no judgement of ours."""

    format: Literal[1, 2] = 1
    bases: dict[str, str]
    from_the_paper: tuple[str, ...] = ("rounding", "exact", "comparison")
    claims: list[Claim]


def read_claims(path: str | Path) -> Claims:
    claims = validate(Claims, read_yaml(Path(path)), path)
    for claim in claims.claims:
        if claim.basis not in claims.bases:
            raise InputError(f"{path}: claim {claim.id} has the basis {claim.basis!r}. Add that under bases.")
    if claims.format == 1:
        narrowed = [
            claim.model_copy(update={"quantity": NARROWER_IN_FORMAT_1.get(claim.key, claim.quantity)})
            for claim in claims.claims
        ]
        return claims.model_copy(update={"claims": narrowed})
    return claims


def _repeated(claim: Claim, repeats: Mapping[str, Sequence[Values]]) -> dict[str, Any]:
    """For each beam, the hour angles that put the claim to a test and those at which it holds."""
    outcomes = {
        beam: [claim.holds(values[claim.key]) for values in repeats.get(beam, ()) if claim.key in values]
        for beam in BEAMS
    }
    every = [outcome for beam in BEAMS for outcome in outcomes[beam]]
    columns: dict[str, Any] = {"share_held": np.mean(every) if every else np.nan}
    for beam, held in outcomes.items():
        columns[f"held_{beam}_beam"] = sum(held) if every else np.nan
        columns[f"tested_{beam}_beam"] = len(held) if every else np.nan
    return columns


def _status(claim: Claim, ours: float, share_held: float) -> tuple[str, str]:
    if np.isnan(ours):
        return "differs", "These settings give no value for it."
    if not claim.holds(ours):
        return "differs", claim.if_differs or "No cause is known."
    if claim.assumed:
        return "assumed", claim.assumed
    if share_held < 1:
        return (
            "assumed",
            "It depends on the hour angle or the beam, which the paper does not give and we chose.",
        )
    return "reproduced", ""


def evaluate(
    claims: Claims, values: Values, repeats: Mapping[str, Sequence[Values]] | None = None
) -> pd.DataFrame:
    """The rows of claims.csv. A claim that these settings give no value for differs.

    `repeats` has, for each of `BEAMS`, the values at each hour angle. A claim that holds in `values` and
    fails in any of those is only assumed.
    """
    rows = []
    for claim in claims.claims:
        ours, repeated = values.get(claim.key, np.nan), _repeated(claim, repeats or {})
        status, reason = _status(claim, ours, repeated["share_held"])
        rows.append(
            claim.model_dump(include={"id", "section", "statement", "paper"})
            | {"ours": ours, "tolerance": claim.tolerance, "status": status, "test": claim.test}
            | {"reason": reason, "basis": claim.basis, "evidence": evidence_for(claim.key)}
            | {"tolerance_from": "paper" if claim.basis in claims.from_the_paper else "ours"}
            | {"up_to": np.nan if claim.up_to is None else claim.up_to}
            | repeated
        )
    return pd.DataFrame(rows)


def read_outcomes(path: str | Path, claims: Claims) -> pd.DataFrame:
    """A claims.csv. One in format 1 gets the later columns, with no other hour angle tested."""
    table = pd.read_csv(path, dtype={"section": str})
    blank = evaluate(claims, {}).set_index("id")
    later = blank[[column for column in blank if column not in table]]
    return table.join(later, on="id")


def evidence_for(quantity: str) -> Literal["solved", "formula"]:
    """Whether a value comes from real calibrations, or from evaluating the theory or our own settings."""
    theory = quantity.startswith(("table3.", "sets."))
    setting = quantity.endswith(".radius") or quantity in ("spiral.stations", "spiral.crossover")
    return "formula" if theory or setting else "solved"
