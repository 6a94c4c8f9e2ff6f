"""Transients injected into a real VLA scan: their ghosts and lost flux, against the prediction."""

import pandas as pd
from matplotlib.figure import Figure

from antighost.plots.style import legend_below, panels, title_panels

_LINEAR_UP_TO = 0.03


def draw(injections: pd.DataFrame) -> Figure:
    figure, axes = panels(1, 2, 9, 4.9)
    stages = ("predicted", "before", "after")
    quantities = {
        "ghost": {stage: injections[f"ghost_{stage}"] for stage in stages},
        "transient": {stage: injections.flux - injections[f"transient_{stage}"] for stage in stages},
    }
    undecided = injections.transient_verdict != "real"
    for panel, (name, values) in zip(axes, quantities.items(), strict=True):
        predicted, after, error = values["predicted"], values["after"], injections[f"{name}_error"].median()
        line = sorted([predicted.min(), predicted.max(), 0, _LINEAR_UP_TO])
        panel.axhspan(-3 * error, 3 * error, color="0.9", label="± 3σ about zero")
        panel.plot(line, line, color="black", linewidth=0.8, label="As predicted")
        panel.plot(predicted, values["before"], "o", color="#d9730d", markersize=3.5, label="As calibrated")
        panel.plot(
            predicted[~undecided], after[~undecided], "s", color="#1f5fa8", markersize=3, label="After verify"
        )
        panel.plot(
            predicted[undecided],
            after[undecided],
            "x",
            color="#1f5fa8",
            markersize=4,
            label="After verify, transient not called real",
        )
        for set_scale, axis in ((panel.set_xscale, panel.xaxis), (panel.set_yscale, panel.yaxis)):
            set_scale("symlog", linthresh=_LINEAR_UP_TO)
            axis.set_major_formatter("{x:g}")
        panel.set(xlabel="Predicted (calibrator = 1)", ylabel="Measured (calibrator = 1)")
    title_panels(axes, ["The anti-ghost's flux", "The flux that the transient loses"])
    legend_below(axes[0], 5, figure)
    return figure
