"""Images of the residuals, gathered batch by batch, and the restored images made from them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from antighost._types import Complex, Index, Real
from antighost.instrument.observation import SPEED_OF_LIGHT
from antighost.jointfit import kernels
from antighost.jointfit.data.coverage import SHORT_QUANTILE, Coverage
from antighost.jointfit.data.visibilities import baselines_of
from antighost.jointfit.sky.components import FWHM_PER_SIGMA, principal_moments
from antighost.jointfit.step import Step
from antighost.jointfit.sweep import Residuals
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.gridder import gridded
from antighost.measurement.imaging.photometry import robust_rms
from antighost.measurement.imaging.restoring import Image, RestoringBeam

_SIZES = (2048, 1536, 1024, 768, 512, 384, 256, 128, 64)
PIXELS_PER_BEAM = 3
# Pixels times w-planes: about a second's work, and more for a set that takes long anyway.
_WORK, _WORK_PER_VISIBILITY = 4e7, 1.5
# Averaged visibilities turn by no more than this at the image's edge, where they lose 6% at most.
_SMEARING_RAD = 1.2
_GRIDDED_AT_ONCE = 8_000_000
_LARGE, _IMAGED_QUANTILE = 20e6, 0.75
_WIDER = 3
_BEAMS_WITHOUT_A_DISH = 64
_ACCURACY = 1e-2


def _most_imaged(coverage: Coverage) -> float:
    """A large set is imaged without its longest baselines, which cannot be averaged and cost most."""
    large = np.prod(coverage.observation.shape, dtype=float) > _LARGE
    return float(np.quantile(coverage.lengths, _IMAGED_QUANTILE)) if large else np.inf


def _longest(coverage: Coverage, grid: Grid) -> float:
    """The longest baseline that is imaged, in wavelengths."""
    return min(0.5 / grid.pixel_rad, _most_imaged(coverage))


def _depth(grid: Grid) -> float:
    """1 - n in the corners."""
    return 1 - float(np.sqrt(max(0.0, 1 - 2 * grid.l[0] ** 2)))


def choose_grid(coverage: Coverage, directions: Real, effort: float = 1.0) -> Grid:
    """Past these directions and out to a fifth of the dishes' power, as finely as a bounded effort allows.

    If even the short baselines would not fit, the field is narrowed.
    """
    observation, lengths = coverage.observation, coverage.lengths
    wavelength_m = SPEED_OF_LIGHT / observation.frequencies_hz.min()
    dish_m = observation.array.dish_diameter_m
    primary = 0.8 * wavelength_m / dish_m if dish_m else _BEAMS_WITHOUT_A_DISH * coverage.beam_rad
    reach = float(np.abs(directions[:, :2]).max(initial=0))
    needed = max(1.1 * reach + 8 * coverage.beam_rad, 24 * coverage.beam_rad)
    half_width = min(1.0, max(primary, needed))
    finest = min(
        coverage.focus.resolution_rad / PIXELS_PER_BEAM,
        0.5 / min(float(np.quantile(lengths, 0.9)), _most_imaged(coverage)),
    )
    coarsest = max(finest, 0.25 / float(np.quantile(lengths, SHORT_QUANTILE)))
    # Converters make up dish diameters, so fine pixels are not given up for a field that the channels smear.
    channels = observation.frequencies_hz.min() / (coverage.channel_width_hz or 1.0)
    unsmeared = max(coverage.focus.resolution_rad * channels, needed)
    allowed = effort * (_WORK + _WORK_PER_VISIBILITY * np.prod(observation.shape, dtype=float))
    for size in _SIZES:
        if size > _SIZES[-1] and _SIZES[_SIZES.index(size) + 1] * finest > 2 * half_width:
            continue
        grid = Grid(size, float(min(2 * half_width / size, coarsest, max(finest, 2 * unsmeared / size))))
        depth = np.abs(coverage.drawn_uvw[lengths <= _longest(coverage, grid), 2]).max(initial=0) * _depth(
            grid
        )
        if size**2 * (6 + 3 * depth) <= allowed:
            break
    return grid


def wider_grid(grid: Grid) -> Grid:
    """For a look beyond the field, on the short baselines that its coarser pixels hold."""
    size = min(2 * grid.size, _SIZES[2])
    return Grid(size, min(_WIDER * grid.size * grid.pixel_rad, 2.0) / size)


@dataclass(frozen=True, eq=False)
class Dirty:
    """A naturally weighted image, blank off the sky, and the weight that went into it."""

    values: Real
    grid: Grid
    weight: float

    @cached_property
    def rms_jy(self) -> float:
        return robust_rms(self.values)

    def rms_near(self, direction: Real, radius_rad: float) -> float:
        """Within a square, or over the whole image for a place outside it."""
        reach = int(radius_rad / self.grid.pixel_rad)
        rows, columns = (
            slice(max(0, i - reach), max(0, i + reach)) for i in map(int, self.grid.pixel_of(direction))
        )
        near = self.values[rows, columns]
        return robust_rms(near) if np.isfinite(near).sum() > reach**2 else self.rms_jy

    def peaks(self, least_jy: float, most: int) -> tuple[Real, Real]:
        """The directions and values of the highest local maxima, each placed between pixels."""
        values = np.nan_to_num(self.values)
        if not values[1:-1, 1:-1].max() > least_jy:
            return np.zeros((0, 3)), np.zeros(0)
        tops = (values > least_jy) & (values == ndimage.maximum_filter(values, 3))
        pixels = np.argwhere(tops[1:-1, 1:-1]) + 1
        pixels = pixels[np.argsort(-values[tuple(pixels.T)])[:most]]
        heights, directions = values[*pixels.T], self.grid.direction_of(vertices(values, pixels)[0])
        on_sky = np.isfinite(directions[:, 2])
        return directions[on_sky], heights[on_sky].astype(float)


def vertices(values: Real, pixels: Index) -> tuple[Real, Real]:
    """The places and heights of the maxima at (point, 2) pixels, from a parabola along each axis."""
    heights = values[*pixels.T]
    low, high = (
        np.array([values[*(pixels + each).T] for each in sign * np.eye(2, dtype=int)]) for sign in (-1, 1)
    )
    slopes, bends = (high - low) / 2, 2 * heights - high - low
    offsets = np.divide(slopes, bends, out=np.zeros(bends.shape), where=bends > 0).clip(-1, 1)
    return pixels + offsets.T, heights + np.sum(offsets * slopes, axis=0) / 2


def summits(height: Callable[[Real], Real], starts: Real, spacing: float) -> Real:
    """The maxima of a smooth function of (point, 2) places, within about three spacings of each start."""
    offsets = np.mgrid[-3:4, -3:4].reshape(2, -1).T
    for _ in range(5 * bool(len(starts))):
        tried = starts[:, None] + spacing * offsets
        best = (
            np.nan_to_num(height(tried.reshape(-1, 2)), nan=-np.inf).reshape(len(starts), -1).argmax(axis=1)
        )
        starts, spacing = tried[np.arange(len(starts)), best], spacing / 4
    return starts


def _grid(grid: Grid, uvw: Real, weighted: np.ndarray, threads: int, w_term: bool = True) -> Real:
    """`uvw` are in wavelengths."""
    return gridded(
        uvw,
        np.array([SPEED_OF_LIGHT]),
        weighted[:, None],
        grid.size,
        grid.pixel_rad,
        accuracy=_ACCURACY,
        w_term=w_term,
        threads=threads,
    )


def _averaged(uvw: Real, weighted: Complex, weights: Real, grid: Grid, longest: float) -> Real:
    """As `kernels.average` gives them."""
    reach = _SMEARING_RAD / (2 * np.pi) / np.array([grid.l[0], _depth(grid) + 1e-30])
    return kernels.average(uvw, weighted, weights, longest, reach)


def _dirty(sums: Real, grid: Grid, weight: float) -> Dirty:
    on_sky = grid.l.astype(np.float32) ** 2 + grid.m[:, None].astype(np.float32) ** 2 < 1
    return Dirty(np.where(on_sky, sums / np.float32(weight or 1), np.nan), grid, weight)


def image_of_a_step(step: Step, weighted: Complex, weights: Real, grid: Grid) -> Dirty:
    """On the baselines that the pixels can hold."""
    rows = _averaged(baselines_of(step.uvw), weighted, weights, grid, 0.5 / grid.pixel_rad)
    uvw = rows[:, :3].astype(float) / rows[:, 5:]
    is_curved = np.abs(uvw[:, 2]).max(initial=0) * _depth(grid) > _ACCURACY
    sums = _grid(grid, uvw, rows[:, 3] + 1j * rows[:, 4], 1, is_curved)
    return _dirty(sums, grid, float(rows[:, 5].sum(dtype=float)))


class ResidualImager:
    """Give `average` each batch's residuals, `add` its results, and then ask for the `image`."""

    def __init__(self, coverage: Coverage, grid: Grid, threads: int) -> None:
        self._grid, self._threads, self._longest = grid, threads, _longest(coverage, grid)
        self._uvw, self._values = np.empty((_GRIDDED_AT_ONCE, 3)), np.empty(_GRIDDED_AT_ONCE, np.complex64)
        self._count, self._weight = 0, 0.0
        self._sum = np.zeros((grid.size, grid.size), np.float32)

    def average(self, left: Residuals) -> Real:
        return _averaged(left.batch.baseline_uvw, left.weighted, left.weights, self._grid, self._longest)

    def add(self, rows: Real) -> None:
        if self._count + len(rows) > _GRIDDED_AT_ONCE:
            self._flush()
        place = slice(self._count, self._count + len(rows))
        self._uvw[place] = rows[:, :3] / rows[:, 5:]
        self._values[place] = rows[:, 3] + 1j * rows[:, 4]
        self._count, self._weight = place.stop, self._weight + float(rows[:, 5].sum(dtype=float))

    def _flush(self) -> None:
        if self._count:
            self._sum += _grid(
                self._grid, self._uvw[: self._count], self._values[: self._count], self._threads
            )
        self._count = 0

    def image(self) -> Dirty:
        self._flush()
        return _dirty(self._sum, self._grid, self._weight)


