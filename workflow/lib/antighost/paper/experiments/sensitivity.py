"""How far the w-term, remedies, noise and the beam move one snapshot's anti-ghost."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from antighost._types import Real
from antighost.instrument.beam import AiryBeam, Beam, NoBeam, StationBeam
from antighost.instrument.telescopes import LBA_INNER_DIAMETER_M, lba_dipoles
from antighost.paper.experiments.transient import TransientExperiment
from antighost.simulation.calibration import Corruption


def _anti_ghost(
    experiment: TransientExperiment, lm: Real, corruption: Corruption | None = None
) -> dict[str, float]:
    calibrated, directions = experiment.calibrate(lm, corruption), experiment.directions(lm)
    flux_jy = experiment.fit(calibrated, directions)[2]
    return {
        "percent": 100 * flux_jy / experiment.transient(lm).mean_apparent_jy[0],
        "corrected_jy": flux_jy / experiment.scenario.power(directions)[2],
        "unconverged_solutions": calibrated.n_unconverged,
    }


def w_term_loss(experiment: TransientExperiment, lm: Real, cuts_m: Sequence[float]) -> pd.DataFrame:
    """The anti-ghost in % of A₂ against the longest baseline imaged, all of them being calibrated.

    It is measured without a w-term, and with one both at the mirror point and where it comes to a focus.
    """
    flat, full = (
        experiment.varied(observation=replace(experiment.scenario.observation, w_term=on))
        for on in (False, True)
    )
    without, with_w = flat.calibrate(lm), full.calibrate(lm)
    directions = flat.directions(lm)
    a2 = experiment.transient(lm).mean_apparent_jy[0]
    rows = []
    for cut_m in cuts_m:
        flat_cut, full_cut = (each.imaged_to(cut_m) for each in (flat, full))
        focus = full_cut.directions(lm)[2]
        rows.append(
            {
                "max_baseline_m": cut_m,
                "no_w_term_percent": 100 * flat_cut.fit(without, directions)[2] / a2,
                "at_mirror_percent": 100 * full_cut.fit(with_w, directions)[2] / a2,
                "at_focus_percent": 100 * full_cut.fit(with_w, np.vstack([directions[:2], focus]))[2] / a2,
                "focus_offset_arcmin": 60 * np.degrees(np.linalg.norm(focus - directions[2])),
                "unconverged_solutions": without.n_unconverged + with_w.n_unconverged,
            }
        )
    return pd.DataFrame(rows)


@dataclass(frozen=True, kw_only=True)
class Variations:
    """The values to try, one setting at a time. `channels` over `bandwidth_mhz` serve `interval_channels`."""

    channels: int
    bandwidth_mhz: float
    interval_times: Sequence[int]
    interval_channels: Sequence[int]
    min_baseline_m: Sequence[float]
    noise_jy: Sequence[float]
    gain_phase_deg: Sequence[float]
    gain_amplitude: Sequence[float]
    realisations: int
    seed: int


def beam_models(experiment: TransientExperiment) -> dict[str, Beam]:
    """The field's own beam, and the others that a LOFAR low-band station might be given."""
    inner, outer = lba_dipoles("inner"), lba_dipoles("outer")
    return {
        "as configured": experiment.scenario.beam,
        "LBA inner": StationBeam.tracking(inner, experiment.scenario.observation),
        "LBA inner, squared": StationBeam.tracking(inner, experiment.scenario.observation, exponent=2),
        "LBA outer": StationBeam.tracking(outer, experiment.scenario.observation),
        "Airy": AiryBeam(LBA_INNER_DIAMETER_M),
        "none": NoBeam(),
    }


def _variants(
    experiment: TransientExperiment, variations: Variations, beams: Mapping[str, Beam]
) -> Iterator[tuple[str, float | str, TransientExperiment, Corruption | None]]:
    settings, observation = experiment.scenario.calibration, experiment.scenario.observation
    band = observation.centre_frequency_hz + 1e6 * variations.bandwidth_mhz * np.linspace(
        -0.5, 0.5, variations.channels
    )
    wide = experiment.varied(observation=replace(observation, frequencies_hz=band))
    for times in variations.interval_times:
        yield (
            "interval_times",
            times,
            experiment.varied(calibration=replace(settings, interval_times=times)),
            None,
        )
    for count in variations.interval_channels:
        yield (
            "interval_channels",
            count,
            wide.varied(calibration=replace(settings, interval_channels=count)),
            None,
        )
    for length in variations.min_baseline_m:
        yield (
            "min_baseline_m",
            length,
            experiment.varied(calibration=replace(settings, min_baseline_m=length)),
            None,
        )
    for noise in variations.noise_jy:
        yield "noise_jy", noise, experiment, Corruption(noise_jy=noise)
    for phase in variations.gain_phase_deg:
        yield "gain_phase_deg", phase, experiment, Corruption(gain_phase_rad=np.radians(phase))
    for amplitude in variations.gain_amplitude:
        yield "gain_amplitude", amplitude, experiment, Corruption(gain_amplitude=amplitude)
    for name, beam in beams.items():
        yield "beam", name, experiment.varied(beam=beam), None


def remedies(
    experiment: TransientExperiment, lm: Real, variations: Variations, beams: Mapping[str, Beam]
) -> pd.DataFrame:
    """The anti-ghost for each value tried. Random effects give the mean and scatter of their realisations."""
    rows = []
    for setting, value, variant, corruption in _variants(experiment, variations, beams):
        seeds = range(variations.seed, variations.seed + variations.realisations)
        draws = [None] if corruption is None else [replace(corruption, seed=seed) for seed in seeds]
        outcomes = pd.DataFrame(_anti_ghost(variant, lm, draw) for draw in draws)
        rows.append(
            {
                "setting": setting,
                "value": value,
                "percent_of_a2": outcomes.percent.mean(),
                "scatter_percent": outcomes.percent.std(),
                "corrected_jy": outcomes.corrected_jy.mean(),
                "unconverged_solutions": outcomes.unconverged_solutions.sum(),
            }
        )
    return pd.DataFrame(rows)
