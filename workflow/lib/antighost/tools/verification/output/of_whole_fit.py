"""The findings of a whole fit."""

import numpy as np

from antighost.instrument.coordinates import tangent_frame
from antighost.instrument.sky import Sky
from antighost.jointfit.diagnostics import ResidualDiagnostics
from antighost.jointfit.images import restore, restoring_beam
from antighost.jointfit.sky.components import FWHM_PER_SIGMA, principal_moments
from antighost.measurement.imaging.restoring import Image
from antighost.tools.verification.judge.caveats import Caveat, noise_bias
from antighost.tools.verification.judge.verdicts import Judged
from antighost.tools.verification.output.findings import Findings, counted, extent_of, size_of
from antighost.tools.verification.output.removers import WholeRemover
from antighost.tools.verification.output.repair import FittedGains
from antighost.tools.verification.search.analysis import Analysis


def _summary(analysis: Analysis) -> dict[str, str]:
    after, intervals = analysis.after, analysis.intervals
    coverage, hypothesis, grid = after.coverage, after.fit.hypothesis, after.image.grid
    observation = coverage.observation
    n_channels = observation.shape[1] // coverage.n_hands
    mode = hypothesis.gain_model.description
    if coverage.n_hands > 1:
        mode += ", for each hand apart"
    scale = hypothesis.model_scale(coverage) / noise_bias(analysis)

    summary = {
        "Data": size_of(observation, n_channels),
        "Fit": "all gains and sources together",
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
        "Searched": extent_of(grid),
    }
    if analysis.scale.floor >= 0.0005:
        summary["Systematic floor"] = f"{analysis.scale.floor:.1%} of each flux, which the errors include"
    if analysis.choice:
        summary["Shifted sky"] = {
            "fit": "rejected, since it fits worse",
            "model": "fits equally, but contradicts the model's fluxes",
            "raw": "fits equally, but contradicts the model's fluxes in DATA",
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
    after, rows = analysis.after, {each.row.name: each.row for each in judged}
    return Findings(
        observation=after.coverage.observation,
        judged=judged,
        live=after.sweep.weights.sum(axis=1) > 0,
        summary=_summary(analysis),
        caveats=caveats,
        missing=_missing(judged, analysis),
        before=_restored(analysis.before, analysis),
        after=_restored(after, analysis),
        gains=(gains := FittedGains(analysis)),
        remover=WholeRemover(gains),
        calibrator=after.components.directions[after.components.calibrator],
        culprits={each.parent: rows[each.parent].fitted for each in judged if each.parent},
    )
