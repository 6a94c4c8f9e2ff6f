"""The places where an incomplete model can put flux on every baseline at once.

To first order, an unmodelled source u and model sources i and j make a positive ghost at s_i + s_j - s_u
and a negative one at s_u + s_i - s_j, each with a share A_i A_j / Σ A² of the two-source flux. Higher orders
add ghosts along the line through u and the brightest model source. The shares here only rank the places:
fluxes always come from a simulated calibration.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.spatial import KDTree

from antighost._types import Index, Real
from antighost.instrument.coordinates import mirror_point
from antighost.simulation.visibilities import Sources

MIRRORS = 8
MOST_PARENTS = 1000
_MOST_FURTHER_GHOSTS = 300
_LEAST_SHARE = 0.02
_LINE_MULTIPLES = (2, -2, 3)


@dataclass(frozen=True, eq=False)
class Groups:
    """Model components that the array cannot resolve, merged, and brightest first.

    `leaders` is the index of each group's brightest component, and `sizes` counts its members.
    """

    directions: Real
    apparent_jy: Real
    leaders: Index
    sizes: Index

    @property
    def effective_jy(self) -> float:
        """The one source that would hold the gains as firmly: the A₁ of a model with many."""
        return float(np.linalg.norm(self.apparent_jy))


def group_model(model: Sources, resolution_rad: float) -> Groups:
    flux, tree = model.mean_apparent_jy, KDTree(model.directions)
    leader_of = np.full(len(model), -1)
    for leader in np.argsort(-np.abs(flux), kind="stable"):
        if leader_of[leader] < 0:
            near = np.array(tree.query_ball_point(model.directions[leader], resolution_rad / 2))
            leader_of[near[leader_of[near] < 0]] = leader
    leaders, group, sizes = np.unique(leader_of, return_inverse=True, return_counts=True)
    weight = np.abs(flux) + np.finfo(float).tiny ** 0.5
    sums = np.zeros((len(leaders), 5))
    np.add.at(sums, group, np.column_stack([flux, weight, weight[:, None] * model.directions]))
    total, centres = sums[:, 0], sums[:, 2:] / sums[:, 1:2]
    order = np.argsort(-total, kind="stable")
    return Groups(centres[order], total[order], leaders[order], sizes[order])


@dataclass(frozen=True, eq=False)
class Candidate:
    """A ghost of source `parent`, made with the model groups `mirrors`, whose fringe is that of `vector`."""

    kind: str
    parent: int
    mirrors: tuple[int, ...]
    vector: Real
    rank_jy: float


def _of_one_parent(groups: Groups, parent: int, direction: Real, flux_jy: float) -> list[Candidate]:
    s, share = groups.directions, groups.apparent_jy[:MIRRORS] / groups.effective_jy
    terms: list[tuple[str, tuple[int, ...], Real, float]] = []
    for i, j in product(range(len(share)), repeat=2):
        if i == j:
            terms.append(("anti_ghost", (i,), mirror_point(direction, s[i]), share[i] ** 2))
            continue
        terms.append(("cross_suppressor", (i, j), direction + s[i] - s[j], share[i] * share[j]))
        if i < j:
            terms.append(
                ("cross_anti_ghost", (i, j), mirror_point(direction, s[i], s[j]), 2 * share[i] * share[j])
            )
    ratio = min(1.0, abs(flux_jy) / groups.effective_jy)
    for k in _LINE_MULTIPLES:
        terms.append(
            ("line", (0,), s[0] + k * (direction - s[0]), (share[0] ** 2 * ratio) ** abs(k - (k > 0)) / 2)
        )
    return [
        Candidate(kind, parent, mirrors, vector, abs(part * flux_jy))
        for kind, mirrors, vector, part in terms
        if abs(part) >= _LEAST_SHARE * share[0] ** 2
    ]


def candidates(groups: Groups, directions: Real, apparent_jy: Real) -> list[Candidate]:
    """For unmodelled sources, best ranked first: each one's main anti-ghost, and the best of their others."""
    parents = [
        int(i) for i in np.argsort(-np.abs(apparent_jy), kind="stable")[:MOST_PARENTS] if apparent_jy[i]
    ]
    families = [_of_one_parent(groups, i, directions[i], apparent_jy[i]) for i in parents]
    further = sorted((ghost for family in families for ghost in family[1:]), key=lambda ghost: -ghost.rank_jy)
    chosen = [family[0] for family in families] + further[:_MOST_FURTHER_GHOSTS]
    return sorted(chosen, key=lambda ghost: -ghost.rank_jy)
