"""How far the w-term, remedies, noise and the beam move one snapshot's anti-ghost."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from antighost._types import Real
from antighost.instrument.beam import AiryBeam, Beam, NoBeam, StationBeam
from antighost.instrument.telescopes import LBA_INNER_DIAMETER_M, lba_dipoles
from antighost.measurement.focus import Focus
from antighost.paper.experiments.transient import TransientField
from antighost.simulation.calibration import Corruption


def _anti_ghost(field: TransientField, lm: Real, corruption: Corruption | None = None) -> dict[str, float]:
    calibrated, directions = field.calibrate(lm, corruption), field.directions(lm)
    flux_jy = field.fit(calibrated, directions)[2]
    return {
        "percent": 100 * flux_jy / field.transient(lm).mean_apparent_jy[0],
        "corrected_jy": flux_jy / field.power(directions)[2],
        "unconverged_solutions": calibrated.n_unconverged,
    }


def w_term_loss(field: TransientField, lm: Real, cuts_m: Sequence[float]) -> pd.DataFrame:
    """The anti-ghost in % of A₂ against the longest baseline imaged, all of them being calibrated.

    It is measured without a w-term, and with one both at the mirror point and where it comes to a focus.
    """
    flat, full = (replace(field, observation=replace(field.observation, w_term=on)) for on in (False, True))
    without, with_w = flat.calibrate(lm), full.calibrate(lm)
    directions = field.directions(lm)
    a2 = field.transient(lm).mean_apparent_jy[0]
    rows = []
    for cut_m in cuts_m:
        flat_cut, full_cut = (replace(each, max_baseline_m=cut_m) for each in (flat, full))
        focus = Focus(full.observation.within(longest_m=cut_m)).brightest(2 * directions[0] - directions[1])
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
class Trials:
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


def beam_models(field: TransientField) -> dict[str, Beam]:
    """The field's own beam, and the others that a LOFAR low-band station might be given."""
    inner, outer = lba_dipoles("inner"), lba_dipoles("outer")
    return {
        "as configured": field.beam,
        "LBA inner": StationBeam.tracking(inner, field.observation),
        "LBA inner, squared": StationBeam.tracking(inner, field.observation, exponent=2),
        "LBA outer": StationBeam.tracking(outer, field.observation),
        "Airy": AiryBeam(LBA_INNER_DIAMETER_M),
        "none": NoBeam(),
    }


def _variants(
    field: TransientField, trials: Trials, beams: Mapping[str, Beam]
) -> Iterator[tuple[str, float | str, TransientField, Corruption | None]]:
    settings, observation = field.settings, field.observation
    band = observation.centre_frequency_hz + 1e6 * trials.bandwidth_mhz * np.linspace(
        -0.5, 0.5, trials.channels
    )
    wide = replace(field, observation=replace(observation, frequencies_hz=band))
    for times in trials.interval_times:
        yield "interval_times", times, replace(field, settings=replace(settings, interval_times=times)), None
    for count in trials.interval_channels:
        yield (
            "interval_channels",
            count,
            replace(wide, settings=replace(settings, interval_channels=count)),
            None,
        )
    for length in trials.min_baseline_m:
        yield (
            "min_baseline_m",
            length,
            replace(field, settings=replace(settings, min_baseline_m=length)),
            None,
        )
    for noise in trials.noise_jy:
        yield "noise_jy", noise, field, Corruption(noise_jy=noise)
    for phase in trials.gain_phase_deg:
        yield "gain_phase_deg", phase, field, Corruption(gain_phase_rad=np.radians(phase))
    for amplitude in trials.gain_amplitude:
        yield "gain_amplitude", amplitude, field, Corruption(gain_amplitude=amplitude)
    for name, beam in beams.items():
        yield "beam", name, replace(field, beam=beam), None


def remedies(field: TransientField, lm: Real, trials: Trials, beams: Mapping[str, Beam]) -> pd.DataFrame:
    """The anti-ghost for each value tried. Random effects give the mean and scatter of their realisations."""
    rows = []
    for setting, value, variant, corruption in _variants(field, trials, beams):
        seeds = range(trials.seed, trials.seed + trials.realisations)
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
