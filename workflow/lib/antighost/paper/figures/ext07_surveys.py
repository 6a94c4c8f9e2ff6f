"""What a transient loses in each survey, and its ghost, against its share of the model's flux."""

import pandas as pd
from matplotlib.figure import Figure

from antighost.plots.style import legend_below, panels, title_panels

_QUANTITIES = {"lost": "Flux that the transient loses", "ghost": "Its brightest mirror ghost"}
_MODEL_STYLES = ("o-", "s--")
_LINEAR_BELOW_PERCENT = 0.01


def draw(table: pd.DataFrame) -> Figure:
    figure, axes = panels(1, 2, 10, 4.6, sharey=True)
    surveys, models = list(table.survey.unique()), list(table.model.unique())
    for panel, quantity in zip(axes, _QUANTITIES, strict=True):
        for (survey, model), rows in table.groupby(["survey", "model"], sort=False):
            colour, style = f"C{surveys.index(survey)}", _MODEL_STYLES[models.index(model)]
            least, median, most = (rows[f"{quantity}{suffix}_percent"] for suffix in ("_least", "", "_most"))
            name = f"{survey}, model of {model}".replace("$", r"\$")
            panel.plot(rows.share, median, style, color=colour, markersize=4, label=name)
            panel.fill_between(rows.share, least, most, color=colour, alpha=0.12, linewidth=0)
        panel.set_xscale("log")
        panel.set_yscale("symlog", linthresh=_LINEAR_BELOW_PERCENT, linscale=0.5)
        panel.set(xlabel="The transient's apparent flux over the model's", ylabel="% of the transient's flux")
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_formatter("{x:g}")
        panel.tick_params(labelleft=True)
        panel.grid(color="0.92")
    title_panels(axes, _QUANTITIES.values())
    legend_below(axes[0], len(surveys), figure)
    return figure
