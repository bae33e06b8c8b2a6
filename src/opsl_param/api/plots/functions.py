"""A term over one parameter as a curve, and over two as a heat map. Jumps are shown, not smoothed."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
from flint import fmpq
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from opsl_param.api.plots import style
from opsl_param.api.plots.sampling import Range, floats, on_grid, steps, visible_range
from opsl_param.api.questions.functions import Function, simplex_condition, value_at
from opsl_param.support.arrays import Floats
from opsl_param.support.errors import InputError, listing
from opsl_param.support.numbers.algebraic import Real, approximate
from opsl_param.support.numbers.polynomials import Symbolic, parts
from opsl_param.support.numbers.rationals import to_float
from opsl_param.symbolic.sentences import conditions as c
from opsl_param.symbolic.sentences.intervals import intervals_of

_CURVE_POINTS, _CELLS = 400, 120
_RIM = 0.035  # the share of the picture that shows one edge of the square


def draw_function(function: Function) -> Axes:
    if len(function.parameters) not in (1, 2):
        names = listing(function.parameters)
        raise InputError(
            f"a picture needs one or two parameters, and this term has {names}; use --strategies or --const"
        )
    domain = c.all_of([function._domain, simplex_condition(function)])
    ranges = [visible_range(variable, domain) for variable in function._names]
    axes = _curve(function, ranges[0]) if len(ranges) == 1 else _heat_map(function, ranges, domain)
    style.label_axes(axes, function.parameters.values())
    return axes


def _curve(function: Function, whole: Range) -> Axes:
    """A filled dot is a value that is taken, and a hollow one a limit that is not."""
    axes, (variable,) = style.new_axes(), function._names
    is_constant = "constant" in next(iter(function.parameters.values()))
    for where, value in function._pieces:
        for span in intervals_of(c.all_of([where, simplex_condition(function)]), variable):
            low = whole[0] if span.low is None else max(whole[0], approximate(span.low))
            high = whole[1] if span.high is None else min(whole[1], approximate(span.high))
            if isinstance(value, float):
                _infinity(axes, floats([low, high]), value)
                continue
            if low < high:
                xs = steps((low, high), _CURVE_POINTS)
                axes.plot(floats(xs), floats([_limit(value, variable, x) for x in xs]), color=style.BLUE, linewidth=2)
            for end, included in ((span.low, span.includes_low), (span.high, span.includes_high)):
                if end is not None and whole[0] <= approximate(end) <= whole[1] and not (is_constant and end in whole):
                    _dot(axes, end, _limit(value, variable, approximate(end)), included)
    if any(isinstance(value, float) for _, value in function._pieces):
        _cut_off_poles(axes)
    axes.set_ylabel(style.literal(function.term, 40))
    axes.grid(color=style.PALE, linewidth=0.6)
    return axes


def _infinity(axes: Axes, ends: Floats, value: float) -> None:
    """Marked along the top or the bottom."""
    height, marker = (1.0, "^") if value > 0 else (0.0, "v")
    axes.plot(ends, [height] * 2, marker + "-", color=style.ORANGE, transform=axes.get_xaxis_transform(), clip_on=False)
    axes.annotate(
        "∞" if value > 0 else "-∞", (ends.mean(), height), (7, -3), axes.get_xaxis_transform(), "offset points"
    )


def _cut_off_poles(axes: Axes) -> None:
    """Limit the vertical axis, or the approach to infinity would flatten the rest of the curve."""
    heights = np.concatenate([[], *(line.get_ydata() for line in axes.lines if line.get_color() == style.BLUE)])
    if np.isfinite(heights).sum() > _CURVE_POINTS / 4:
        low, high = np.nanpercentile(heights, [10, 90])
        if high > low:
            axes.set_ylim(max(axes.get_ylim()[0], low - (high - low) / 5), min(axes.get_ylim()[1], 2 * high - low))


def _limit(value: Symbolic, variable: str, x: fmpq) -> fmpq | None:
    top, bottom = parts(value)
    with suppress(ZeroDivisionError):
        return top.at({variable: x}) / bottom.at({variable: x})
    return None


def _dot(axes: Axes, x: Real, y: fmpq | None, filled: bool) -> None:
    if y is not None:
        face = style.BLUE if filled else "white"
        point = to_float(approximate(x)), to_float(y)
        axes.plot(*point, "o", color=style.BLUE, markerfacecolor=face, markersize=7, zorder=3 + filled, clip_on=False)


def _heat_map(function: Function, ranges: list[Range], domain: c.Condition) -> Axes:
    """An edge of the square has no width, so each is drawn as a strip of its own outside it."""
    axes, variables = style.new_axes(4.2), list(function._names)

    def value(point: Mapping[str, fmpq]) -> fmpq | float | None:
        return value_at(function._pieces, point) if c.holds_at(domain, point) else None

    samples, edges = [], []
    for span, meaning in zip(ranges, function.parameters.values(), strict=True):
        low, high = floats(span)
        inner, rim = np.linspace(low, high, _CELLS + 1), (high - low) * _RIM
        closed = "strategy" in meaning
        samples.append(steps(span, _CELLS) if closed else steps(span, _CELLS)[1:-1])
        edges.append(np.concatenate([[low - rim], inner, [high + rim]]) if closed else inner)
    values = on_grid(value, variables, samples)
    allowed = on_grid(lambda point: fmpq(0) if c.holds_at(domain, point) else None, variables, samples) == 0
    undefined = np.where(allowed & np.isnan(values), 0.0, np.nan)
    axes.pcolormesh(*edges, undefined, cmap=colormaps["gray"], vmin=-3, vmax=1, rasterized=True)
    is_infinite = np.isinf(values)
    axes.pcolormesh(*edges, np.where(is_infinite, 0.0, np.nan), cmap=ListedColormap([style.ORANGE]), rasterized=True)
    finite = values[np.isfinite(values)]
    highest = np.percentile(finite, 95) if is_infinite.any() and len(finite) else None  # or a pole takes all colours
    mesh = axes.pcolormesh(*edges, values, cmap=style.HEAT, vmax=highest, rasterized=True)
    for line, span, meaning in zip((axes.axvline, axes.axhline), ranges, function.parameters.values(), strict=True):
        for end in floats(span) if "strategy" in meaning else ():
            line(end, color="white", linewidth=1.5)
    axes.figure.colorbar(mesh, ax=axes, label=style.literal(function.term, 44))
    notes = {
        "Outer strips: probability exactly 0 or 1.": any("strategy" in m for m in function.parameters.values()),
        "Grey: undefined.": (undefined == 0).any(),
        "Orange: infinite.": is_infinite.any(),
    }
    axes.set_title(
        " ".join(note for note, applies in notes.items() if applies), fontsize=8, color="#555555", loc="left"
    )
    return axes
