"""Cotton-Schwab CLEAN: minor cycles on the brightest pixels, and major cycles that subtract exactly.

A major cycle subtracts its components from the visibilities and images those again. Without a w-term every
pixel has the same point spread function, so subtracting that from the whole image gives the same result, and
is much quicker while the components are few.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from antighost._types import Complex, Index, Real
from antighost.measurement.imaging.imager import ACCURACY, Imager
from antighost.measurement.imaging.photometry import flux_at, interpolate, robust_rms
from antighost.measurement.imaging.restoring import Image, add_points
from antighost.simulation.visibilities import Sources, visibilities

_MOST_ACTIVE_PIXELS = 50_000
_CLOSE_ENOUGH = 1.1
_MAIN_LOBE = 0.01
# A w-term moves the sidelobes of a source away from the centre, so minor cycles must stay above them.
_MAJOR_GAIN_WITH_W = 0.6
# Subtracting this many point spread functions from an image takes about as long as making the image again.
_MOST_SUBTRACTED_IN_IMAGE = 100


@dataclass(frozen=True, kw_only=True)
class Cleaning:
    """`gain` is the loop gain, and each major cycle takes `major_gain` of the peak.

    CLEAN ends at `threshold_sigma` times the residual image's own scatter. Deeper is not better: with a
    snapshot's few baselines, components on noise peaks take flux from faint sources (CLEAN bias).
    """

    gain: float = 0.1
    major_gain: float = 0.9
    threshold_sigma: float = 7.0
    max_iterations: int = 20_000
    max_major_cycles: int = 20


@dataclass(frozen=True, eq=False)
class Cleaned:
    """The restored image and what it is made from.

    `converged` is False if a limit on iterations or cycles stopped CLEAN short of its threshold.
    """

    image: Image
    components: Sources
    psf: Real
    rms_jy: float
    iterations: int
    major_cycles: int
    converged: bool

    def photometry(self, directions: Real) -> Real:
        """The flux of a point source at each exact position, and NaN off the image.

        CLEAN spreads a source that lies between pixels over several components. Their sum is right under the
        point spread function and not under the restoring beam, which can differ by per cents where a few long
        baselines sharpen the peak. So those within the main lobe are counted with the true function.
        """
        grid, flux = self.image.grid, flux_at(self.image, directions)
        for i, direction in enumerate(directions):
            offsets = direction - self.components.directions
            restored = self.image.restoring_beam(offsets[:, 0], offsets[:, 1])
            near = restored > _MAIN_LOBE
            if near.any():
                true = interpolate(self.psf, grid.pixel_of(offsets[near]) + grid.size // 2)
                flux[i] += self.components.mean_apparent_jy[near] @ (true - restored[near])
        return flux


@njit(cache=True, nogil=True)
def _minor_cycle(
    residual: Real, rows: Index, columns: Index, psf: Real, gain: float, stop: float, most: int
) -> tuple[Real, int]:
    """Högbom's loop on a list of pixels, which uses up `residual`. Returns their components."""
    components = np.zeros(len(residual))
    centre, flat, offsets = len(psf) // 2, psf.ravel(), rows * psf.shape[1] + columns
    peak = int(np.argmax(np.abs(residual)))
    for iteration in range(most):
        if abs(residual[peak]) <= stop:
            return components, iteration
        flux = gain * residual[peak]
        components[peak] += flux
        shift, highest = (centre - rows[peak]) * psf.shape[1] + centre - columns[peak], -1.0
        for i in range(len(residual)):
            residual[i] -= flux * flat[np.uint64(shift + offsets[i])]
            if abs(residual[i]) > highest:
                peak, highest = i, abs(residual[i])
    return components, most


@njit(cache=True, nogil=True, fastmath=True)
def _subtract_psfs(residual: Real, psf: Real, pixels: Index, fluxes: Real) -> Real:
    """In place, and row by row, so that neighbouring components find their rows of `psf` in the cache.

    Returns the largest absolute value that is left in each row.
    """
    peaks = np.empty(len(residual), np.float32)
    size, fours = len(residual), len(fluxes) - len(fluxes) % 4
    for row in range(size):
        target, rows, columns = residual[row], size + row - pixels[:, 0], size - pixels[:, 1]
        for k in range(0, fours, 4):  # four at a time share one load and one store
            a, b = psf[rows[k], columns[k] :], psf[rows[k + 1], columns[k + 1] :]
            c, d = psf[rows[k + 2], columns[k + 2] :], psf[rows[k + 3], columns[k + 3] :]
            fa, fb, fc, fd = fluxes[k], fluxes[k + 1], fluxes[k + 2], fluxes[k + 3]
            for i in range(size):
                target[i] -= fa * a[i] + fb * b[i] + fc * c[i] + fd * d[i]
        for k in range(fours, len(fluxes)):
            a, fa = psf[rows[k], columns[k] :], fluxes[k]
            for i in range(size):
                target[i] -= fa * a[i]
        # Without its sign bit a float sorts as an integer, and only a maximum of integers is vectorised.
        bits, highest = target.view(np.int32), np.int32(0)
        for i in range(size):
            highest = max(highest, np.int32(bits[i] & 0x7FFFFFFF))
        peaks.view(np.int32)[row] = highest
    return peaks


