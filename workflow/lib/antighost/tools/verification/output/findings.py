"""What a verification gives its user: tables, a summary, images and the missing sources."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from antighost.instrument.coordinates import Field, tangent_frame
from antighost.instrument.sky import Sky
from antighost.jointfit.diagnostics import ResidualDiagnostics
from antighost.jointfit.images import restore, restoring_beam
from antighost.jointfit.sky.components import FWHM_PER_SIGMA, principal_moments
from antighost.measurement.imaging.restoring import Image
from antighost.tools.verification.judge.caveats import Caveat, noise_bias
from antighost.tools.verification.judge.verdicts import Judged
from antighost.tools.verification.search.analysis import Analysis


@dataclass(frozen=True, eq=False)
class Findings:
    """Everything in the output folder. `summary` says how the fit was made, as headings and their texts."""

    verdicts: pd.DataFrame
    light_curves: pd.DataFrame
    summary: dict[str, str]
    caveats: list[Caveat]
    missing: Sky
    before: Image
    after: Image
    field: Field
    frequency_hz: float


def _verdicts(judged: list[Judged], field: Field) -> pd.DataFrame:
    rows = [each.row for each in judged]
    listed, fitted = (
        np.degrees(field.radec(np.reshape([getattr(row, name) for row in rows], (-1, 3))))
        for name in ("direction", "fitted")
    )

    def column(name: str, kind: type = float) -> np.ndarray:
        return np.array([getattr(row, name) for row in rows], kind)

    return pd.DataFrame(
        {
            "name": column("name", object),
            "ra_deg": listed[0],
            "dec_deg": listed[1],
            "verdict": np.array([each.verdict for each in judged], object),
            "parent": np.array([each.parent for each in judged], object),
            **{name: column(name) for name in ("before_jy", "after_jy")},
            "sigma_jy": column("error_jy"),
            "found": column("found", bool),
            "reason": np.array([each.reason for each in judged], object),
            **{name: column(name, bool) for name in ("modelled", "varies")},
            "fitted_ra_deg": fitted[0],
            "fitted_dec_deg": fitted[1],
        }
    )


def _light_curves(judged: list[Judged], analysis: Analysis) -> pd.DataFrame:
    live = analysis.after.sweep.weights.any(axis=1)
    days = analysis.after.coverage.observation.times_mjd_s[live] / 86_400
    curves = {
        f"{kind}_jy": np.ravel([getattr(each.row, f"{kind}_curve_jy")[live] for each in judged])
        for kind in ("before", "after", "sigma")
    }
    names = np.repeat(np.array([each.row.name for each in judged], object), len(days))
    return pd.DataFrame({"name": names, "time_mjd": np.tile(days, len(judged)), **curves})


def _summary(analysis: Analysis) -> dict[str, str]:
    after, intervals = analysis.after, analysis.intervals
    coverage, hypothesis, grid = after.coverage, after.fit.hypothesis, after.image.grid
    observation = coverage.observation
    n_channels = observation.shape[1] // coverage.n_hands
    mode = hypothesis.gain_model.description
    if coverage.n_hands > 1:
        mode += ", for each hand apart"
    scale = hypothesis.model_scale(coverage) / noise_bias(analysis)

    def counted(count: int, noun: str) -> str:
        return f"{count:,} {noun}{'s' * (count != 1)}"

    summary = {
        "Data": (
            f"{coverage.n_antennas} antennas, {counted(observation.shape[0], 'time step')}, "
            f"{counted(n_channels, 'channel')}"
        ),
        "Gains": mode,
        "Intervals": (
            f"{intervals.times * observation.integration_s:.4g} s ({counted(intervals.times, 'step')}) by "
            f"{intervals.channels * coverage.channel_width_hz / 1e6:.4g} MHz "
            f"({counted(intervals.channels, 'channel')})"
        ),
        "Signal": f"{after.antenna_snr:.0f} times the noise, for one antenna in one solution",
        "Flux scale": "the model's"
        if analysis.scale.owner == "model"
        else f"the data's, where the model's sources have {scale:.3f} times their listed flux",
        "χ²": "cannot be held against the noise in so few samples"
        if after.excess is None
        else f"{after.excess:.2f} times that of the noise",
        "Searched": (
            f"{2 * np.degrees(np.arcsin(min(1, grid.l[0]))):.3g}° across, in pixels of "
            f"{3600 * np.degrees(grid.pixel_rad):.3g}″"
        ),
    }
    if analysis.scale.floor >= 0.0005:
        summary["Systematic floor"] = f"{analysis.scale.floor:.1%} of each flux, which the errors include"
    if analysis.choice:
        summary["Shifted sky"] = {
            "fit": "rejected, since it fits worse",
            "model": "fits equally, but contradicts the model's fluxes",
            "nothing": "fits equally, and cannot be excluded",
        }[analysis.choice.ground]
    return summary


def _missing(judged: list[Judged], analysis: Analysis) -> Sky:
    """The components of the real sources that the model lacks, with their mean fluxes."""
    after = analysis.after
    coverage, observation = after.coverage, after.coverage.observation
    rows = [each.row for each in judged if each.verdict == "real" and not each.row.modelled]
    names = {int(k): row.name for row in reversed(rows) for k in row.members}
    components = after.components[np.array(sorted(names), int)]
    terms = np.einsum("ktj,t->kj", components.flux_jy, coverage.time_shares) / noise_bias(analysis)
    reference_hz = observation.centre_frequency_hz
    powers = np.vander(observation.frequencies_hz / reference_hz - 1, terms.shape[1], increasing=True)
    polynomials = terms @ np.linalg.lstsq(powers, coverage.spectral_basis)[0].T
    polynomials[np.arange(terms.shape[1]) >= components.n_terms[:, None]] = 0
    ra, dec = observation.field.radec(components.directions)
    variances, axes = principal_moments(components.moments)
    minor, major = FWHM_PER_SIGMA * np.sqrt(variances.clip(0)).T
    east, north, _ = np.einsum(
        "kai,ki->ak", (tangent_frame(ra, dec) @ observation.field.frame.T)[..., :2], axes[..., 1]
    )
    return Sky.build(
        [names[k] for k in sorted(names)],
        ra,
        dec,
        polynomials[:, 0],
        reference_hz=reference_hz,
        spectral_terms=polynomials[:, 1:],
        logarithmic=False,
        major_rad=major,
        minor_rad=minor,
        position_angle_rad=np.arctan2(east, north) % np.pi,
    )


def _restored(diagnostics: ResidualDiagnostics, analysis: Analysis) -> Image:
    components, model = diagnostics.components, analysis.model
    return restore(
        diagnostics.image,
        restoring_beam(diagnostics.coverage, diagnostics.image.grid),
        np.vstack([components.directions, model.unlisted_directions]),
        np.r_[diagnostics.flux_jy, diagnostics.fit.hypothesis.unlisted_scale * model.unlisted_jy],
        np.vstack([components.moments, model.unlisted_moments]),
    )


def findings(analysis: Analysis, judged: list[Judged], caveats: list[Caveat]) -> Findings:
    observation = analysis.after.coverage.observation
    return Findings(
        _verdicts(judged, observation.field),
        _light_curves(judged, analysis),
        _summary(analysis),
        caveats,
        _missing(judged, analysis),
        _restored(analysis.before, analysis),
        _restored(analysis.after, analysis),
        observation.field,
        observation.centre_frequency_hz,
    )