def restoring_beam(coverage: Coverage, grid: Grid) -> RestoringBeam:
    uvw = coverage.drawn_uvw[coverage.lengths <= _longest(coverage, grid)]
    fine = Grid(256, grid.pixel_rad / 4)
    return RestoringBeam.fit(_grid(fine, uvw, np.ones(len(uvw)), 1, w_term=False) / len(uvw), fine.pixel_rad)


def restore(residual: Dirty, beam: RestoringBeam, directions: Real, flux_jy: Real, moments: Real) -> Image:
    """The residuals plus points and Gaussians, each convolved with the restoring beam."""
    grid, values = residual.grid, residual.values.astype(np.float32)
    sin, cos = np.sin(beam.position_angle_rad), np.cos(beam.position_angle_rad)
    axes = np.array([[sin, cos], [cos, -sin]]) * [[beam.major_rad], [beam.minor_rad]] / FWHM_PER_SIGMA
    of_beam, l, m = axes.T @ axes, grid.l, grid.m
    variances, vectors = principal_moments(moments)
    covariances = of_beam + np.einsum("kia,ka,kja->kij", vectors, variances.clip(0), vectors)
    peaks = flux_jy * np.sqrt(np.linalg.det(of_beam) / np.linalg.det(covariances))
    reaches = (5 * np.sqrt(np.trace(covariances, axis1=1, axis2=2)) / grid.pixel_rad).astype(int) + 2
    each = zip(
        directions,
        grid.pixel_of(directions).astype(int),
        reaches,
        peaks,
        np.linalg.inv(covariances),
        strict=True,
    )
    for direction, pixel, reach, peak, inverse in each:
        rows, columns = (slice(max(0, i - reach), max(0, i + reach)) for i in pixel)
        x, y = l[columns] - direction[0], m[rows, None] - direction[1]
        values[rows, columns] += peak * np.exp(
            -(inverse[0, 0] * x * x + 2 * inverse[0, 1] * x * y + inverse[1, 1] * y * y) / 2
        )
    return Image(values, grid, beam)
