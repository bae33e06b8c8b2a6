"""Strategies as a map over two of the model's variables."""

from collections import Counter
from collections.abc import Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from opsl_param.api.playing.chain import HORIZON, Chain
from opsl_param.api.plots import style
from opsl_param.model.expressions.compiler import BOOL, INT
from opsl_param.model.game import Game
from opsl_param.support.arrays import Flags, Floats, Ints, distinct, first_best, flags_at, run_starts, totals_by
from opsl_param.support.errors import InputError, listing

_COLOURS = LinearSegmentedColormap.from_list("visits", ["#fbfbf8", "#b7d9ec", "#4ea3d4"])  # black reads on all of it
_OUTLINES = ("#d55e00", "#009e73", "#cc79a7", "#e69f00", "#6a3d9a", "#8c564b", "#7f7f7f", "#bcbd22")
_INK = "#1a1a1a"
_MARKERS = "*XPDsv^p"
_ARROWS: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1, "units": "x", "width": 0.055}
_ARROWS |= {"headwidth": 4, "headlength": 4, "headaxislength": 3.6}
_MOST_CELLS = 250_000
_FAINTEST = 0.02  # of the busiest cell's visits; arrows below that would be clutter


class _Grid(NamedTuple):
    corner: Ints  # the least value of each axis
    shape: tuple[int, int]
    cells: Ints  # by state

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    def points(self, cells: Ints) -> Ints:
        points: Ints = np.array(np.divmod(cells, self.shape[1])) + self.corner[:, None]
        return points


