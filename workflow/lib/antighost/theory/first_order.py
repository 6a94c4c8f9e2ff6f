"""The two-source gain to first order in A₂: g_pq ≈ 1 + A₂ (c₀ + Σ_rs c_rs exp(-2πi b_rs · s₀))."""

from dataclasses import dataclass

from antighost.simulation.solve.settings import Calibration

Pair = tuple[int, int]
LINE_GHOSTS = ("primary", "secondary", "anti_ghost")


def index_sets(n_antennas: int, baseline: Pair) -> dict[str, frozenset[Pair]]:
    """The ordered antenna pairs rs of Eqs. (4.23) and (4.49). I4 holds the three primed sets."""
    p, q = baseline
    pairs = [(r, s) for r in range(n_antennas) for s in range(n_antennas) if r != s]
    sets = {
        "I1": frozenset({(p, q)}),
        "I2": frozenset((r, s) for r, s in pairs if r != p and s == q),
        "I3": frozenset((r, s) for r, s in pairs if r == p and s != q),
    }
    primed = {f"{name}'": frozenset((s, r) for r, s in members) for name, members in sets.items()}
    return sets | primed | {"I4": frozenset((r, s) for r, s in pairs if r != p and s != q)}


@dataclass(frozen=True)
class Coefficients:
    """c₀, and c_rs for each kind of pair, per unit A₂.

    `own` is I1, `shared` is I2 and I3, the `reversed` ones are their primed sets, and `other` is the rest.
    """

    constant: float
    own: float
    own_reversed: float
    shared: float
    shared_reversed: float
    other: float

    def by_pair(self, n_antennas: int, baseline: Pair) -> dict[Pair, float]:
        """Every c_rs that is not zero."""
        sets = index_sets(n_antennas, baseline)
        values = {"I4": self.other, "I1": self.own, "I1'": self.own_reversed}
        values |= dict.fromkeys(["I2", "I3"], self.shared) | dict.fromkeys(
            ["I2'", "I3'"], self.shared_reversed
        )
        terms = {pair: value for name, value in values.items() for pair in sets[name]}
        return {pair: terms[pair] for pair in sorted(terms) if terms[pair] != 0}


def coefficients(n_antennas: int, settings: Calibration) -> Coefficients:
    """Eq. (4.22) for phase-only solves, and Eqs. (4.47) and (4.48) for full-complex ones.

    The paper has no formula without autocorrelations; `docs/extensions.md` derives the one used here. The
    three phase-only objectives agree to this order.
    """
    n = n_antennas
    if settings.mode == "phase-only":
        return Coefficients(0.0, 1 / n, -1 / n, 1 / (2 * n), -1 / (2 * n), 0.0)
    if settings.autocorrelations:
        deutero = -1 / n**2
        return Coefficients(1 / n, 2 / n + deutero, deutero, 1 / n + deutero, deutero, deutero)
    other = -1 / ((n - 1) * (n - 2))
    amplitude, phase = 1 / (2 * (n - 2)), 1 / (2 * n)
    own, shared = 2 * amplitude + other, amplitude + other
    return Coefficients(0.0, own + 2 * phase, own - 2 * phase, shared + phase, shared - phase, other)


def first_order_fluxes(n_antennas: int, settings: Calibration) -> dict[str, float]:
    """Signed % of A₂ in the baseline-averaged map of 1/g - 1, for an array without redundancy: Table 3.

    Inverting the gain turns each sign over. A scattered ghost stands on one baseline of the B averaged.
    """
    c = coefficients(n_antennas, settings)
    n_baselines = n_antennas * (n_antennas - 1) / 2
    line = {"primary": c.constant, "secondary": c.own, "anti_ghost": c.own_reversed}
    scattered = {"proto": c.shared, "proto_anti": c.shared_reversed, "deutero": c.other}
    fractions = line | {name: value / n_baselines for name, value in scattered.items()}
    return {name: 0.0 - 100 * value for name, value in fractions.items()}
