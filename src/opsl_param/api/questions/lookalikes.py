"""Why `observable` is false: two paths that look alike."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from opsl_param.checking.lookalikes import first_confusion
from opsl_param.checking.semantics.evaluator import Evaluator
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.printer import to_text
from opsl_param.model.game import DRAW
from opsl_param.model.strategies import Valuation
from opsl_param.product.automata.observers import Observer
from opsl_param.support.display.report import Block, Reportable, Table


@dataclass(frozen=True)
class LookAlikes(Reportable):
    """Two paths that show the observer the same trace, though only one satisfies the formula.

    Each path and the trace is a list of {"action", "state"}; the first step has no action. After the last step they go
    on as after step `loop`, forever.
    """

    observer: str
    formula: str
    satisfying: list[dict[str, Any]]
    violating: list[dict[str, Any]]
    trace: list[dict[str, Any]]
    loop: int

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def _report(self) -> list[Block]:
        columns = zip(self.satisfying, self.violating, self.trace, strict=True)
        rows = [[str(number), *map(show_step, steps)] for number, steps in enumerate(columns)]
        return [
            f"{self.observer} cannot tell these two paths apart:",
            Table(["step", f"satisfies {self.formula}", "violates it", f"{self.observer} sees"], rows),
            repeats(self.loop, len(rows) - 1),
        ]


def show_step(step: dict[str, Any]) -> str:
    action = " ".join(step["action"]) if isinstance(step["action"], list) else step["action"]
    return f"{action} → {step['state']}" if action else step["state"]


def repeats(loop: int, last: int) -> str:
    return f"Step {last} repeats forever." if loop + 1 == last else f"Steps {loop + 1} to {last} repeat forever."


def find_lookalikes(semantics: Evaluator, formula: s.Formula, state: int, valuation: Valuation) -> LookAlikes | None:
    """The look-alikes for the first `observable` outside all path formulas that was found false."""
    if (found := first_confusion(semantics, formula, state, valuation)) is None:
        return None
    claim, observer, confusion, start, originals = found
    drawn = int(state == DRAW)  # the draw is no step of the path

    def path(states: Sequence[int]) -> list[dict[str, Any]]:
        """Without a clock, it has only the states in which a letter has just been seen."""
        states = states[drawn:]
        steps = zip(states, confusion.letters[drawn:], states[1:], strict=False)
        actions = [None, *(None if observer.silence is not None else list(observer.action(*step)) for step in steps)]
        names = ["(silence)" if visited == DRAW else semantics.game.names[originals[visited]] for visited in states]
        return [{"action": action, "state": name} for action, name in zip(actions, names, strict=True)]

    paths = path(confusion.satisfying), path(confusion.violating)
    return LookAlikes(
        claim.observer,
        to_text(claim.path),
        *paths,
        trace(observer, start, confusion.letters),
        confusion.loop - drawn,
    )


def trace(observer: Observer, state: int, letters: Sequence[int]) -> list[dict[str, Any]]:
    """The letters as steps of a trace. After DRAW, the first letter shows the first state."""
    seen: list[tuple[str | None, str]] = [] if state == DRAW else [(None, observer.view.seen[state])]
    seen += map(observer.meaning, letters)
    return [{"action": action, "state": observation} for action, observation in seen]
