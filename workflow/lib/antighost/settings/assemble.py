"""From validated blocks of settings to the objects that numerical code takes."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from antighost.errors import InputError
from antighost.formats.beam_image import read_beam
from antighost.instrument.beam import AiryBeam, Beam, GaussianBeam, NoBeam, OffsetBeam, StationBeam
from antighost.instrument.observation import Observation
from antighost.instrument.sky import Sky
from antighost.instrument.telescopes import lba_dipoles
from antighost.settings.schema import BeamBlock, SourceBlock


def make_beam(block: BeamBlock, observation: Observation, folder: Path = Path()) -> Beam:
    """Centred on the observation's pointing. The path of a FITS beam is relative to `folder`."""
    beam = _centred_beam(block, observation, folder)
    if observation.pointing is None or isinstance(beam, NoBeam):
        return beam
    return OffsetBeam(beam, observation.field, observation.pointing)


def _centred_beam(block: BeamBlock, observation: Observation, folder: Path) -> Beam:
    reference_hz = block.reference_mhz and 1e6 * block.reference_mhz
    if block.model == "gaussian" and block.fwhm_deg:
        return GaussianBeam(np.radians(block.fwhm_deg), reference_hz)
    if block.model == "airy":
        diameter_m = block.diameter_m or observation.array.dish_diameter_m
        if diameter_m is None:
            raise InputError(f"The layout {observation.array.name} gives no dish size: set beam.diameter_m.")
        return AiryBeam(diameter_m)
    if block.model in ("lba-inner", "lba-outer"):
        dipoles = lba_dipoles("inner" if block.model == "lba-inner" else "outer")
        return StationBeam.tracking(dipoles, observation, block.exponent)
    if block.model == "fits" and block.path:
        return read_beam(folder / Path(block.path).expanduser(), observation.frequencies_hz, reference_hz)
    return NoBeam()


def make_sky(sources: Sequence[SourceBlock], unnamed: str = "source") -> Sky:
    """Sources without a name are called `unnamed` and a number."""
    return Sky.build(
        [source.name or f"{unnamed}{number}" for number, source in enumerate(sources, 1)],
        np.radians([source.ra_deg for source in sources]),
        np.radians([source.dec_deg for source in sources]),
        [source.flux_jy for source in sources],
        reference_hz=[1e6 * (source.reference_mhz or np.nan) for source in sources],
        spectral_terms=np.reshape([source.spectral_index for source in sources], (-1, 1)),
        major_rad=np.radians([source.major_arcsec for source in sources]) / 3600,
        minor_rad=np.radians([s.major_arcsec if s.minor_arcsec is None else s.minor_arcsec for s in sources])
        / 3600,
        position_angle_rad=np.radians([source.position_angle_deg for source in sources]),
    )
