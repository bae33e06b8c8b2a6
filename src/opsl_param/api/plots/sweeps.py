"""A sweep as curves or a heat map. A goal swept over a threshold in its constraint is a trade-off curve."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from numpy.typing import NDArray

from opsl_param.api.plots import style
from opsl_param.api.sweeps.journal import Row
from opsl_param.api.sweeps.table import Sweep, cell_text
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.parser import is_goal, parse_goal
from opsl_param.model.formulas.printer import to_text
from opsl_param.support.errors import InputError, listing


def draw_sweep(sweep: Sweep) -> Axes:
    values = {name: list(dict.fromkeys(row[name] for row in sweep.rows)) for name in sweep.constants}
    varying = [name for name, taken in values.items() if len(taken) > 1] or sweep.constants[:1]
    if len(varying) > 2:
        raise InputError(f"a picture needs one or two swept constants, not {listing(varying)}")
    is_verdict = any(isinstance(row["result"], bool) for row in sweep.rows)
    across, *others = sorted(varying, key=lambda name: -len(values[name]))
    if others and (is_verdict or len(values[others[0]]) > len(style.LINE_COLOURS)):
        return _heat_map(sweep, varying, is_verdict)
    axes = style.new_axes()
    for value, colour in zip(values[others[0]] if others else [None], cycle(style.LINE_COLOURS), strict=False):
        rows = [row for row in sweep.rows if not others or row[others[0]] == value]
        label = style.literal(f"{others[0]} = {cell_text(value)}") if others else None
        _curve(axes, rows, across, colour, label, is_verdict)
    if any(label for label in axes.get_legend_handles_labels()[1]):
        axes.legend(frameon=False, fontsize=9)
    horizontal, vertical = _labels(sweep.question, across)
    axes.set(xlabel=style.literal(horizontal), ylabel=style.literal(vertical, 38))
    axes.grid(color=style.PALE, linewidth=0.6)
    if is_verdict:
        axes.set_yticks([0, 1], ["false", "true"])
    else:
        axes.ticklabel_format(useOffset=False)
        if limits := _limits_if_constant(sweep.rows):
            axes.set_ylim(limits)
    return axes


def _limits_if_constant(rows: Sequence[Row]) -> tuple[float, float] | None:
    """Wide limits for the axis if one value fits all bounds, as zooming in would show nothing but the gap."""
    lower, upper = (_column(rows, name if name in rows[0] else "result") for name in ("lower", "upper"))
    known = np.isfinite(lower) & np.isfinite(upper)
    if not known.any() or lower[known].max() > upper[known].min() + 1e-12 * abs(upper[known]).max():
        return None
    low, high = lower[known].min(), upper[known].max()
    room = max(abs(low + high) / 20, high - low) or 0.05
    return low - room, high + room


def _column(rows: Sequence[Row], name: str) -> NDArray[np.float64]:
    return np.array([np.nan if (cell := row[name]) is None or isinstance(cell, str) else float(cell) for row in rows])


def _curve(axes: Axes, rows: Sequence[Row], across: str, colour: str, label: str | None, is_verdict: bool) -> None:
    rows = [rows[position] for position in np.argsort(_column(rows, across))]
    xs, ys = _column(rows, across), _column(rows, "result")
    axes.plot(xs, ys, "o" if is_verdict else "o-", color=colour, markersize=4, linewidth=1.6, label=label)
    if "lower" in rows[0]:
        lower, upper = _column(rows, "lower"), _column(rows, "upper")
        name = "certified bounds" if (lower < upper).any() else None
        shown = None if name in axes.get_legend_handles_labels()[1] else name
        axes.fill_between(xs, lower, upper, color=colour, alpha=0.25, linewidth=0, label=shown)
    for marker, name, kind in (
        ("x", "unknown", str),
        ("^", "infinite", float),
        ("|", "infeasible" if "lower" in rows[0] else "undefined", type(None)),
    ):
        if missing := [x for x, row in zip(xs, rows, strict=True) if isinstance(row["result"], kind)]:
            shown = None if name in axes.get_legend_handles_labels()[1] else name
            axes.plot(
                missing,
                [0.97 if kind is float else 0.03] * len(missing),
                marker,
                color=style.GREY,
                label=shown,
                transform=axes.get_xaxis_transform(),
            )


def _labels(question: str, across: str) -> tuple[str, str]:
    """The labels of the axes. For a trade-off, the constraint goes along the bottom and the goal up the side."""
    if is_goal(question):
        goal = parse_goal(question)
        if goal.constraint and s.Constant(across) in s.descendants(goal.constraint):
            bare = replace(goal, constraint=None)
            return f"{across}, where {to_text(goal.constraint)}", to_text(bare)
    return across, question


def _heat_map(sweep: Sweep, names: Sequence[str], is_verdict: bool) -> Axes:
    axes = style.new_axes(4.2)
    (xs, columns), (ys, rows) = (np.unique(_column(sweep.rows, name), return_inverse=True) for name in names)
    grid = np.full((len(ys), len(xs)), np.nan)
    grid[rows, columns] = _column(sweep.rows, "result")
    colours = ListedColormap([style.PALE, style.BLUE]) if is_verdict else style.HEAT
    limits = (-0.5, 1.5) if is_verdict else _limits_if_constant(sweep.rows) or (None, None)
    mesh = axes.pcolormesh(xs, ys, grid, shading="nearest", cmap=colours, vmin=limits[0], vmax=limits[1])
    bar = axes.figure.colorbar(mesh, ax=axes, label=style.literal(sweep.question, 44))
    if is_verdict:
        bar.set_ticks([0, 1], labels=["false", "true"])
    else:
        bar.ax.ticklabel_format(useOffset=False)
    if np.isnan(grid).any():
        axes.set_title("White: undefined or unknown.", fontsize=8, color="#555555", loc="left")
    axes.set(xlabel=style.literal(names[0]), ylabel=style.literal(names[1]))
    return axes
