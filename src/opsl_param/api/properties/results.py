"""The answers to a file of properties."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from opsl_param.api.questions.numbers import as_bound, between, brief, exact_to_text
from opsl_param.support.display.report import Block, Reportable, Table, printable


@dataclass(frozen=True)
class PropertyResult(Reportable):
    """The answer to one property.

    Of `verdict`, the bounds, `feasible`, `points`, `translation` and `reason`, all but one are None. Only the
    bounds that were reached before a limit come beside a reason.
    """

    number: int
    name: str | None
    property: str
    verdict: bool | None = None
    lower: Fraction | float | None = None
    upper: Fraction | float | None = None
    range: bool = False  # whether the bounds span several states
    feasible: bool | None = None
    points: Sequence[tuple[Fraction, Fraction]] | None = None
    translation: Sequence[str] | None = None
    reason: str | None = None

    def to_json(self) -> dict[str, Any]:
        lower, upper = (None if end is None else exact_to_text(end) for end in (self.lower, self.upper))
        points = None if self.points is None else [list(map(exact_to_text, point)) for point in self.points]
        rest = {"verdict": self.verdict, "lower": lower, "upper": upper, "range": self.range or None}
        others = {"feasible": self.feasible, "points": points, "translation": self.translation, "reason": self.reason}
        told = {key: value for key, value in {**rest, **others}.items() if value is not None}
        return {"number": self.number, "name": self.name, "property": self.property, **told}

    def _answer(self) -> str:
        if self.lower is not None and self.upper is not None:
            if self.reason is not None:
                return f"{between(self.lower, self.upper)}; the gap was not reached: {self.reason}"
            if self.range:
                return f"from {as_bound(self.lower)} to {as_bound(self.upper)}, by state"
            return brief(self.lower) if self.lower == self.upper else between(self.lower, self.upper)
        if self.points is not None:
            return "a curve through " + ", ".join(f"({float(x):.6g}, {float(y):.6g})" for x, y in self.points)
        if self.reason is not None:
            return f"unknown: {self.reason}"
        return "the thresholds cannot be met" if self.feasible is False else str(self.verdict).lower()

    def _report(self) -> list[Block]:
        return list(self.translation or [self._answer()])


class PropertyResults(list[PropertyResult], Reportable):
    def to_json(self) -> dict[str, Any]:
        return {"results": [result.to_json() for result in self]}

    def __str__(self) -> str:
        if not any(result.translation for result in self):
            return Reportable.__str__(self)
        blocks = ([f"# {r.number}: {r.property}", *(r.translation or [f"# {r.reason}"])] for r in self)
        return "\n\n".join("\n".join(map(printable, block)) for block in blocks)

    def _report(self) -> list[Block]:
        rows = [(str(r.number), r.name or r.property, "  ".join(r.translation or [r._answer()])) for r in self]
        return [Table(("", "property", "answer"), rows, abridge=False)]
