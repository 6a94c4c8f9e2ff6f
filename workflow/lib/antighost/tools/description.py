"""What was simulated, in the units that users think in."""

import numpy as np

from antighost._types import Index
from antighost.instrument.beam import AiryBeam, Beam, GaussianBeam, ImageBeam, OffsetBeam, StationBeam
from antighost.instrument.origin import Cells
from antighost.simulation.intervals import channel_solutions, time_solutions
from antighost.simulation.scenario import Scenario
from antighost.simulation.solve.settings import Calibration
from antighost.simulation.weighting import Imaging

_OBJECTIVES = {"least-squares": "least squares", "casa": "as in CASA", "quartical": "as in QuartiCal"}


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _joined(*parts: str | bool | None) -> str:
    return "; ".join(part for part in parts if isinstance(part, str) and part)


def _baselines(limits: Calibration | Imaging) -> str:
    said = [
        f"{word} {value:,g} {unit}"
        for key, unit in (("baseline_m", "m"), ("baseline_lambda", "λ"), ("uvw_m", "m in uvw"))
        for end, word in (("min", "from"), ("max", "up to"))
        if (value := getattr(limits, f"{end}_{key}", None))
    ]
    return f"baselines {', '.join(said)}" if said else "all baselines"


def _beam(beam: Beam) -> str:
    match beam:
        case OffsetBeam(inner, _, pointing):
            ra_deg, dec_deg = np.degrees([pointing.ra_rad, pointing.dec_rad])
            return f"{_beam(inner)}; pointed at RA {ra_deg:.4f}°, Dec {dec_deg:.4f}°"
        case GaussianBeam(fwhm_rad, reference_hz):
            where = f"{reference_hz / 1e6:g} MHz" if reference_hz else "every frequency"
            return f"Gaussian, {np.degrees(fwhm_rad):.4g}° wide at {where}"
        case AiryBeam(diameter_m):
            return f"Airy, of a {diameter_m:g} m dish"
        case ImageBeam(_, _, frequencies_hz):
            return "FITS image, " + (
                "the same at every frequency" if frequencies_hz is None else "narrowing with frequency"
            )
        case StationBeam():
            return "LOFAR station"
    return "none"


def _interval(cells: Cells, solutions: Index, noun: str, unit: str, scale: float) -> str:
    """The solution with the most members. A lone channel may have no width."""
    members = np.flatnonzero(solutions == np.bincount(solutions).argmax())
    if len(cells) == 1 and cells.typical_width <= 1 and noun == "channel":
        return _count(1, noun)
    span = np.ptp(cells.centres[members]) + cells.typical_width
    return f"{span / scale:,.5g} {unit} ({_count(len(members), noun)})"


def _observation(scenario: Scenario) -> str:
    observation = scenario.observation
    times, channels = observation.sampling.times, observation.sampling.channels
    band = (
        f"{channels.start / 1e6:.6g} to {channels.end / 1e6:.6g}"
        if len(channels) > 1
        else f"{channels.centres[0] / 1e6:.6g}"
    )
    scans = f" in {times.parts[-1] + 1:,} scans" if times.parts[-1] else ""
    return _joined(
        _count(observation.array.n_antennas, "antenna"),
        f"{_count(len(times), 'time step')} of {times.typical_width:.4g} s{scans}",
        f"{_count(len(channels), 'channel')}, {band} MHz",
        not observation.w_term and "no w-term",
    )


def _sky(scenario: Scenario) -> str:
    kind = "apparent" if scenario.model_is_apparent else "intrinsic"
    flares = 0 if scenario.on_s is None else int(np.isfinite(scenario.on_s).any(axis=1).sum())
    return _joined(
        f"{_count(len(scenario.model), 'source')} with {kind} fluxes",
        f"{scenario.modelled.mean_apparent_jy.sum():.4g} Jy apparent in all",
        flares > 0 and f"{_count(flares, 'unmodelled source')} with on_s",
    )


def _solve(scenario: Scenario) -> str:
    settings, origin = scenario.calibration, scenario.observation.sampling
    of_time = time_solutions(settings, origin.times, np.arange(len(origin.times)))
    of_channel = channel_solutions(settings, origin.channels, np.arange(len(origin.channels)))
    return _joined(
        f"{settings.mode}, {_OBJECTIVES[settings.objective]}",
        f"solutions of {_interval(origin.times, of_time, 'step', 's', 1)} "
        f"× {_interval(origin.channels, of_channel, 'channel', 'MHz', 1e6)}",
        _baselines(settings),
        settings.unit_weights and "unit weights",
        settings.uses_autocorrelations and "with autocorrelations",
        settings.normalise and "gains normalised",
        settings.interpolation != "none" and f"{settings.interpolation} interpolation",
        settings.changes_weights and "weights calibrated",
    )


def _image(imaging: Imaging) -> str:
    weights = {"briggs": f"Briggs {imaging.robust:g}"}.get(imaging.weighting, imaging.weighting) + " weights"
    if imaging.weighting != "natural":
        weights += f" on {imaging.size}² pixels of {3600 * np.degrees(imaging.pixel_rad or 0):.4g}″"
    steps = imaging.time_steps
    return _joined(weights, _baselines(imaging), steps and f"time steps {steps[0]} to {steps[1] - 1}")


def describe(scenario: Scenario) -> dict[str, str]:
    """Lines for people, by their headings."""
    observation, corruption = scenario.observation, scenario.corruption
    lines = {
        "Observation": _observation(scenario),
        "Beam": _beam(scenario.beam),
        "Model": _sky(scenario),
        "Solve": _solve(scenario),
        "Image": _image(scenario.imaging),
    }
    if corruption:
        lines["Errors"] = (
            f"noise {corruption.noise_jy:g} Jy a visibility; gains "
            f"{np.degrees(corruption.gain_phase_rad):g}° and {corruption.gain_amplitude:.1%}"
        )
    if not observation.sampling.is_exact:
        lines["Sampled"] = (
            f"at {_count(observation.shape[0], 'time step')} and {_count(observation.shape[1], 'channel')}"
        )
    return lines
