"""`sweep`: one answer for each point of a grid of constants."""

import os
from collections.abc import Iterable, Mapping
from contextlib import closing
from fractions import Fraction
from typing import Any

from opsl_param.api.questions.formulas import parse_anything
from opsl_param.api.questions.optima import DEFAULT_GAP
from opsl_param.api.questions.question import Memory, read_budget, read_gap, read_options, reading
from opsl_param.api.sweeps import schedulers
from opsl_param.api.sweeps.fingerprints import fingerprints
from opsl_param.api.sweeps.grid import Point, grid_points
from opsl_param.api.sweeps.journal import Journal, Row
from opsl_param.api.sweeps.points import PointTask
from opsl_param.api.sweeps.table import Sweep, cell_text
from opsl_param.model.formulas.printer import to_text
from opsl_param.model.formulas.syntax import Goal, Term
from opsl_param.model.formulas.terms import is_transcendental
from opsl_param.model.game import Game
from opsl_param.model.readers.sources import read_source
from opsl_param.model.readers.strategies import GivenStrategies, read_strategies
from opsl_param.support.display.status import StatusLine, progress_bar
from opsl_param.support.errors import InputError, OpslError, quoted
from opsl_param.support.files import FilePath, tidy


def sweep(
    model: FilePath | Game,
    formula: object,
    grid: Mapping[str, str | Iterable[Any]],
    *,
    constants: Mapping[str, Any] | None = None,
    out: FilePath | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    gap: Fraction | float | str = DEFAULT_GAP,
    strategies: GivenStrategies = None,
    state: str | None = None,
    timeout: float | None = None,
    memory: Memory = None,
    engine: str = "auto",
    solver: str = "auto",
) -> Sweep:
    """Check a formula, evaluate a term or optimise a goal at each point.

    grid:       for each constant "START:STEP:END" or a list. It may be one that only the formula names
    out:        a CSV file that grows as points finish. The points that it answers are not run again
    scheduler:  the address of a Dask scheduler; by default `jobs` local processes do the work
    `timeout` and `memory` are for each point.
    """
    text, points, budget = tidy(str(formula)), grid_points(grid), read_budget(timeout, memory)
    node = parse_anything(text)
    has_bounds = isinstance(node, Goal) or (isinstance(node, Term) and is_transcendental(node))
    columns = [*grid, "result", *["lower", "upper"] * has_bounds]
    if clash := next((name for name in grid if columns.count(name) > 1 or name in (constants or {})), None):
        raise InputError(f"the swept constant {quoted(clash)} is also fixed, or is the name of a result column")
    if jobs is not None and jobs < 1:
        raise InputError(f"the number of jobs must be at least 1, not {jobs}")
    source = model if isinstance(model, Game) else read_source(model)
    with reading(strategies, budget):
        entries = read_strategies(strategies)
    budget = budget._replace(since=None)  # each point has its own time
    base = PointTask(source, text, constants or {}, entries, state, read_options(engine, solver), read_gap(gap))
    journal = None if out is None else Journal(out, columns, text, fingerprints(base._replace(text=to_text(node))))
    rows: dict[Any, Row] = {tuple(row[name] for name in grid): row for row in (journal.earlier if journal else [])}
    missing = [point for point in points if point not in rows or isinstance(rows[point]["result"], str)]
    tasks = ((p, base._replace(constants={**base.constants, **dict(zip(grid, p, strict=True))})) for p in missing)

    done = len(points) - len(missing)
    with StatusLine(also_in_notebooks=True) as status:

        def tick() -> None:
            status(progress_bar(done, len(points)))

        if scheduler is None:
            finished = schedulers.locally(tasks, budget, jobs or os.cpu_count() or 1, tick)
        else:
            finished = schedulers.on_dask(tasks, budget, scheduler, tick)
        with closing(finished):
            for point, results in finished:
                if isinstance(results, OpslError):
                    raise _at_point(results, grid, point)
                rows[point], done = dict(zip(columns, [*point, *results, None, None], strict=False)), done + 1
                if journal:
                    journal.add(rows[point])
    ordered = {point: rows[point] for point in points}
    if journal:
        journal.replace((ordered | rows).values())  # rows of an earlier, wider grid stay
    return Sweep(text, list(grid), list(ordered.values()))


def _at_point(error: OpslError, names: Iterable[str], point: Point) -> OpslError:
    where = ", ".join(f"{name}={cell_text(value)}" for name, value in zip(names, point, strict=True))
    return type(error)(f"at {where}: {error}")