def _row_peaks(image: Real) -> Real:
    return np.maximum(image.max(axis=1), -image.min(axis=1))


def _active_pixels(residual: Real, row_peaks: Real, level: float) -> tuple[Index, Index]:
    """The rows and columns of the pixels above a level, or of the highest if there are too many."""
    high_rows = np.flatnonzero(row_peaks > level)
    heights = np.abs(residual[high_rows]).ravel()
    active = np.flatnonzero(heights > level)
    if len(active) > _MOST_ACTIVE_PIXELS:
        active = active[np.argpartition(heights[active], -_MOST_ACTIVE_PIXELS)[-_MOST_ACTIVE_PIXELS:]]
    rows, columns = np.divmod(active, len(residual))
    return high_rows[rows], columns


def minor_cycle(residual: Real, psf: Real, gain: float, stops: Real, most: int) -> Real:
    """An image of the components that take down the pixels above their `stops`, in at most so many
    iterations.
    """
    components, over = np.zeros(residual.shape), residual / stops
    rows, columns = _active_pixels(over, _row_peaks(over), 1.0)
    if len(rows):
        active, stop = residual[rows, columns].astype(float), float(stops[rows, columns].min())
        components[rows, columns] = _minor_cycle(active, rows, columns, psf, gain, stop, most)[0]
    return components


def _joined(*groups: Sources) -> Sources:
    """All of them, as points with flat spectra."""
    return Sources.points(
        np.concatenate([group.directions for group in groups]),
        np.concatenate([group.mean_apparent_jy for group in groups]),
    )


def clean(imager: Imager, values: Complex, settings: Cleaning, *, known: Sources | None = None) -> Cleaned:
    """Deconvolve and restore (time, channel, baseline) visibilities.

    `known` point sources, such as the calibration model, are CLEAN's first components. They are subtracted
    and restored at their exact positions, so that one between pixels does not limit the dynamic range.
    """
    observation, grid = imager.observation, imager.grid
    if known is not None:
        values = values - visibilities(observation, known)
    residual, found = imager.dirty(values), Sources.points([], [])
    major_gain = min(settings.major_gain, _MAJOR_GAIN_WITH_W) if observation.w_term else settings.major_gain
    iterations, floor, row_peaks = 0, None, _row_peaks(residual)
    for cycle in range(settings.max_major_cycles + 1):
        peak, rms = float(row_peaks.max()), robust_rms(residual)
        floor = ACCURACY * peak if floor is None else floor
        threshold = max(settings.threshold_sigma * rms, floor)
        # The scatter falls a little with every cycle, so an exact test would chase it.
        converged = peak <= _CLOSE_ENOUGH * threshold
        if converged or iterations == settings.max_iterations or cycle == settings.max_major_cycles:
            break
        stop = max(threshold, (1 - major_gain) * peak)
        rows, columns = _active_pixels(residual, row_peaks, stop)
        left = settings.max_iterations - iterations
        fluxes, count = _minor_cycle(
            residual[rows, columns].astype(float), rows, columns, imager.psf, settings.gain, stop, left
        )
        iterations += count
        pixels, fluxes = np.column_stack([rows, columns])[fluxes != 0], fluxes[fluxes != 0]
        found = _joined(found, Sources.points(grid.direction_of(pixels), fluxes))
        if observation.w_term or len(fluxes) > _MOST_SUBTRACTED_IN_IMAGE:
            residual = imager.dirty(values - visibilities(observation, found))
            row_peaks = _row_peaks(residual)
        else:
            row_peaks = _subtract_psfs(residual, imager.psf, pixels, fluxes.astype(residual.dtype))

    image = Image(residual, grid, imager.restoring_beam)
    components = found if known is None else _joined(known, found)
    add_points(image, components.directions, components.mean_apparent_jy)
    return Cleaned(image, components, imager.psf, rms, iterations, cycle, converged)
