"""The spiral under the squared station beam, beside the configured beam."""

from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from antighost.paper.experiments.spiral import by_step, crossings_deg
from antighost.plots.style import RATIO, panels, title_panels

_COLOURS = ("tab:blue", "tab:orange", "tab:green", "tab:purple")
_CONFIGURED = "0.6"
_RADIUS = "$r$ (degrees)"
_AROUND_THE_CROSSINGS_DEG = 0.6


def _corrected_fluxes(axes: Axes, spiral: pd.DataFrame, colour: str) -> None:
    for source, style in (("unmodelled", "--"), ("anti_ghost", "-")):
        rows = spiral[spiral.source == source]
        axes.plot(rows.r_deg, rows.measured_intrinsic_jy, style, color=colour, linewidth=1.1)


def draw(spiral: pd.DataFrame, squared: pd.DataFrame, day: pd.DataFrame, calibrator_power: float) -> Figure:
    spirals = dict(list(squared.groupby("hours_later")))
    rows = 1 + -(-len(spirals) // 2)
    figure, grid = panels(rows, 2, 9.0, 0.4 + 2.6 * rows, squeeze=False)
    through_the_day, ratios, *others = grid.flat

    through_the_day.plot(day.hours_later, day.calibrator_power, color="black")
    through_the_day.axhline(calibrator_power, color="black", linestyle=":", label="The authors' value")
    through_the_day.axhline(spiral.beam[spiral.source == "modelled"].iloc[0], color=_CONFIGURED)
    through_the_day.set(
        xlim=(0, 24), xlabel="Sidereal hours after the start", ylabel="Beam at the calibrator"
    )

    steps = by_step(spiral)
    ratios.plot(steps.r_deg, steps.ratio, color=_CONFIGURED, linewidth=2, label="Configured beam")
    ratios.axhline(1, color="black", linewidth=0.6)
    crossings = crossings_deg(steps.r_deg, steps.ratio)
    titles = ["Squared station beam through the day", "Where the apparent fluxes cross"]
    for panel, (hours, fluxes), colour in zip(others, spirals.items(), cycle(_COLOURS), strict=False):
        steps = by_step(fluxes)
        found = crossings_deg(steps.r_deg, steps.ratio)
        crossings += found
        through_the_day.plot(hours, calibrator_power, "o", color=colour)
        ratios.plot(steps.r_deg, steps.ratio, color=colour, label=f"Squared beam, {hours:.1f} h")
        ratios.plot(found[-1:], [1] * len(found[-1:]), "o", color=colour)
        _corrected_fluxes(panel, spiral, _CONFIGURED)
        _corrected_fluxes(panel, fluxes, colour)
        panel.set_yscale("log", nonpositive="mask")
        panel.set(xlim=(0, steps.r_deg.max()), xlabel=_RADIUS, ylabel="Beam-corrected flux (Jy)")
        panel.sharey(others[0])
        titles.append(f"Squared beam, {hours:.1f} h after the start")
    ratios.set(xlabel=_RADIUS, ylabel=RATIO)
    if crossings:
        limits = min(crossings) - _AROUND_THE_CROSSINGS_DEG, max(crossings) + _AROUND_THE_CROSSINGS_DEG
        ratios.set(xlim=limits, ylim=(0.85, 1.15))
    if spirals:
        others[0].plot([], [], "--", color="black", label="Unmodelled source")
        others[0].plot([], [], color="black", label="Anti-ghost")
    for unused in others[len(spirals) :]:
        unused.set_axis_off()
    title_panels(grid.flat[: len(titles)], titles)
    figure.legend(loc="outside lower center", ncols=4)
    return figure
