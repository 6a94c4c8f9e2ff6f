"""The sky that a list of detections implies, beside the calibration model."""

from dataclasses import dataclass, replace

import numpy as np

from antighost._types import Mask, Real
from antighost.instrument.observation import Observation
from antighost.measurement.fluxes import mean_on_fraction
from antighost.simulation.scenario import Scenario
from antighost.simulation.visibilities import Sources
from antighost.tools.vetting.matching import covering

# A detection says something of the flux scale if the model has this share of its brightest source there.
_CALIBRATOR_SHARE = 0.2
# With more than this many times its model's flux, a detection is a flare or a ghost in its own right.
_FLARE = 2.0


@dataclass(frozen=True, eq=False)
class DetectedSky:
    """The detections, followed by any flares of the scenario that were off throughout the image.

    `sources` have their spectra and times, for a flux of 1 Jy in the image. `detected_jy` is apparent, and
    for a flare that was off is what it had while on. `model_spectra` is the model's flux under each, as
    (source, channel), once the model is multiplied by `scale` to agree with the detections. `calibrator` is
    the detection that set the scale, if any did.
    """

    names: tuple[str, ...]
    n_detections: int
    sources: Sources
    detected_jy: Real
    model_spectra: Real
    scale: float
    calibrator: int | None

    @property
    def modelled_jy(self) -> Real:
        return self.model_spectra.mean(axis=1)

    @property
    def in_model(self) -> Mask:
        return (self.modelled_jy > 0) & (self.detected_jy <= _FLARE * self.modelled_jy)

    def unmodelled(self, true_jy: Real) -> Sources:
        """What the model lacks, if the sources have these fluxes."""
        spectra = true_jy[:, None] * self.sources.apparent_jy - self.model_spectra
        return replace(self.sources, apparent_jy=spectra).select(spectra.any(axis=1))


def _calibrator(detected_jy: Real, modelled_jy: Real, brightest_jy: float) -> int | None:
    """The bright model source with the median ratio of the two fluxes, weighted as the solve weights them."""
    bright = np.flatnonzero((modelled_jy >= _CALIBRATOR_SHARE * brightest_jy) & (detected_jy > 0))
    if not bright.size:
        return None
    bright = bright[np.argsort(detected_jy[bright] / modelled_jy[bright])]
    weight = np.cumsum(modelled_jy[bright] ** 2)
    return int(bright[np.searchsorted(weight, weight[-1] / 2)])


def _shapes(spectra: Real) -> Real:
    """Spectra with a mean of 1, and flat where there is no flux."""
    mean = spectra.mean(axis=1, keepdims=True)
    return np.divide(spectra, mean, out=np.ones_like(spectra), where=mean > 0)


def detected_sky(
    scenario: Scenario,
    imaged: Observation,
    names: tuple[str, ...],
    detections: Sources,
    resolution_rad: float,
    brightest_jy: float,
) -> DetectedSky:
    """`brightest_jy` is the model's brightest source. A detection has the beam's spectrum, or its model's."""
    model, detected_jy = scenario.modelled, detections.mean_apparent_jy
    frequencies = scenario.observation.frequencies_hz
    owner, model_spectra = (
        covering(detections, model.directions, resolution_rad),
        np.zeros((len(names), len(frequencies))),
    )
    np.add.at(model_spectra, owner[owner >= 0], model.apparent_jy[owner >= 0])
    modelled_jy = model_spectra.mean(axis=1)
    calibrator = _calibrator(detected_jy, modelled_jy, brightest_jy)
    scale = 1.0 if calibrator is None else float(detected_jy[calibrator] / modelled_jy[calibrator])

    power = np.stack([scenario.beam.power(detections.directions, f) for f in frequencies], axis=1)
    has_spectrum = (np.ptp(model_spectra, axis=1) > 1e-9 * modelled_jy) & (
        detected_jy <= _FLARE * scale * modelled_jy
    )
    sources = replace(detections, apparent_jy=_shapes(np.where(has_spectrum[:, None], model_spectra, power)))
    sky = DetectedSky(names, len(names), sources, detected_jy, scale * model_spectra, scale, calibrator)
    return sky if scenario.on_s is None else _with_flares(sky, scenario, imaged, resolution_rad)


def _with_flares(
    sky: DetectedSky, scenario: Scenario, imaged: Observation, resolution_rad: float
) -> DetectedSky:
    """A detected flare takes only its times from the scenario. One that was off is taken whole."""
    flares, found = scenario.left_out, sky.sources
    assert flares.on_mjd_s is not None
    timed, duty = np.isfinite(flares.on_mjd_s).any(axis=1), mean_on_fraction(imaged, flares)
    owner = covering(found, flares.directions, resolution_rad)
    on_mjd_s, spectra = np.tile([-np.inf, np.inf], (len(found), 1)), found.apparent_jy.copy()
    for flare in np.flatnonzero(timed & (duty > 0) & (owner >= 0)):
        i = owner[flare]
        if not sky.modelled_jy[i] and np.count_nonzero((owner == i) & (duty > 0)) == 1:
            on_mjd_s[i], spectra[i] = flares.on_mjd_s[flare], spectra[i] / duty[flare]
    unseen = np.flatnonzero(timed & (duty == 0))
    sources = Sources(
        np.vstack([found.directions, flares.directions[unseen]]),
        np.vstack([spectra, _shapes(flares.apparent_jy[unseen])]),
        np.concatenate([found.axes_rad, flares.axes_rad[unseen]]),
        np.vstack([on_mjd_s, flares.on_mjd_s[unseen]]),
    )
    return replace(
        sky,
        names=(*sky.names, *(scenario.unmodelled.names[i] for i in unseen)),
        sources=sources,
        detected_jy=np.r_[sky.detected_jy, flares.mean_apparent_jy[unseen]],
        model_spectra=np.pad(sky.model_spectra, [(0, len(unseen)), (0, 0)]),
    )
