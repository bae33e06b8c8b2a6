"""The Pareto curves among the answers to a file of properties."""

from collections.abc import Sequence
from itertools import cycle

from matplotlib.axes import Axes

from opsl_param.api.plots import style
from opsl_param.api.properties.results import PropertyResult
from opsl_param.support.errors import InputError


def draw_curves(results: Sequence[PropertyResult]) -> Axes:
    curves = [result for result in results if result.points]
    if not curves:
        raise InputError("none of the answers is a Pareto curve, so there is nothing to draw")
    axes = style.new_axes()
    for result, colour in zip(curves, cycle(style.LINE_COLOURS), strict=False):
        across, up = ([float(point[axis]) for point in result.points or ()] for axis in (0, 1))
        axes.plot(
            across, up, marker="o", markersize=4, color=colour, label=style.literal(result.name or result.property)
        )
    axes.legend(frameon=False, fontsize=9)
    axes.set(xlabel="first objective", ylabel="second objective")
    axes.grid(color=style.PALE, linewidth=0.6)
    return axes
