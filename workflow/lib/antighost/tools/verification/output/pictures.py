"""The pictures on the page: small images as PNG, and light curves as coordinates for SVG."""

import base64
import io
from dataclasses import dataclass

import matplotlib as mpl
import numpy as np
import PIL.Image
from scipy import ndimage

from antighost._types import Real
from antighost.measurement.imaging.restoring import Image

_COLOURS = mpl.colormaps["RdBu_r"](np.linspace(0, 1, 255), bytes=True)[:, :3]
_BLANK = (200, 200, 200)
_CUT_OUT_BEAMS = 5
_CUT_OUT_PIXELS, _FIELD_PIXELS = 96, 512
_MOST_POINTS = 150
CURVE_BOX = (300, 110)


def colour_bar() -> str:
    """The scale as a CSS gradient, from the most negative value to the most positive."""
    return ", ".join(
        "#{:02x}{:02x}{:02x}".format(*colour) for colour in _COLOURS[np.linspace(0, 254, 11).astype(int)]
    )


def _png(signed: Real) -> str:
    """Values from -1 to 1, north up, as a data address."""
    levels = np.where(np.isnan(signed), 255, np.rint(127 * (1 + np.nan_to_num(signed).clip(-1, 1))))
    picture = PIL.Image.fromarray(levels[::-1].astype(np.uint8))
    picture.putpalette([*_COLOURS.ravel().tolist(), *_BLANK])
    buffer = io.BytesIO()
    picture.save(buffer, "PNG")
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()


@dataclass(frozen=True)
class Pair:
    """The same part of the sky before and after, on one scale that ends at ±`limit_jy`."""

    before: str
    after: str
    limit_jy: float
    width_rad: float


def cut_outs(before: Image, after: Image, direction: Real, least_jy: float) -> Pair | None:
    """Linear in flux. None for a direction off the images."""
    grid, centre = before.grid, before.grid.pixel_of(direction)
    if not np.all((centre >= 0) & (centre <= grid.size - 1)):
        return None
    half_width = _CUT_OUT_BEAMS * before.restoring_beam.major_rad / grid.pixel_rad
    offsets = np.linspace(-half_width, half_width, _CUT_OUT_PIXELS)
    low = np.maximum(centre - half_width - 3, 0).astype(int)
    window = tuple(slice(a, int(b + half_width + 4)) for a, b in zip(low, centre, strict=True))
    points = np.array(np.meshgrid(*(offsets + x for x in centre - low), indexing="ij"))
    views = [
        ndimage.map_coordinates(np.nan_to_num(each.values[window]), points, cval=np.nan)
        for each in (before, after)
    ]
    middle = slice(_CUT_OUT_PIXELS // 2 - 5, _CUT_OUT_PIXELS // 2 + 5)
    limit = max(least_jy, *(float(np.nanmax(np.abs(view[middle, middle]))) for view in views))
    return Pair(_png(views[0] / limit), _png(views[1] / limit), limit, 2 * half_width * grid.pixel_rad)


def whole_field(before: Image, after: Image, half_width_rad: float, noise_jy: float) -> Pair:
    """Linear up to a few times the noise, and logarithmic beyond. Merged pixels show their largest value."""
    grid = before.grid
    half = int(np.clip(half_width_rad / grid.pixel_rad, 16, grid.size // 2))
    factor = -(-2 * half // _FIELD_PIXELS)
    half -= half % factor
    inside = slice(grid.size // 2 - half, grid.size // 2 + half)
    views = []
    for each in (before, after):
        blocks = each.values[inside, inside].reshape(2 * half // factor, factor, -1, factor)
        high, low = blocks.max(axis=(1, 3)), blocks.min(axis=(1, 3))
        views.append(np.where(high > -low, high, low))
    limit, knee = max(float(np.nanmax(np.abs(views))), noise_jy), 3 * noise_jy
    first, second = (_png(np.arcsinh(view / knee) / np.arcsinh(limit / knee)) for view in views)
    return Pair(first, second, limit, 2 * half * grid.pixel_rad)


@dataclass(frozen=True)
class Curves:
    """SVG points within `CURVE_BOX`, and the fluxes at its bottom and top."""

    before: str
    after: str
    band: str
    zero: float
    low_jy: float
    high_jy: float
    steps_per_point: int


def curves(times: Real, before_jy: Real, after_jy: Real, sigma_jy: Real) -> Curves:
    size = -(-len(times) // _MOST_POINTS)
    starts, weights = np.arange(0, len(times), size), sigma_jy**-2.0
    total = np.add.reduceat(weights, starts)
    times, before_jy, after_jy = (
        np.add.reduceat(each * weights, starts) / total for each in (times - times[0], before_jy, after_jy)
    )
    sigma_jy = total**-0.5
    x = CURVE_BOX[0] * times / (times[-1] or 1)
    if len(x) == 1:
        x, before_jy, after_jy, sigma_jy = (
            np.array([0, CURVE_BOX[0]]),
            *(np.repeat(each, 2) for each in (before_jy, after_jy, sigma_jy)),
        )
    values = np.r_[0, before_jy, after_jy + np.median(sigma_jy), after_jy - np.median(sigma_jy)]
    low, high = values.min() - 0.05 * np.ptp(values), values.max() + 0.05 * np.ptp(values)

    def points(across: Real, flux_jy: Real) -> str:
        down = CURVE_BOX[1] * (high - flux_jy.clip(low, high)) / (high - low)
        return " ".join(f"{a:.0f},{b:.1f}" for a, b in zip(across, down, strict=True))

    band = points(np.r_[x, x[::-1]], np.r_[after_jy + sigma_jy, (after_jy - sigma_jy)[::-1]])
    return Curves(
        points(x, before_jy), points(x, after_jy), band, CURVE_BOX[1] * high / (high - low), low, high, size
    )
