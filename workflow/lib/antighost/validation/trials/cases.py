"""The skies and settings that are tried. They are fixed: add a case, but do not tune one to a result."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from antighost._types import Real
from antighost.errors import InputError
from antighost.validation.trials import layouts


@dataclass(frozen=True)
class Telescope:
    """An array, its track and its image. `fwhm_deg` is the power beam's, at `frequency_mhz`."""

    layout: Callable[[], Real]
    dish_m: float
    frequency_mhz: float
    fwhm_deg: float
    dec_deg: float
    duration_s: float
    steps: int
    size: int
    pixel_arcsec: float
    max_uvw_m: float | None = None

    @property
    def half_width_rad(self) -> float:
        return float(np.radians(self.size * self.pixel_arcsec / 7200))


Y = Telescope(partial(layouts.three_arms, 600), 25, 1400, 0.5, 50, 4 * 3600, 40, 256, 12)
LONG_Y = replace(Y, layout=partial(layouts.three_arms, 1200), size=400, pixel_arcsec=6)
CORE = Telescope(partial(layouts.sunflower, 40, 30, 1000), 13.5, 816, 1.75, -50, 4 * 3600, 24, 384, 11)
SEVEN = Telescope(partial(layouts.sunflower, 7, 20, 130), 12, 1445, 1.2, -65, 10 * 3600, 120, 192, 45)
LINE = Telescope(layouts.east_west, 25, 1400, 0.6, 65, 12 * 3600, 144, 320, 9)
LOFAR = Telescope(layouts.lofar, 32, 60, 7, 84, 3600, 30, 384, 80, max_uvw_m=3000)
BRIEF_CORE = replace(CORE, duration_s=192)


@dataclass(frozen=True)
class Case:
    """`seeds` is the default number of runs. Ranges of time steps count from 0 and leave out their end."""

    seeds: int = 2
    telescope: Telescope = Y
    channels: int = 1
    bandwidth_mhz: float = 1.0
    sky: Literal["point", "resolved", "crowded"] = "point"
    transient_jy: float = 0.3  # apparent, while it is on
    on_steps: tuple[int, int] | None = None
    noise_jy: float = 1e-4  # of a naturally weighted image of all the data
    gain_amplitude: float = 0.0
    model_error: float = 0.0  # σ of each model flux, as a fraction
    stated_beam: float = 1.0  # the width that the scenario states, over the true one
    caltype: Literal["scalarphase", "diagonal"] = "scalarphase"
    solution_steps: int = 1
    solution_channels: int = 1
    min_baseline_lambda: float = 0.0
    weighting: Literal["natural", "uniform", "briggs"] = "natural"
    robust: float = 0.0
    imaged_steps: tuple[int, int] | None = None


_BRIGGS = Case(weighting="briggs")
_WIDE = Case(channels=8, bandwidth_mhz=400, solution_steps=4, solution_channels=2, gain_amplitude=0.01)
_CROWDED = Case(
    telescope=LONG_Y, sky="crowded", transient_jy=0.15, noise_jy=4e-5, gain_amplitude=0.01, model_error=0.1
)
_FLARE = replace(_BRIGGS, telescope=BRIEF_CORE, transient_jy=0.6, on_steps=(8, 10), noise_jy=3e-5)

CASES = {
    "natural": Case(),
    "briggs": _BRIGGS,
    "uniform": Case(weighting="uniform"),
    "core": replace(_BRIGGS, telescope=CORE, robust=-0.5),
    "lofar": Case(telescope=LOFAR),
    "lofar-briggs": replace(_BRIGGS, telescope=LOFAR, robust=-0.5),
    "seven-dishes": Case(telescope=SEVEN),
    "uv-cut": Case(min_baseline_lambda=1000),
    "wide-band": _WIDE,
    "wide-band-cut": replace(_WIDE, min_baseline_lambda=1000, weighting="briggs"),
    "crowded": replace(_CROWDED, weighting="briggs"),
    "crowded-wide": replace(_CROWDED, channels=8, bandwidth_mhz=400, solution_steps=4, solution_channels=2),
    "resolved": replace(_BRIGGS, telescope=LONG_Y, sky="resolved"),
    "rival": replace(_BRIGGS, seeds=3, transient_jy=0.95),
    "hidden": replace(_BRIGGS, seeds=3, transient_jy=2.0),
    "wrong-beam": Case(stated_beam=1.1),
    "full-complex": replace(_BRIGGS, caltype="diagonal", gain_amplitude=0.05),
    "full-complex-line": Case(telescope=LINE, caltype="diagonal", gain_amplitude=0.05),
    "flare": Case(transient_jy=0.6, on_steps=(14, 24)),
    "snapshot": replace(_FLARE, imaged_steps=(8, 10)),
    "snapshot-long-solve": replace(_FLARE, imaged_steps=(8, 10), solution_steps=8),
    "after-flare": replace(_FLARE, imaged_steps=(10, 16), solution_steps=8),
}


SEARCHES = ("search-pointing", "search-ionosphere", "search-outside", "search-interference")
"""The cases of `searches`, which only `verify` is tried on."""


def planned_runs(cases: str | list[str], first_seed: int, seeds: int | None) -> list[tuple[str, int]]:
    """The case and seed of each run that the `trials` block of the config asks for."""
    usual = {name: case.seeds for name, case in CASES.items()} | dict.fromkeys(SEARCHES, Case.seeds)
    names = list(usual if cases == "all" else dict.fromkeys(cases))
    if unknown := [name for name in names if name not in usual]:
        raise InputError(f"config: trials.cases has no case {unknown[0]!r}. Use: {', '.join(usual)}.")
    return [(name, first_seed + run) for name in names for run in range(seeds or usual[name])]
