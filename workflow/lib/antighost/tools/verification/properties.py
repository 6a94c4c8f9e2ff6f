"""What a paper needs of each row beside its verdict: errors of its place, its spectrum, and limits."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from antighost._types import Mask, Real
from antighost.instrument.array import antenna_pairs
from antighost.instrument.beams.track import BeamTrack
from antighost.instrument.coordinates import tangent_frame
from antighost.instrument.observation import SPEED_OF_LIGHT
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.curves import around
from antighost.tools.verification.fitting.solution import Solution
from antighost.tools.verification.fitting.spectra import Spectrum
from antighost.tools.verification.judge import Judged

_ARCSEC = np.radians(1 / 3600)
_LEAST_GAIN = 1e-3
_STEADY_SIGMAS = 10.0  # a fainter steady source has no useful spectrum, and there are many of them
_WIDEST_INDEX = 2.0  # an error from which on a spectral index says nothing
_STEPS_OF_A_BEAM, _SUB_BANDS = 16, 16


@dataclass(frozen=True)
class Properties:
    """As the columns of verdicts.csv. Each is NaN where the data do not give it."""

    beam: float = np.nan
    intrinsic_jy: float = np.nan
    intrinsic_sigma_jy: float = np.nan
    ra_sigma_arcsec: float = np.nan
    dec_sigma_arcsec: float = np.nan
    spectral_index: float = np.nan
    spectral_index_sigma: float = np.nan
    v_over_i: float = np.nan
    v_over_i_sigma: float = np.nan
    upper_limit_jy: float = np.nan


def _claimed_steps(each: Judged) -> tuple[Mask, Mask]:
    """Those in which a row has what it claims, and those of the steady level beside them."""
    if not (each.row.claims_change and each.change):
        return each.row.live, each.row.live & False
    steps = each.change.window.steps & each.row.live
    beside = each.change.level & around(steps, each.row.live)
    return steps, beside if beside.any() else each.change.level


def spectrum_steps(each: Judged) -> Mask | None:
    """Those that its spectral index and polarisation need. None if it gets neither."""
    if each.verdict != "real" or not each.evidence.sigmas >= (
        thresholds.REAL_SIGMAS if each.row.claims_change else _STEADY_SIGMAS
    ):
        return None
    steps, level = _claimed_steps(each)
    return level | around(steps, each.row.live)


def _through_the_beam(each: Judged, solution: Solution) -> Properties:
    row, (steps, _) = each.row, _claimed_steps(each)
    if row.beam_curve is None or not steps.any():
        return Properties()
    gain = float(np.average(row.beam_curve[steps], weights=solution.steps.weights[steps]))
    if gain < _LEAST_GAIN or (row.claims_change and not each.change):
        return Properties(gain)
    if row.claims_change and each.change:
        return Properties(gain, each.change.change_jy / gain, each.change_error_jy / gain)
    return Properties(gain, row.after_jy / gain, row.sigma_jy / gain)


def _position_errors_arcsec(each: Judged, solution: Solution) -> Real:
    """From the flux's error, which has what the gains and the array's faults add.

    The gains tie every position to the calibrator's, whose noise is therefore added.
    """
    observation, coverage, e = solution.observation, solution.coverage, each.evidence
    steps, (p, q) = np.flatnonzero(_claimed_steps(each)[0]), antenna_pairs(coverage.n_antennas)
    east_north = tangent_frame(*observation.field.radec(each.row.place))[:2] @ observation.field.frame.T
    along_m = observation.antenna_uvw_m[steps[:: -(-len(steps) // _STEPS_OF_A_BEAM)]] @ east_north.T
    baselines_m, weights = along_m[:, p] - along_m[:, q], coverage.track_weights.sum(axis=0, dtype=float)
    moments = np.einsum("tbi,tbj,b->ij", baselines_m, baselines_m, weights / weights.sum() / len(along_m))
    waves = 2 * np.pi * coverage.observation.frequencies_hz / SPEED_OF_LIGHT
    moments *= np.average(waves**2, weights=coverage.plane_weights.sum(axis=0))
    stray_jy = each.change.stray_jy if each.change and each.varies and e.is_change else 0.0
    share = np.hypot(e.error_jy, stray_jy) * np.hypot(1 / e.flux_jy, 1 / solution.calibrator_jy)
    widths_rad = np.sqrt(np.diag(np.linalg.inv(moments + 1e-12 * moments.trace() * np.eye(2))))
    return np.hypot(share * widths_rad, each.row.peak_doubt_rad) / _ARCSEC


def _mean(values: Real, weights: Real) -> Real:
    """Over the steps of (step, channel) values, of which some are NaN."""
    totals = weights @ np.isfinite(values)
    return weights @ np.nan_to_num(values) / np.where(totals > 0, totals, np.nan)


def _index(flux_jy: Real, gains: Real, x: Real, weights: Real, share: float) -> tuple[float, float]:
    """α and its error in S ∝ gain × exp(α x). The band's mean is in doubt by this `share` of itself."""
    flux_jy, x = flux_jy / (weights @ flux_jy), x - weights @ x
    indices = np.linspace(-30, 30, 6001)
    shapes = gains * np.exp(indices[:, None] * x)
    best = int(np.argmax(shapes @ (weights * flux_jy) / np.sqrt(shapes**2 @ weights)))
    fitted = shapes[best] * (shapes[best] @ (weights * flux_jy)) / (shapes[best] ** 2 @ weights)
    misfit = weights @ (flux_jy - fitted) ** 2 / share**2 / max(1, len(x) - 2)
    power = weights * fitted**2
    spread = power @ (x - power @ x / power.sum()) ** 2
    error = share * np.sqrt(max(1.0, misfit) / (spread or 1e-300))
    return (
        (float(indices[best]), float(error))
        if error < _WIDEST_INDEX and 0 < best < len(indices) - 1
        else (np.nan, np.nan)
    )


