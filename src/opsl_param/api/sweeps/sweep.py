"""`sweep`: one answer for each point of a grid of constants."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from fractions import Fraction
from typing import Any

from opsl_param.api.questions.formulas import parse_anything
from opsl_param.api.questions.optima import DEFAULT_GAP
from opsl_param.api.questions.question import Memory, read_budget, read_gap, read_given_strategies, read_options
from opsl_param.api.questions.supervision import INTERRUPTED
from opsl_param.api.sweeps import schedulers
from opsl_param.api.sweeps.fingerprints import fingerprints
from opsl_param.api.sweeps.grid import Point, grid_points
from opsl_param.api.sweeps.journal import Journal, Row, files_of
from opsl_param.api.sweeps.points import PointTask, Results, unknown
from opsl_param.api.sweeps.table import Sweep, cell_text
from opsl_param.model.formulas.printer import to_text
from opsl_param.model.formulas.syntax import Goal, Term
from opsl_param.model.formulas.terms import is_transcendental
from opsl_param.model.game import Game
from opsl_param.model.readers.sources import read_source
from opsl_param.model.readers.strategies import GivenStrategies
from opsl_param.support.display.status import StatusLine, progress_bar
from opsl_param.support.errors import GaveUp, InputError, Interrupted, OpslError, quoted
from opsl_param.support.files import FilePath, refuse_overwriting, tidy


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
    if out is not None:
        given = {"the file of strategies": strategies} if isinstance(strategies, str | os.PathLike) else {}
        for path in files_of(out):
            refuse_overwriting(path, {**source.files, **given})
    options, width, rows = read_options(engine, solver), read_gap(gap), dict[Any, Row]()

    def table(reason: str = "") -> Sweep:
        """The points without an answer get the reason."""
        return Sweep(text, list(grid), [rows.get(point) or _row(columns, point, unknown(reason)) for point in points])

    try:
        base = PointTask(
            source, text, constants or {}, read_given_strategies(strategies, budget), state, options, width
        )
        journal = None if out is None else Journal(out, columns, text, fingerprints(base._replace(text=to_text(node))))
        rows |= {tuple(row[name] for name in grid): row for row in (journal.earlier if journal else [])}
        missing = [point for point in points if point not in rows or isinstance(rows[point]["result"], str)]
        tasks = ((p, base._replace(constants={**base.constants, **dict(zip(grid, p, strict=True))})) for p in missing)
        done, budget = len(points) - len(missing), budget._replace(since=None)  # each point has its own time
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
                    rows[point], done = _row(columns, point, results), done + 1
                    if journal:
                        journal.add(rows[point])
    except GaveUp as error:
        return table(str(error))
    except KeyboardInterrupt:
        raise Interrupted(table(INTERRUPTED)) from None
    if journal:
        journal.replace(({point: rows[point] for point in points} | rows).values())  # rows of a wider grid stay
    return table()


def _row(columns: Sequence[str], point: Point, results: Results) -> Row:
    return dict(zip(columns, [*point, *results, None, None], strict=False))


def _at_point(error: OpslError, names: Iterable[str], point: Point) -> OpslError:
    where = ", ".join(f"{name}={cell_text(value)}" for name, value in zip(names, point, strict=True))
    return type(error)(f"at {where}: {error}")