def draw_map(chain: Chain, names: Sequence[str], observer: str | None) -> Axes:
    game, grid = chain.game, _grid(chain.game, names)
    graph = game.transitions.digraph
    leaving = graph.sources[grid.cells[graph.sources] != grid.cells[graph.targets]]
    at_rest = ~graph.can_reach(flags_at(leaving, game.size))
    visits, states = chain.visits(at_rest), chain.induced.states
    by_cell = totals_by(grid.cells[states], visits, grid.size)
    exists = flags_at(grid.cells, grid.size)

    axes = style.new_axes(5.4, width=5.8)
    edges = (low + np.arange(size + 1) - 0.5 for low, size in zip(grid.corner, grid.shape, strict=True))
    shades = np.where(exists, by_cell, np.nan).reshape(grid.shape).T
    colours, gaps = _COLOURS.with_extremes(bad="#555555"), 0.5 * (max(grid.shape) <= 40)
    mesh = axes.pcolormesh(*edges, shades, cmap=colours, vmin=0, edgecolors="white", linewidth=gaps)
    is_cut = bool(visits.sum() > HORIZON / 10)
    axes.figure.colorbar(
        mesh, ax=axes, shrink=0.8, label=f"visits in {HORIZON:,} steps" if is_cut else "expected visits"
    )
    _draw_moves(axes, grid, chain, np.where(at_rest[states], 0, visits), by_cell.max())
    keys = _mark_labels(axes, grid, game) + (_mark_sights(axes, grid, game, observer) if observer else [])
    axes.figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False, fontsize=8, markerscale=0.7)
    axes.set(xlabel=style.literal(names[0]), ylabel=style.literal(names[1]))
    axes.set_aspect("equal" if max(grid.shape) <= 3 * min(grid.shape) else "auto")
    axes.spines[:].set_visible(False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return axes


def _grid(game: Game, names: Sequence[str]) -> _Grid:
    if not game.vocabulary.variables:
        raise InputError("a map needs variables: add `variables` to the model, or use named tuples as states")
    if len(names) != 2:
        raise InputError(f"--axes takes two variables, like x,y; the model has {listing(game.vocabulary.variables)}")
    codes = [game.compile(name) for name in names]
    if any(code.type not in (INT, BOOL) for code in codes):
        raise InputError(f"a map's axes must take whole numbers or truth values, and one of {listing(names)} does not")
    columns = list(map(game.evaluate, codes))
    lows = [int(min(column.values)) for column in columns]
    width, height = (int(max(column.values)) - low + 1 for column, low in zip(columns, lows, strict=True))
    if width * height > _MOST_CELLS or max(map(abs, lows)) > 2**40:
        raise InputError(f"a map of {width:,} by {height:,} cells, from {lows[0]} and {lows[1]}, is too large to draw")
    xs, ys = (column.numbers(int) - low for column, low in zip(columns, lows, strict=True))
    return _Grid(np.array(lows), (width, height), xs * height + ys)


def _draw_moves(axes: Axes, grid: _Grid, chain: Chain, visits: Floats, busiest: float) -> None:
    """An action points to its likeliest cell. The arrow's length is its share of what is played in the cell."""
    transitions, played = chain.game.transitions, chain.induced.transitions
    pairs, codes = distinct(transitions.entry_choice * grid.size + grid.cells[transitions.targets])
    choices, cells = np.divmod(pairs, grid.size)
    chances, stays = totals_by(codes, transitions.floats, len(pairs)), cells == grid.cells[transitions.owner[choices]]
    chances[stays] = np.minimum(chances, (1 - chances) / 2)[stays] + 1e-9  # a move that often fails still has an aim
    aims = cells[first_best(chances, np.flatnonzero(run_starts(choices)), choices)]
    entries = np.flatnonzero(visits[played.digraph.sources] > 0)
    choices = transitions.entry_choice[chain.induced.origins[entries]]
    moves, codes = distinct(grid.cells[transitions.owner[choices]] * grid.size + aims[choices])
    flows = totals_by(codes, visits[played.digraph.sources[entries]] * played.floats[entries], len(moves))
    sources, targets = np.divmod(moves, grid.size)
    totals = totals_by(sources, flows, grid.size)[sources]
    shown = (totals >= _FAINTEST * busiest) & (flows >= 0.05 * totals)
    moving, staying = shown & (sources != targets), shown & (sources == targets)
    starts, shares = grid.points(sources[moving]), (flows / totals)[moving]
    directions = grid.points(targets[moving]) - starts
    arrows = directions / np.hypot(*directions) * (0.15 + 0.4 * shares)
    axes.quiver(*starts, *arrows, color=_INK, zorder=4, **_ARROWS)
    axes.plot(*grid.points(sources[staying]), "o", color=_INK, markersize=3, zorder=4)


def _mark_labels(axes: Axes, grid: _Grid, game: Game) -> list[Artist]:
    """Mark the labels that belong to a cell, and to few cells. Of labels that share a cell, the rarest marks it."""
    exists = flags_at(grid.cells, grid.size)
    homes = {label: exists & ~flags_at(grid.cells[~states], grid.size) for label, states in game.labels.items()}
    size, keys, free = min(12.0, 150 / max(grid.shape)), list[Artist](), exists.copy()
    starts = flags_at(grid.cells[game.first_states(game.initial)], grid.size)
    keys += axes.plot(*grid.points(np.flatnonzero(starts)), "o", color="k", mfc="none", ms=1.3 * size, label="start")
    markers = list(_MARKERS)
    for label in sorted(homes.keys() - {"init", "deadlock"}, key=lambda label: (homes[label].sum(), label)):
        if markers and (homes[label] & free).any() and homes[label].sum() <= exists.sum() / 2:
            points, name = grid.points(np.flatnonzero(homes[label] & free)), style.literal(label, 24)
            keys += axes.plot(*points, markers.pop(0), color=_INK, mfc="#f0e442", ms=size, label=name, zorder=5)
            free &= ~homes[label]
    return keys


def _mark_sights(axes: Axes, grid: _Grid, game: Game, observer: str) -> list[Artist]:
    """Cells in which she may see the same things are outlined together, but for the most common kind."""
    view, seen = game.views[observer], dict[int, list[str]]()
    cells, observations = np.divmod(distinct(grid.cells * len(view.names) + view.observations)[0], len(view.names))
    for cell, name in zip(cells.tolist(), view.names.take(observations), strict=True):
        seen.setdefault(cell, []).append(name)
    (usual, _), *others = Counter(map(tuple, seen.values())).most_common()
    if len(others) > 2 * len(_OUTLINES):
        return [Line2D([], [], linestyle="", label=style.literal(f"{observer} tells {len(others) + 1} areas apart"))]
    keys, background = list[Artist](), {part for name in usual for part in name.split(",")}
    for (kind, _), colour, dashes in zip(
        sorted(others), cycle(_OUTLINES), ["-"] * len(_OUTLINES) + [":"] * len(_OUTLINES)
    ):
        area = flags_at([cell for cell, looks in seen.items() if tuple(looks) == kind], grid.size)
        later = dict.fromkeys(part for name in kind for part in name.split(",") if part not in background)
        verb = "may see" if len(kind) > 1 else "sees"
        label = style.literal(f"{observer} {verb} {', '.join(later or kind)}", 30)
        keys.append(
            axes.add_collection(
                LineCollection(_outline(grid, area), colors=colour, linestyles=dashes, lw=1.8, label=label, zorder=3)
            )
        )
    return keys


def _outline(grid: _Grid, area: Flags) -> list[Floats]:
    """The sides of its cells that face outward, a little inside so that neighbours' outlines both show."""
    inside, sides = np.pad(area.reshape(grid.shape), 1), []
    for cell in np.argwhere(inside):
        for outward in map(np.array, ((1, 0), (-1, 0), (0, 1), (0, -1))):
            if not inside[tuple(cell + outward)]:
                along = outward[::-1]
                ends = [way * (0.5 if inside[tuple(cell + way)] else 0.45) for way in (along, -along)]
                sides.append(cell - 1 + grid.corner + 0.45 * outward + np.array(ends))
    return sides