def _of_the_spectrum(
    each: Judged, spectrum: Spectrum, solution: Solution, beam: BeamTrack | None
) -> dict[str, float]:
    row, e, frequencies_hz = each.row, each.evidence, spectrum.frequencies_hz
    inside, level = (
        [_mean(values, solution.steps.weights[steps]) for values in spectrum.during(steps).stokes_i_and_v()]
        if steps.any()
        else [
            -row.model_jy - row.model_slope_jy * (frequencies_hz / frequencies_hz.mean() - 1),
            0 * frequencies_hz,
        ]
        for steps in _claimed_steps(each)
    )
    flux_jy, v_jy = inside[0] - level[0], inside[1] - level[1]
    sampled_hz, by_channel = (
        solution.coverage.observation.frequencies_hz,
        solution.coverage.plane_weights.sum(axis=0),
    )
    order = np.argsort(sampled_hz)
    weights = np.interp(frequencies_hz, sampled_hz[order], by_channel[order]) * np.isfinite(flux_jy)
    share, found = abs(e.error_jy / e.flux_jy), {}
    if (polarised := (weights > 0) & np.isfinite(v_jy)).any():
        ratio = float(np.average(v_jy[polarised], weights=weights[polarised]) / (e.flux_jy * row.unsmeared))
        found = {"v_over_i": ratio, "v_over_i_sigma": share * float(np.hypot(1, ratio))}
    gains = np.ones(len(weights))
    if beam:
        gains = beam.towards(row.place[None]).spectra(
            solution.steps.weights * _claimed_steps(each)[0], frequencies_hz
        )[0]
    runs = np.argsort(np.argsort(frequencies_hz)) * _SUB_BANDS // len(weights)
    totals = np.bincount(runs, weights)
    if (live := totals > 0).sum() > 1:
        means = [
            np.bincount(runs, weights * np.nan_to_num(values))[live] / totals[live]
            for values in (flux_jy, gains, np.log(frequencies_hz))
        ]
        index, error = _index(means[0], means[1], means[2], totals[live] / totals.sum(), share)
        found |= {"spectral_index": index, "spectral_index_sigma": error}
    return found


def _upper_limit_jy(each: Judged) -> float:
    """The flux from which on a control would have come out 3σ above what was measured."""
    e = each.evidence
    seen_jy = max(0.0, (np.sign(e.claimed_jy) or 1.0) * e.flux_jy)
    return float((seen_jy + thresholds.GONE_SIGMAS * e.error_jy) / (e.recovered * e.filled or np.nan))


def properties_of(
    judged: list[Judged], spectra: Mapping[int, Spectrum], solution: Solution, beam: BeamTrack | None
) -> list[Properties]:
    """`spectra` are by row, and have at least the `spectrum_steps`."""

    def of(number: int, each: Judged) -> Properties:
        found = _through_the_beam(each, solution)
        if each.verdict in ("ghost", "absent"):
            return replace(found, upper_limit_jy=_upper_limit_jy(each))
        if each.row.peak is not None and each.evidence.sigmas >= thresholds.REAL_SIGMAS:
            east, north = _position_errors_arcsec(each, solution)
            found = replace(found, ra_sigma_arcsec=east, dec_sigma_arcsec=north)
        if spectrum_steps(each) is not None:
            found = replace(found, **_of_the_spectrum(each, spectra[number], solution, beam))
        return found

    return [of(*each) for each in enumerate(judged)]
