"""A region of one constant as intervals on a line, and of two as an area."""

from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from opsl_param.api.plots import style
from opsl_param.api.plots.sampling import Range, floats, visible_range
from opsl_param.api.questions.regions import Region
from opsl_param.checking.regions.partitions import ConstantRanges
from opsl_param.support.arrays import Floats
from opsl_param.support.errors import InputError, listing
from opsl_param.support.numbers.algebraic import approximate
from opsl_param.support.numbers.rationals import to_float
from opsl_param.symbolic.sentences.conditions import substitute
from opsl_param.symbolic.sentences.intervals import RealInterval, intervals_of

_LINES = 150  # in each direction; on each the region is found exactly
_REACH = 2  # cells


def draw_region(region: Region) -> Axes:
    if len(region.parameters) not in (1, 2):
        raise InputError(f"a picture needs one or two open constants, and the model has {listing(region.parameters)}")
    keys = [Patch(color=style.BLUE, label="holds"), Patch(color=style.PALE, label="fails")]
    if region._whole is None:
        ranges = [visible_range(variable, region._domain) for variable in region._names]
        axes = _line(region, ranges[0]) if len(ranges) == 1 else _area(region, ranges)
    else:
        axes = _boxes(region, region._whole)
        keys.append(Patch(color=style.ORANGE, label="undecided"))
    style.label_axes(axes, region.parameters.values())
    axes.set_title(style.literal(region.formula, 62), fontsize=9)
    axes.figure.legend(handles=keys, loc="outside lower right", ncols=len(keys), frameon=False, fontsize=9)
    return axes


def _boxes(region: Region, whole: ConstantRanges) -> Axes:
    """The undecided band is what shows of the whole box between the others."""

    def outline(box: ConstantRanges) -> list[tuple[float, float]]:
        (left, right), (bottom, top) = [*((float(low), float(high)) for low, high in box.values()), (0, 1)][:2]
        return [(left, bottom), (right, bottom), (right, top), (left, top)]

    axes = style.new_axes(4.4 if len(whole) == 2 else 1.7)
    for boxes, colour in (([whole], style.ORANGE), (region.inside, style.BLUE), (region.outside, style.PALE)):
        axes.add_collection(
            PolyCollection(list(map(outline, boxes or ())), color=colour, linewidths=0, antialiased=False)
        )
    (left, bottom), _, (right, top), _ = outline(whole)
    axes.set(xlim=(left, right), ylim=(bottom, top))
    if len(whole) == 1:
        axes.set(yticks=[])
        axes.spines["left"].set_visible(False)
    return axes


def _line(region: Region, whole: Range) -> Axes:
    axes, (left, right) = style.new_axes(1.7), floats(whole)
    axes.plot([left, right], [0, 0], color=style.PALE, linewidth=7, solid_capstyle="butt")
    for low, high, includes_low, includes_high in region.intervals or []:
        ends = [left if low is None else float(low), right if high is None else float(high)]
        axes.plot(ends, [0, 0], color=style.BLUE, linewidth=7, solid_capstyle="butt")
        for end, included in ((low, includes_low), (high, includes_high)):
            if end is not None:
                axes.plot(
                    float(end),
                    0,
                    "o",
                    color=style.BLUE,
                    markerfacecolor=style.BLUE if included else "white",
                    markersize=11,
                )
                axes.annotate(
                    f"{float(end):.4g}", (float(end), 0), (0, 10), textcoords="offset points", ha="center", fontsize=9
                )
    axes.set(yticks=[], ylim=(-0.6, 1.2))
    axes.spines["left"].set_visible(False)
    return axes


def _area(region: Region, ranges: list[Range]) -> Axes:
    axes, (xs, ys) = style.new_axes(4.4), (_lines(span) for span in ranges)
    across, up = region._names
    for condition, colour in ((region._domain, style.PALE), (region._condition, style.BLUE)):
        rows = [intervals_of(substitute(condition, {up: y}), across) for y in ys]
        columns = [intervals_of(substitute(condition, {across: x}), up) for x in xs]
        by_row = np.array([_depths(row, floats(xs)) for row in rows])
        by_column = np.array([_depths(column, floats(ys)) for column in columns]).T
        depths = np.where(abs(by_row) < abs(by_column), by_row, by_column)
        if depths.max() > 0:
            axes.contourf(floats(xs), floats(ys), depths, levels=[0, 2 * _REACH], colors=[colour])
        thin = [*_single_points(rows, ys), *(point[::-1] for point in _single_points(columns, xs))]
        axes.plot(*np.reshape(thin, (-1, 2)).T, ".", color=colour, markersize=3)
    axes.set(xlim=floats(ranges[0]), ylim=floats(ranges[1]))
    return axes


def _lines(whole: Range) -> list[fmpq]:
    """Evenly spaced. The outermost lie just inside the range, as a constant's range is open."""
    low, high = whole
    margin = (high - low) / 10**6
    return [low + margin + (high - low - 2 * margin) * fmpq(i, _LINES - 1) for i in range(_LINES)]


def _depths(holding: Sequence[RealInterval], points: Floats) -> Floats:
    """How many cells inside the nearest edge each point lies; negative outside. So the contour at 0 runs through
    the exact crossings, however coarse the grid is."""
    depths = np.full(len(points), -np.inf)
    for span in holding:
        low = -np.inf if span.low is None else to_float(approximate(span.low))
        high = np.inf if span.high is None else to_float(approximate(span.high))
        low, high = low if low > points[0] else -np.inf, high if high < points[-1] else np.inf
        if span.low is None or span.low != span.high:
            depths = np.maximum(depths, np.minimum(points - low, high - points))
    cells: Floats = depths / (points[1] - points[0])
    return cells.clip(-_REACH, _REACH)


def _single_points(lines: Sequence[Sequence[RealInterval]], positions: Sequence[fmpq]) -> Iterator[tuple[float, float]]:
    """An equation holds on a curve, which has no area to fill."""
    for line, position in zip(lines, positions, strict=True):
        for span in line:
            if span.low is not None and span.low == span.high:
                yield to_float(approximate(span.low)), to_float(position)
