"""The paper's claims, held against our numbers."""

from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from antighost.errors import InputError
from antighost.formats.yaml_text import read_yaml
from antighost.settings.schema import Block, NonNegative, Number, validate

STATUSES = ("reproduced", "differs", "assumed")


class Claim(Block):
    """`basis` names the entry of `bases` from which the tolerance comes.

    `assumed` says why our settings force the outcome, and `if_differs` why it might miss.
    """

    id: str
    section: str
    statement: str
    paper: Number
    test: Literal["equals", "at least", "at most"] = "equals"
    tolerance: NonNegative = 0.0
    basis: str
    shown_with: str
    assumed: str = ""
    if_differs: str = ""

    def holds(self, ours: float) -> bool:
        """False for NaN."""
        miss = {"equals": abs(ours - self.paper), "at least": self.paper - ours, "at most": ours - self.paper}
        return miss[self.test] <= self.tolerance


class Claims(Block):
    bases: dict[str, str]
    claims: list[Claim]


def read_claims(path: str | Path) -> Claims:
    claims = validate(Claims, read_yaml(Path(path)), path)
    for claim in claims.claims:
        if claim.basis not in claims.bases:
            raise InputError(f"{path}: claim {claim.id} has the basis {claim.basis!r}. Add that under bases.")
    return claims


def evaluate(claims: Claims, values: Mapping[str, float]) -> pd.DataFrame:
    """The rows of claims.csv. A claim that these settings give no value for differs."""
    rows = []
    for claim in claims.claims:
        ours = values.get(claim.id, np.nan)
        if claim.holds(ours):
            status, reason = ("assumed" if claim.assumed else "reproduced"), claim.assumed
        elif np.isnan(ours):
            status, reason = "differs", "These settings give no value for it."
        else:
            status, reason = "differs", claim.if_differs or "No cause is known."
        rows.append(
            claim.model_dump(include={"id", "section", "statement", "paper"})
            | {"ours": ours, "tolerance": claim.tolerance, "status": status, "test": claim.test}
            | {"reason": reason, "basis": claim.basis}
        )
    return pd.DataFrame(rows)
