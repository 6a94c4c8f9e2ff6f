"""The survivors' dynamic spectra: the visibilities at each place, with the fit's gains applied and its sky
removed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from antighost._types import Complex, Real
from antighost.formats.ms_parts import Reader
from antighost.jointfit import kernels
from antighost.jointfit.data.visibilities import in_parallel
from antighost.jointfit.stepwise.step import Step
from antighost.tools.verification.inputs.steps import Raw, StepSource
from antighost.tools.verification.judge.measurements import Row


@dataclass(frozen=True, eq=False)
class Removal:
    """What was fitted in one step: the `gains` (hand, channel, antenna) and the `sky` (channel, baseline).

    `own_jy` (row, channel) is the part of that sky which is each row's own and not in the model. `trust` is
    the factor on each weight.
    """

    gains: Complex
    sky: Complex
    own_jy: Real
    trust: Real | float = 1.0


class Remover(Protocol):
    def __call__(self, step: Step, rows: list[Row]) -> Removal: ...


@dataclass(frozen=True, eq=False)
class Spectrum:
    """`flux_jy` has shape (time, channel, 4): XX, XY, YX and YY, or RR, RL, LR and LL if `circular`."""

    flux_jy: Complex
    times_s: Real
    frequencies_hz: Real
    circular: bool

    def stokes_i_and_v(self) -> tuple[Real, Real]:
        first, one, other, last = np.moveaxis(self.flux_jy, 2, 0)
        return (first + last).real / 2, ((first - last) if self.circular else 1j * (other - one)).real / 2


@dataclass(frozen=True, eq=False)
class Spectra:
    """Those of some rows, by their number in the table, and where they came from."""

    of_rows: dict[int, Spectrum]
    telescope: str
    column: str


def _of_step(raw: Raw, source: StepSource, remove: Remover, rows: list[Row]) -> Complex:
    """Shape (row, channel, 4)."""
    flux_jy = np.full((len(rows), len(source.band), 4), np.nan, np.complex64)
    step = source.finished(source.step(Raw(raw.number, raw.hands.parallel(), raw.uvw_m)))
    if not step.weights.any():
        return flux_jy
    removal, phasors = remove(step, rows), kernels.phasors(step.uvw, np.array([row.fitted for row in rows]))
    trust = (step.weights > 0) * np.float32(1) * removal.trust
    for correlation, hands in enumerate(np.ndindex(2, 2)):
        data, weights = raw.hands.values[0][correlation, 0].T, raw.hands.weights[correlation, 0].T * trust
        data = 2 * data if source.screen.doubled else data
        parallel = hands[0] == hands[1]
        first, second = (removal.gains[hand % len(removal.gains)] for hand in hands)
        data = data + step.model if parallel and source.subtracted else data
        weighted, totals = kernels.calibrated_less(data, weights, first, second, removal.sky, parallel)
        with np.errstate(divide="ignore", invalid="ignore"):
            means = kernels.beamed(weighted, phasors).T / np.where(totals > 0, totals, np.nan)
        flux_jy[..., correlation] = means + parallel * removal.own_jy
    return flux_jy


def dynamic_spectra(
    source: StepSource, remove: Remover, rows: list[Row], threads: int, progress: Callable[[float], None]
) -> list[Spectrum]:
    """In one pass over the set."""
    reader: Reader = source.reader
    count = len(reader.times_s)
    flux_jy = np.empty((len(rows), count, len(source.band), 4), np.complex64)
    raws = source.read(range(count if rows else 0), crossed=True)
    for number, each in enumerate(
        in_parallel(lambda raw: _of_step(raw, source, remove, rows), raws, threads)
    ):
        flux_jy[:, number] = each
        progress((number + 1) / count)
    return [
        Spectrum(each, reader.times_s, source.band.frequencies_hz, reader.is_circular) for each in flux_jy
    ]
