"""The values that a secret can have."""

from itertools import product
from math import prod
from typing import Any

from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.normal_forms import joined
from opsl_param.model.game import Game

Value = tuple[Any, ...]  # by part: a whole number, a truth value, or None for a reading that is never taken


def count_of(game: Game, secret: s.Secret) -> int:
    """An upper bound on the number of values that the secret can have."""
    return prod(len(_values_of(game, part)) for part in secret.parts)


def events_of(game: Game, secret: s.Secret) -> list[s.Formula]:
    """For each value, a path formula that says that the secret has it."""
    by_part = [[_event(part, value) for value in _values_of(game, part)] for part in secret.parts]
    return [joined("&", events) for events in product(*by_part)]


def _values_of(game: Game, part: s.Formula) -> list[Any]:
    if not isinstance(part, s.Reading):
        return [True, False]
    return [*sorted(set(game.evaluate(game.compile(part.expression)).values)), *[None] * (part.where is not None)]


def _event(part: s.Formula, value: Any) -> s.Formula:
    if not isinstance(part, s.Reading):
        return part if value else s.Not(part)
    has_value = s.Predicate(f"({part.expression}) = ({str(value).lower()})")
    if part.where is None:
        return has_value
    if value is None:
        return s.Temporal("G", (s.Not(part.where),))
    return s.Temporal("U", (s.Not(part.where), s.Connective("&", (part.where, has_value))))
