"""The properties that a JANI model carries."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial

from opsl_param.model.expressions.syntax import Expression, Infix, LabelName, Literal, Name
from opsl_param.model.game import Game
from opsl_param.model.properties import syntax as p
from opsl_param.model.readers.jani.expressions import Translator
from opsl_param.model.readers.jani.json_tree import Json, read_json
from opsl_param.support.errors import quoted
from opsl_param.support.files import Text

_FILTERS = {"∀": "forall", "∃": "exists"} | {name: name for name in "min max sum avg count argmin argmax".split()}
_LABELS = {"initial": "init", "deadlock": "deadlock"}


def jani_properties(file: Text, game: Game) -> p.PropertyFile:
    model, names = read_json(file), {name: Name(name) for known in game.vocabulary for name in known}
    reader = _Reader(names, shapes=Translator.shapes_among(names), vocabulary=game.vocabulary).within(
        {}, model.listed("functions")
    )
    properties = [
        p.Property(item.text("name"), item.text("name"), item.place, partial(reader, item.need("expression")))
        for item in model.listed("properties")
    ]
    return p.PropertyFile(properties, reader.parts)


@dataclass(frozen=True)
class _Reader(Translator):
    parts: p.Parts = field(default_factory=p.Parts)

    def _operation(self, node: Json, op: str, depth: int) -> Expression:
        if op in _LABELS:
            return LabelName(_LABELS[op])
        if op == "filter":
            return self._filter(node.only("op", "fun", "values", "states"), depth)
        if op in ("Pmin", "Pmax"):
            return self.parts.add(p.Operator("P", self(node.only("op", "exp").need("exp"), depth), op[1:]))
        if op in ("Emin", "Emax"):
            return self.parts.add(self._expectation(node, op[1:], depth))
        if op in ("Smin", "Smax"):
            return self.parts.add(self._average(node, op[1:], depth))
        if op in ("F", "G", "U", "W", "R"):
            operands = ["exp"] if op in "FG" else ["left", "right"]
            _refuse_other_than(node, *operands, "step-bounds", "reward-bounds")
            paths = tuple(self(node.need(key), depth) for key in operands)
            return self.parts.add(p.Temporal(op, paths, self._bound(node, depth)))
        if op in ("∀", "∃", "timelock"):
            raise p.Inexpressible(f"JANI's {quoted(op)}")
        return super()._operation(node, op, depth)

    def _filter(self, node: Json, depth: int) -> Expression:
        values, states = self(node.need("values"), depth), self(node.need("states"), depth)
        function = node.need("fun").one_of("filter", [*_FILTERS, "values"])
        if function == "values" and states == LabelName("init"):
            return values
        return self.parts.add(p.Filter(_FILTERS.get(function, "range"), values, states))

    def _accumulation(self, node: Json, depth: int) -> p.Accumulation:
        kinds = {kind.one_of("accumulation", ["steps", "exit", "time"]) for kind in node.listed("accumulate")}
        return p.Accumulation(
            self(node.need("exp"), depth), "exit" in kinds, "steps" in kinds
        )  # no time passes in these models

    def _expectation(self, node: Json, extreme: str, depth: int) -> p.Operator:
        _refuse_other_than(node, "exp", "accumulate", "reach", "step-instant")
        counted, reach, instant = self._accumulation(node, depth), node.get("reach"), node.get("step-instant")
        operator, accumulates = p.Operator("R", p.TRUE, extreme, structure=counted), node.listed("accumulate")
        if instant and not reach:
            structure = counted if accumulates else counted._replace(counts_states=True)
            return operator._replace(
                form="C<=" if accumulates else "I=", steps=self(instant, depth), structure=structure
            )
        if instant or not accumulates:
            raise p.Inexpressible("the value of an expression at the moment when a goal is reached")
        if reach is None:
            return operator._replace(form="C")
        return operator._replace(path=self.parts.add(p.Temporal("F", (self(reach, depth),))))

    def _average(self, node: Json, extreme: str, depth: int) -> p.Operator:
        _refuse_other_than(node, "exp", "accumulate")
        if node.listed("accumulate"):
            return p.Operator("R", p.TRUE, extreme, structure=self._accumulation(node, depth), form="S")
        return p.Operator("S", self(node.need("exp"), depth), extreme)

    def _bound(self, node: Json, depth: int) -> p.Bound | None:
        steps, rewards = node.get("step-bounds"), node.listed("reward-bounds")
        if len(rewards) + bool(steps) > 1:
            raise p.Inexpressible("several bounds on one path")
        if (interval := rewards[0].need("bounds") if rewards else steps) is None:
            return None
        ends = {}
        for side, inward in (("lower", "+"), ("upper", "-")):
            if end := interval.get(side):
                is_open = (flag := interval.get(f"{side}-exclusive")) and flag.of_kind(bool)
                ends[side] = Infix((self(end, depth), Literal(1)), (inward,)) if is_open else self(end, depth)
        relation = "[]" if len(ends) == 2 else ">=" if "lower" in ends else "<="
        structure = self._accumulation(rewards[0], depth) if rewards else None
        return p.Bound(relation, tuple(ends.values()), structure) if ends else None


def _refuse_other_than(node: Json, *keys: str) -> None:
    for key in node.value.keys() - {"op", "comment", *keys}:
        raise p.Inexpressible(f"JANI's {quoted(key)} here")
