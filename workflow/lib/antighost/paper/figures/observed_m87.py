"""M87's false counter-jet: as published, calibrated on a point, as predicted, and after `verify`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.colors import AsinhNorm
from matplotlib.figure import Figure

from antighost.plots.style import Map, panels, sky_extent

_TITLES = {
    "own": "M87, as published",
    "incomplete": "Calibrated on a point: a false counter-jet",
    "predicted": "Predicted from the jet alone",
    "verified": "After antighost verify",
}
_MAS = np.radians(1 / 3.6e6)


def draw(fluxes: pd.DataFrame, images: Sequence[Map]) -> Figure:
    figure, axes = panels(2, 2, 9.5, 5.1, sharex=True, sharey=True)
    scale, counter_jet_jy = AsinhNorm(0.01, vmin=0, vmax=1.5), fluxes.set_index("stage").counter_jet_jy
    for panel, (stage, title), (values, grid) in zip(axes.flat, _TITLES.items(), images, strict=True):
        extent = np.divide(sky_extent(grid), _MAS)
        shown = panel.imshow(
            values, origin="lower", extent=extent, cmap="inferno", norm=scale, interpolation="bilinear"
        )
        note = f"Counter-jet: {1000 * counter_jet_jy[stage]:.0f} mJy"
        panel.text(0.02, 0.04, note, color="white", fontsize=11, transform=panel.transAxes)
        panel.set(xlim=(16, -16), ylim=(-9, 9), yticks=[-5, 0, 5], xlabel="East (mas)", ylabel="North (mas)")
        panel.set_title(title, fontsize=12)
        panel.label_outer()
    figure.colorbar(shown, ax=axes, label="Jy per beam", ticks=[0, 0.01, 0.1, 1], format="%g", shrink=0.8)
    return figure
