"""Fig. 4: the artefact maps averaged over all baselines."""

from matplotlib.colors import AsinhNorm
from matplotlib.figure import Figure

from antighost.plots.style import PERCENT_OF_A2, Map, panels, show_map, title_panels

_TICKS = (-20, -5, -1, 0, 1, 5, 20)


def draw(maps: list[Map], shown_deg: float) -> Figure:
    figure, axes = panels(2, 1, 5.4, 8.4)
    top = max(abs(planes[0]).max() for planes, _ in maps)
    for panel, (planes, grid) in zip(axes, maps, strict=True):
        # Line ghosts are tens of times brighter than scattered ones: a linear scale would hide those.
        image = show_map(panel, planes[0], grid, shown_deg, PERCENT_OF_A2, norm=AsinhNorm(0.4, -top, top))
        ticks = [tick for tick in _TICKS if abs(tick) <= top]
        if image.colorbar:
            image.colorbar.set_ticks(ticks, labels=[f"{tick}".replace("-", "−") for tick in ticks])
            image.colorbar.minorticks_off()
    title_panels(axes, ["Full-complex", "Phase-only"])
    return figure
