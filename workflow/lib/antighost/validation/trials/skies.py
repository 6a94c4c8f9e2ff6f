"""The true skies: points with direction cosines l and m, and apparent fluxes at the band's centre."""

import numpy as np
import pandas as pd

from antighost._types import Complex, Real
from antighost.validation.trials.cases import Case, Telescope

MODEL, TRANSIENT, FIELD = "model source", "transient", "field source"
_LOBE_POINTS = 30


def power_beam(telescope: Telescope, radius: Real, frequency_mhz: Real | float) -> Real:
    """A Gaussian whose width goes as 1 / frequency."""
    half_width = np.radians(telescope.fwhm_deg / 2) * telescope.frequency_mhz / frequency_mhz
    return 0.5 ** ((radius / half_width) ** 2)


def scatter(random: np.random.Generator, count: int, inner: float, outer: float) -> Complex:
    """Places spread evenly over a ring."""
    return np.sqrt(random.uniform(inner**2, outer**2, count)) * np.exp(2j * np.pi * random.random(count))


def counts(random: np.random.Generator, count: int, least_jy: float, most_jy: float) -> Real:
    """Fluxes whose number above S goes as 1 / S."""
    return 1 / random.uniform(1 / most_jy, 1 / least_jy, count)


def _components(role: str, places: Complex, flux_jy: Real | float) -> pd.DataFrame:
    return pd.DataFrame({"role": role, "l": places.real, "m": places.imag, "flux_jy": flux_jy})


def _double(random: np.random.Generator, core: Complex, pixel: float) -> pd.DataFrame:
    """A core and two unequal, clumpy lobes, 1 Jy in all and about four beams from end to end."""
    axis = 6 * pixel * np.exp(2j * np.pi * random.random())
    lobes = [
        _components(
            MODEL, core + side * axis + scatter(random, _LOBE_POINTS, 0, 3 * pixel), jy / _LOBE_POINTS
        )
        for side, jy in ((1, 0.5), (-1, 0.35))
    ]
    return pd.concat([_components(MODEL, core, 0.15), *lobes])


def draw_sky(case: Case, random: np.random.Generator) -> pd.DataFrame:
    """A row for each component. The first is the calibrator, in which the main anti-ghost is mirrored."""
    telescope = case.telescope
    reach = telescope.half_width_rad
    calibrator = reach * scatter(random, 1, 0.05, 0.2)
    transient = calibrator + reach * scatter(random, 1, 0.2, 0.45)
    if case.sky == "crowded":
        others = _components(MODEL, reach * scatter(random, 29, 0, 0.9), counts(random, 29, 0.01, 0.15))
        model = pd.concat([_components(MODEL, calibrator, 0.2), others])
        field = _components(FIELD, reach * scatter(random, 70, 0, 0.9), counts(random, 70, 5e-4, 0.01))
    else:
        pixel = 2 * reach / telescope.size
        resolved = case.sky == "resolved"
        model = _double(random, calibrator, pixel) if resolved else _components(MODEL, calibrator, 1.0)
        field = _components(FIELD, reach * scatter(random, 8, 0.1, 0.85), counts(random, 8, 0.002, 0.03))
    return pd.concat([model, _components(TRANSIENT, transient, case.transient_jy), field], ignore_index=True)


def during(steps: tuple[int, int] | None, total: int) -> np.ndarray:
    """Which time steps lie in a range. No range is all of them."""
    start, end = steps or (0, total)
    return (start <= np.arange(total)) & (np.arange(total) < end)


def channels_mhz(case: Case) -> Real:
    edges = case.telescope.frequency_mhz + case.bandwidth_mhz * np.linspace(-0.5, 0.5, case.channels + 1)
    return (edges[1:] + edges[:-1]) / 2


def dynamic_spectra(case: Case, sky: pd.DataFrame) -> Real:
    """Apparent fluxes, shape (component, time, channel). Spectra are flat but for the beam."""
    telescope = case.telescope
    radius = np.hypot(sky.l, sky.m).to_numpy()[:, None]
    slope = power_beam(telescope, radius, channels_mhz(case))
    slope /= power_beam(telescope, radius, telescope.frequency_mhz)
    on = (sky.role != TRANSIENT).to_numpy()[:, None] | during(case.on_steps, telescope.steps)
    return sky.flux_jy.to_numpy()[:, None, None] * on[:, :, None] * slope[:, None]


def imaged_flux_jy(case: Case, sky: pd.DataFrame) -> Real:
    """Each component's mean over the band and over the time steps of the image."""
    return dynamic_spectra(case, sky)[:, during(case.imaged_steps, case.telescope.steps)].mean(axis=(1, 2))
