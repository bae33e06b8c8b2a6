"""Fitting the blocks of constants in a question to a game."""

from dataclasses import replace
from typing import cast

from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.pointing import pointing
from opsl_param.model.game import Game
from opsl_param.support.errors import listing, quoted, unknown_name
from opsl_param.symbolic.domains import domain_parts, ends_of, hulls, variable_of, within
from opsl_param.symbolic.sentences.conditions import all_of, free_variables
from opsl_param.symbolic.sentences.intervals import intervals_of
from opsl_param.symbolic.solvers.portfolio import solve

_COUNTING = "a value must lie strictly inside the constant's declared range, and keep every probability positive"


def with_bound_spans(node: s.AnyNode, game: Game, text: str) -> s.AnyNode:
    """The node with `*` spelled out, and with each interval narrowed to the values that count."""
    named = {span.name for span in s.spans_in(node)}
    rest = [constant.name for constant in game.open_constants if constant.name not in named]

    def block(spans: tuple[s.Span, ...], taken: frozenset[str]) -> tuple[s.Span, ...]:
        listed: list[s.Span] = []
        for span in spans:
            if span.name == s.ALL_CONSTANTS:
                listed += [replace(span, name=name) for name in rest if name not in taken]
            else:
                _refuse_name(span, game, text, taken.union(earlier.name for earlier in listed))
                listed.append(span)
        return _narrowed(listed, game, text)

    def bound(part: s.Node, taken: frozenset[str], is_in_path: bool) -> s.Node:
        if isinstance(part, s.Ranging):
            if is_in_path:
                raise pointing(text, part.at, "a block of constants cannot stand inside a path formula")
            spans = block(part.spans, taken)
            body = bound(part.body, taken.union(span.name for span in spans), False)
            return replace(part, spans=spans, body=cast(s.Formula, body)) if spans else body
        if isinstance(part, s.Goal):
            outer = block(part.outer_spans, taken)
            inner = block(part.inner_spans, taken := taken.union(span.name for span in outer))
            part, taken = replace(part, outer_spans=outer, inner_spans=inner), taken.union(span.name for span in inner)
        is_in_path |= isinstance(part, s.Measure | s.Observable)
        return s.map_children(part, lambda child: bound(child, taken, is_in_path))

    return cast(s.AnyNode, bound(node, frozenset(), False)) if named else node


def _refuse_name(span: s.Span, game: Game, text: str, taken: frozenset[str]) -> None:
    names = [constant.name for constant in game.open_constants]
    if span.name in taken:
        raise pointing(text, span.at, f"constant {quoted(span.name)} is bound twice")
    if span.name in game.vocabulary.constants and span.name not in names:
        cause = "has a value, is no real number, or has no bearing on this question"
        raise pointing(text, span.at, f"{quoted(span.name)} is not an open constant here: it {cause}")
    if span.name not in names:
        raise pointing(text, span.at, unknown_name("open constant", span.name, names))


def _narrowed(spans: list[s.Span], game: Game, text: str) -> tuple[s.Span, ...]:
    parts, variables = domain_parts(game), [variable_of(game, span.name) for span in spans]
    for span, variable in zip(spans, variables, strict=True):
        if not intervals_of(all_of([parts.get(frozenset([variable]), True), within(game, [span])]), variable):
            raise pointing(text, span.at, f"no value is left for {quoted(span.name)}: {_COUNTING}")
    coupled = all_of(part for names, part in parts.items() if len(names) > 1)
    is_coupled = not free_variables(coupled).isdisjoint(variables)
    if is_coupled and solve(all_of([*parts.values(), within(game, spans)]), "auto").values is None:
        raise pointing(text, spans[0].at, f"no values are left for {listing(span.name for span in spans)}: {_COUNTING}")
    found = hulls(game, dict(zip(variables, map(ends_of, spans), strict=True))) if spans else {}
    ends = ([None if end is None else s.Number(end) for end in found[variable]] for variable in variables)
    return tuple(replace(span, low=low, high=high) for span, (low, high) in zip(spans, ends, strict=True))
