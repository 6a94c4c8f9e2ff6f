"""What made a peak that is no change of the sky."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from antighost._types import Mask, Real
from antighost.instrument.array import antenna_pairs
from antighost.jointfit.stepwise.evidence import Parts, Views

Kind = Literal["calibration", "direction", "sidelobe", "interference", "noise"]
GHOSTLY = ("calibration", "direction")

_MOST = 0.7  # of the interference's power, which a few channels or baselines must hold to be named
_FEW = 0.25  # of the channels or baselines
_NAMED = 3


@dataclass(frozen=True)
class Cause:
    kind: Kind
    text: str
    parent: str = ""


NOISE = Cause("noise", "Noise is its largest part.")


@dataclass(frozen=True, eq=False)
class Scene:
    """The names of the places and of the antennas, and the channels' frequencies.

    The places that are `flaring` changed by themselves, and not by errors towards them.
    """

    places: list[str]
    flaring: Mask
    antennas: list[str]
    frequencies_hz: Real


def _few_with_most(power: Real) -> np.ndarray | None:
    order = np.argsort(-power)
    count = int(np.searchsorted(np.cumsum(power[order]), _MOST * power.sum())) + 1
    return order[:count] if power.any() and count <= max(1, _FEW * len(power)) < len(power) else None


def interference_in(views: Views | None, scene: Scene) -> str:
    """Where it is, in words."""
    if views is None:
        return ""
    where, pairs = [], antenna_pairs(len(scene.antennas))
    by_antenna = sum(np.bincount(end, views.excess_by_baseline, len(scene.antennas)) for end in pairs)
    baselines = _few_with_most(views.excess_by_baseline)
    if np.max(by_antenna) > _MOST * views.excess_by_baseline.sum() and (
        baselines is None or len(baselines) > _NAMED
    ):
        where.append(f"on the baselines of antenna {scene.antennas[np.argmax(by_antenna)]}")
    elif baselines is not None:
        names = ", ".join("–".join(scene.antennas[end[b]] for end in pairs) for b in baselines[:_NAMED])
        more = f" and {len(baselines) - _NAMED} more" * (len(baselines) > _NAMED)
        where.append(f"on baseline{'s' * (len(baselines) > 1)} {names}{more}")
    if (channels := _few_with_most(views.excess_by_channel)) is not None:
        low, high = np.sort(scene.frequencies_hz[channels])[[0, -1]] / 1e6
        where.append(
            f"at {low:.1f} MHz"
            if low == high
            else f"in {len(channels)} channels from {low:.1f} to {high:.1f} MHz"
        )
    return " " + (" ".join(where) or "across the array and the band")


def cause_of(
    parts: Parts, views: Views | None, scene: Scene, peak_jy: float, sign: float, change_jy: float
) -> Cause:
    """The largest part with this sign of a peak in the data less their model.

    `change_jy` is how much of the part that is left is not steady.
    """
    shares = {
        "gains": parts.gains / parts.weight,
        "sources": parts.sources / parts.weight,
        "steady": (parts.steady + parts.left) / parts.weight - change_jy,
        "interference": peak_jy - (parts.gains + parts.sources + parts.steady + parts.left) / parts.weight,
        "noise": change_jy,
    }
    match max(shares, key=lambda name: sign * shares[name]):
        case "gains":
            return Cause("calibration", "Errors of the field's gains made it.")
        case "sources":
            culprit = int(np.argmax(sign * parts.by_place))
            name = scene.places[culprit]
            if scene.flaring[culprit]:
                return Cause("sidelobe", f"It is a sidelobe of the change in {name}.", name)
            return Cause("direction", f"Errors of the gains towards {name} made it.", name)
        case "steady":
            return Cause("sidelobe", "It is steady sky that the model has wrong, or a sidelobe of that.")
        case "interference":
            return Cause("interference", f"Interference{interference_in(views, scene)} made it.")
    return NOISE
