"""What calibration would have put at each detection, found by calibrating the sky that they imply."""

from dataclasses import dataclass, replace

import numpy as np

from antighost._types import Complex, Mask, Real
from antighost.instrument.sky import Sky
from antighost.measurement.focus import Focus
from antighost.measurement.peaks import MOST_COMPONENTS, CleanedSky
from antighost.simulation.artefacts import simulate_artefacts
from antighost.simulation.calibration import solve_weights
from antighost.simulation.scenario import Scenario
from antighost.simulation.solve.stefcal import warn_unconverged
from antighost.simulation.visibilities import Progress, part_of, visibilities
from antighost.tools.prediction.candidates import MIRRORS, Candidate, Groups, candidates
from antighost.tools.vetting.detected_sky import DetectedSky
from antighost.tools.vetting.matching import Match, ghosts_at

_MOST_ROUNDS = 5
_SETTLED = 0.02
_MOST_RESTORED = 4.0


@dataclass(frozen=True, eq=False)
class Evidence:
    """Apparent, integrated fluxes for each detection. Those of the model are on the detections' scale.

    `excess_jy` is what was detected less what the model has there, `predicted_jy` what calibration adds, and
    `true_jy` the unmodelled flux that would give the detection. `ghosts` are the named ghosts on which some
    lie. `calibrator_jy` is the true flux that holds the gains, and `model_jy` the same as the model states
    it.
    """

    names: tuple[str, ...]
    in_model: Mask
    excess_jy: Real
    predicted_jy: Real
    sigma_jy: Real
    true_jy: Real
    ghosts: dict[int, Candidate]
    calibrator_jy: float
    model_jy: float
    n_antennas: int


def _scaled(model: Sky, scale: float) -> Sky:
    terms = model.spectral_terms * np.where(model.logarithmic, 1.0, scale)[:, None]
    return replace(model, flux_jy=scale * model.flux_jy, spectral_terms=terms)


def _rms_jy(scenario: Scenario, model: Complex) -> float:
    """The point source that would hold the gains as firmly as the model does."""
    weights = solve_weights(scenario.observation, scenario.calibration)
    return float(
        np.sqrt(
            np.average(np.abs(model) ** 2, weights=weights if weights is not None and weights.any() else None)
        )
    )


def _components(sky: DetectedSky, groups: Groups, excess_jy: Real, matches: dict[int, Match]) -> Real:
    """What CLEAN takes out. Faint detections are not: a sidelobe would take the flux of its own source."""
    by_rank = sorted(matches.values(), key=lambda match: -match.ghost.rank_jy)
    parents = dict.fromkeys([int(excess_jy.argmax()), *(match.ghost.parent for match in by_rank)])
    parent_directions = sky.sources.directions[list(parents)][: MOST_COMPONENTS // 4]
    return np.vstack([parent_directions, groups.directions[:MIRRORS], *(m.direction for m in by_rank)])[
        :MOST_COMPONENTS
    ]


def _predicted_jy(
    cleaned: CleanedSky, sky: DetectedSky, peak_fraction: Real, matches: dict[int, Match]
) -> Real:
    """The peak at each source, as the integrated flux that a source finder would make of it.

    Noise moves a detection off its ghost, and may hide that the ghost has its parent's size.
    """
    on_ghosts, count = list(matches), len(sky.sources)
    peaks = cleaned.peak_jy(
        np.vstack([sky.sources.directions, *(match.direction for match in matches.values())])
    )
    flux = peaks[:count] / peak_fraction
    for i, at_focus in zip(on_ghosts, peaks[count:], strict=True):
        excess_jy = sky.detected_jy[i] - sky.modelled_jy[i]
        peak = max(peaks[i], at_focus, key=lambda jy: jy * np.sign(excess_jy))
        fractions = peak_fraction[i], min(peak_fraction[i], peak_fraction[matches[i].ghost.parent])
        flux[i] = np.clip(excess_jy, *sorted(peak / fraction for fraction in fractions))
    return flux


def gather(
    scenario: Scenario,
    sky: DetectedSky,
    groups: Groups,
    focus: Focus,
    *,
    noise_jy: Real,
    position_error_rad: Real,
    tolerance: float,
    progress: Progress,
) -> Evidence:
    """Each round calibrates the sky as it is thought to be, and takes what that adds out of the detections.

    A ghost's own flux so goes to zero, and a real source regains what calibration took from it.
    """
    count, excess_jy = sky.n_detections, sky.detected_jy - sky.modelled_jy
    errors_rad = np.pad(position_error_rad, (0, len(excess_jy) - count))
    ghosts = candidates(groups, sky.sources.directions, excess_jy.clip(0))
    matches = ghosts_at(ghosts, sky.sources.with_flux(excess_jy), errors_rad, focus)
    matches = {i: match for i, match in matches.items() if i < count and not sky.in_model[i]}
    components, peak_fraction = (
        _components(sky, groups, excess_jy, matches),
        focus.peak_fraction(sky.sources.axes_rad).clip(1e-3),
    )

    scenario = replace(scenario, model=_scaled(scenario.model, sky.scale))
    model = visibilities(scenario.observation, scenario.modelled, part_of(progress, 0.0, 0.2))
    true_jy, modelled_jy = sky.detected_jy.clip(0), sky.modelled_jy * sky.in_model
    for done in range(_MOST_ROUNDS):
        this_round = part_of(progress, 0.2 + 0.8 * done / _MOST_ROUNDS, 0.2 + 0.8 * (done + 1) / _MOST_ROUNDS)
        artefacts = simulate_artefacts(scenario, sky.unmodelled(true_jy), model=model, progress=this_round)
        cleaned = CleanedSky(artefacts.imaged, artefacts.values, focus, components)
        predicted_jy = _predicted_jy(cleaned, sky, peak_fraction, matches)
        solutions, before_jy = (artefacts.n_unconverged, artefacts.n_solutions), true_jy
        del artefacts, cleaned
        true_jy = np.clip(sky.detected_jy - predicted_jy, 0, _MOST_RESTORED * sky.detected_jy.clip(0))
        true_jy[count:] = sky.detected_jy[count:]
        if scenario.calibration.mode == "full-complex" and true_jy @ modelled_jy > 0:
            # Such a solve gives any sky the model's scale, so nothing else holds that.
            true_jy[sky.in_model] *= modelled_jy @ modelled_jy / (true_jy @ modelled_jy)
        if np.all(np.abs(true_jy - before_jy) <= _SETTLED * np.abs(sky.detected_jy)):
            break
    warn_unconverged(*solutions)

    scaled_jy = _rms_jy(scenario, model)
    gain = 1.0 if sky.calibrator is None else true_jy[sky.calibrator] / sky.modelled_jy[sky.calibrator]
    return Evidence(
        names=sky.names,
        in_model=sky.in_model[:count],
        excess_jy=excess_jy[:count],
        predicted_jy=predicted_jy[:count],
        sigma_jy=np.hypot(noise_jy, tolerance * predicted_jy[:count]),
        true_jy=(true_jy - sky.modelled_jy)[:count],
        ghosts={i: match.ghost for i, match in matches.items()},
        calibrator_jy=scaled_jy * gain,
        model_jy=scaled_jy / sky.scale,
        n_antennas=scenario.observation.array.n_antennas,
    )
