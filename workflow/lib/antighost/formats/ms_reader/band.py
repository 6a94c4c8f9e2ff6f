"""Every channel of a field's spectral windows, on one axis."""

from collections.abc import Mapping

import numpy as np

from antighost._types import Index, Mask, Real
from antighost.formats.ms_reader.axes import channel_axis
from antighost.formats.ms_reader.setups import Setup


def _layers(setups: Mapping[int, Setup], baselines: Mapping[int, Mask]) -> list[dict[int, Setup]]:
    """Groups of windows, none of which gives a baseline two values in one channel."""
    axis, layers = channel_axis(setups), list[dict[int, Setup]]()
    cells = {key: set(axis.cover(each.frequencies_hz, each.widths_hz)[1]) for key, each in setups.items()}

    def clash(one: int, other: int) -> bool:
        return bool(cells[one] & cells[other]) and bool((baselines[one] & baselines[other]).any())

    for key, setup in setups.items():
        free = next((layer for layer in layers if not any(clash(key, other) for other in layer)), None)
        if free is None:
            layers.append(free := {})
        free[key] = setup
    return layers


class Band:
    """Windows that average different baselines differently share the finest channels among them.

    Windows that overlap on the same baselines keep their own, so a frequency can come more than once.
    `baselines` says which each data description has. `windows` has a number for each channel.
    """

    def __init__(self, setups: Mapping[int, Setup], baselines: Mapping[int, Mask]) -> None:
        self.frequencies_hz, self.widths_hz = np.zeros(0), np.zeros(0)
        self.cells: dict[int, tuple[Index, Index, Real]] = {}
        """`Axis.cover` of each data description's channels."""
        for layer in _layers(setups, baselines):
            axis = channel_axis(layer)
            for key, setup in layer.items():
                channels, cells, shares = axis.cover(setup.frequencies_hz, setup.widths_hz)
                self.cells[key] = channels, len(self) + cells, shares
            self.frequencies_hz = np.r_[self.frequencies_hz, axis.centres]
            self.widths_hz = np.r_[self.widths_hz, axis.widths]
        self.windows = np.zeros(len(self), int)
        for key, (_, cells, _) in self.cells.items():
            self.windows[cells] = key

    def __len__(self) -> int:
        return len(self.frequencies_hz)

    @property
    def is_averaged(self) -> bool:
        """Whether any window's channel covers several of ours."""
        return any(len(channels) > len(np.unique(channels)) for channels, _, _ in self.cells.values())

    def channels_of(self, description: int) -> Index:
        """For each of a window's channels, the middle one of ours that it covers."""
        channels, cells, _ = self.cells[description]
        _, firsts, counts = np.unique(channels, return_index=True, return_counts=True)
        return cells[firsts + (counts - 1) // 2]
