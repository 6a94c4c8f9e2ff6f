"""A Measurement Set's sampling, as a scenario reads it."""

from antighost.formats.ms_reader import ObservedField
from antighost.instrument.origin import Origin


def read_observation(path, *, field=None, spectral_window=None, ignore_flags=False, max_channels=4):
    observed = ObservedField(path, field=field, spectral_window=spectral_window)
    origin = Origin.coarse(observed.times, observed.channels, len(observed.times), max_channels)
    return observed.read(origin, ignore_flags=ignore_flags)
