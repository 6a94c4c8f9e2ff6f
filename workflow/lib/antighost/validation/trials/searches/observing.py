"""A crowded field with three flares and an eclipse, and one fault that makes false peaks."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import erfa
import numpy as np
import pandas as pd

from antighost._types import Complex, Real
from antighost.validation.trials.cases import Case, Y
from antighost.validation.trials.observing import Track, draw_gains, record
from antighost.validation.trials.skies import channels_mhz, counts, scatter

SETTING = Case(
    telescope=replace(Y, steps=24, duration_s=2 * 3600),
    channels=8,
    bandwidth_mhz=160,
    noise_jy=4e-5,
    weighting="briggs",
    robust=0.5,
)
SNAPSHOT_STEPS = 3
SNAPSHOT_NOISE_JY = SETTING.noise_jy * np.sqrt(SETTING.telescope.steps / SNAPSHOT_STEPS)
_CHANGES_SIGMAS = (10, 15, 30, -20)
_CLEAR_PIXELS = 8


@dataclass(frozen=True, eq=False)
class Scene:
    """Places are l + im. The first steady source is the brightest."""

    track: Track
    places: Complex
    flux_jy: Real
    random: np.random.Generator

    def fringe(self, place: complex) -> Complex:
        offset = place.real, place.imag, np.sqrt(1 - abs(place) ** 2) - 1
        wavenumbers = 2e6 * np.pi * channels_mhz(SETTING) / erfa.CMPS
        return np.exp(1j * np.multiply.outer(self.track.uvw_m @ offset, wavenumbers))

    def wander(self, count: int) -> Real:
        """Curves of unit scatter that change over about a fifth of the track: shape (time, count)."""
        knots = self.random.normal(size=(count, 6))
        return np.array(
            [np.interp(np.linspace(0, 5, SETTING.telescope.steps), range(6), each) for each in knots]
        ).T

    def with_gains(self, gains: Complex, place: complex) -> Complex:
        first, second = self.track.pairs
        return (gains[:, first] * gains[:, second].conj())[..., None] * self.fringe(place)


def _pointing(scene: Scene) -> Complex:
    """Each dish's gain towards the brightest source wanders by 6%."""
    gains, place = 1 + 0.06 * scene.wander(len(scene.track.positions_m)), scene.places[0]
    return scene.flux_jy[0] * (scene.with_gains(gains.astype(complex), place) - scene.fringe(place))


def _ionosphere(scene: Scene) -> Complex:
    """Each of the twenty brightest sources moves by about a twentieth of a beam."""
    rms_rad = np.radians(SETTING.telescope.pixel_arcsec / 3600) / 5
    total = np.zeros_like(scene.fringe(0))
    for place, flux_jy in zip(scene.places[:20], scene.flux_jy, strict=False):
        turns = np.einsum("tbi,ti->tb", scene.track.uvw_m[..., :2], rms_rad * scene.wander(2))
        turned = np.exp(1j * np.multiply.outer(turns, 2e6 * np.pi * channels_mhz(SETTING) / erfa.CMPS))
        total += flux_jy * scene.fringe(place) * (turned - 1)
    return total


def _outside(scene: Scene) -> Complex:
    """80 mJy in a sidelobe of the dishes, beyond the image."""
    count = len(scene.track.positions_m)
    gains = np.exp(0.2 * (scene.wander(count) + 1j * scene.wander(count)))
    return 0.08 * scene.with_gains(
        gains, SETTING.telescope.half_width_rad * scatter(scene.random, 1, 1.7, 1.9)[0]
    )


def _interference(scene: Scene) -> Complex:
    """A transmitter in one channel of three steps, which each dish picks up in its own way."""
    shape = len(scene.track.times_mjd), len(scene.track.positions_m)
    heard = scene.random.rayleigh(1, shape) * np.exp(2j * np.pi * scene.random.random(shape))
    on = np.zeros((shape[0], 1, SETTING.channels))
    on[scene.random.choice(shape[0], 3, replace=False), 0, scene.random.integers(SETTING.channels)] = 1
    heard[
        :,
        np.argsort(np.linalg.norm(scene.track.positions_m - scene.track.positions_m.mean(axis=0), axis=1))[
            :9
        ],
    ] = 3
    return 0.1 * on * scene.with_gains(heard, 0)


FAULTS: dict[str, tuple[Callable[[Scene], Complex], str]] = {
    "search-pointing": (_pointing, "direction"),
    "search-ionosphere": (_ionosphere, "direction"),
    "search-outside": (_outside, "direction"),
    "search-interference": (_interference, "interference"),
}
"""Each case's fault, and the cause that `verify` should give its peaks."""


def observe(name: str, track: Track, random: np.random.Generator) -> tuple[Complex, pd.DataFrame]:
    """The recorded correlations, and each change's place, snapshot and size."""
    reach, pixel = SETTING.telescope.half_width_rad, np.radians(SETTING.telescope.pixel_arcsec / 3600)
    scene = Scene(
        track,
        reach * scatter(random, 150, 0, 0.9),
        np.r_[0.4, -np.sort(-counts(random, 149, 4e-4, 0.1))],
        random,
    )
    true = FAULTS[name][0](scene) + sum(
        jy * scene.fringe(place) for place, jy in zip(scene.places, scene.flux_jy, strict=True)
    )
    changes, taken = [], scene.places
    for sigmas in _CHANGES_SIGMAS:
        places = reach * scatter(random, 1000, 0.1, 0.7)
        place = places[np.argmax(np.abs(places[:, None] - taken).min(axis=1) > _CLEAR_PIXELS * pixel)]
        taken, change_jy = np.r_[taken, place], sigmas * SNAPSHOT_NOISE_JY
        snapshot = random.integers(SETTING.telescope.steps // SNAPSHOT_STEPS)
        on = np.arange(SETTING.telescope.steps) // SNAPSHOT_STEPS == snapshot
        true += (max(0, -change_jy) + change_jy * on)[:, None, None] * scene.fringe(place)
        changes.append({"l": place.real, "m": place.imag, "snapshot": snapshot, "flux_jy": change_jy})
    gains = np.exp(0.2j * np.unwrap(np.angle(draw_gains(track, random)), axis=0))
    return record(track, true, gains, random), pd.DataFrame(changes)
