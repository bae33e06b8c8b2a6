"""`--translate`: a property as the text of our questions, with comments where it takes more than one."""

from opsl_param.checking.properties.translation import Translation, connected
from opsl_param.model.expressions.compiler import BOOL, DOUBLE, INT
from opsl_param.model.expressions.printer import expression_text
from opsl_param.model.expressions.syntax import Expression, LabelName, Literal, Name, names_in, substituted
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.printer import to_text
from opsl_param.model.game import Game
from opsl_param.model.properties import syntax as p
from opsl_param.support.errors import InputError


class Spelling:
    """Writes a property in oPSL. It runs nothing, and so also finds a property's faults before any work is done."""

    def __init__(self, game: Game, parts: p.Parts) -> None:
        self._game, self._parts = game, parts
        self._lines, self._count = list[str](), 0

    def lines(self, expression: Expression) -> list[str]:
        """Questions, and comments that begin with `#`."""
        part = self._parts.of(expression)
        if isinstance(part, p.Operator | p.Multi | p.Nash):
            self._lines += self._questions(part)
        elif self._type(expression) == BOOL and not isinstance(part, p.Filter):
            self._lines.append(to_text(self._formula(expression)))
        else:
            self._lines.append(f"# the answer is {self._computed(expression)}")
        if len(self._game.draw) > 1 and not isinstance(part, p.Filter):
            self._lines.append("# for each initial state, by --state; without it, the first state would be drawn")
        return self._lines

    def _type(self, expression: Expression) -> str:
        stand_ins = {
            name: self._stand_in(self._parts[name]) for name in names_in(expression, {}) if name in self._parts
        }
        return self._game.compile(substituted(expression, stand_ins)).type

    def _stand_in(self, part: p.Part) -> Expression:
        """A value of the part's type."""
        match part:
            case p.Temporal(operator):
                raise InputError(f"`{operator}` makes a path formula; put it inside P[...]")
            case p.Filter(function, operand, states):
                self._expect(states, BOOL)
                if function in ("first", "state", *p.UNFILTERED):
                    return p.TRUE if self._type(operand) == BOOL else p.NUMBER
                self._expect(operand, *([BOOL] if function in ("count", "forall", "exists") else [INT, DOUBLE]))
                is_statement = function in ("forall", "exists", "argmin", "argmax")
                return p.TRUE if is_statement else Literal(1) if function == "count" else p.NUMBER
            case p.Multi(objectives):
                return p.TRUE if all(operator.relation for operator in objectives) else p.NUMBER
        return p.TRUE if isinstance(part, p.Operator) and part.relation else p.NUMBER

    def _expect(self, expression: Expression, *types: str) -> None:
        self._game.compile(p.TRUE if self._type(expression) == BOOL else p.NUMBER).expect(*types)

    def _translated(self, part: p.Operator | p.Multi | p.Nash) -> tuple[list[s.Node], list[str]]:
        translation, nodes = Translation(self._game, self._parts, self._formula), list[s.Node]()
        if isinstance(part, p.Operator):
            nodes += [translation.threshold(part) if part.relation else translation.optimum(part)]
        elif isinstance(part, p.Nash):
            nodes += translation.equilibrium(part)
        else:
            nodes += (
                [translation.achievability(part)] if self._stand_in(part) == p.TRUE else translation.trade_off(part)
            )
        return nodes, [f"# {note}" for note in translation.notes]

    def _questions(self, part: p.Operator | p.Multi | p.Nash) -> list[str]:
        nodes, notes = self._translated(part)
        if isinstance(part, p.Nash):
            return [
                *notes,
                "# for `opsl equilibrium`; the answer is the sum of its values",
                "; ".join(map(to_text, nodes)),
            ]
        return [*notes, *["# the Pareto curve between these two"] * (len(nodes) > 1), *map(to_text, nodes)]

    def _formula(self, expression: Expression) -> s.Formula:
        self._expect(expression, BOOL)
        if not self._parts.among(expression):
            if isinstance(expression, Literal):
                return s.Truth(bool(expression.value))
            if isinstance(expression, LabelName) and expression.name in self._game.labels:
                return s.Label(expression.name)
            return s.Predicate(expression_text(expression))
        if isinstance(part := self._parts.of(expression), p.Operator | p.Multi):
            [formula], notes = self._translated(part)
            self._lines += notes
            assert isinstance(formula, s.Formula)
            return formula
        return connected(expression, self._formula) or s.Label(self._named(f"where {self._computed(expression)}"))

    def _computed(self, expression: Expression) -> str:
        """The expression's text, in terms of the names that its inner questions are given."""
        self._type(expression)
        used = sorted(names_in(expression, {}) & self._parts.keys(), key=lambda name: int(name[1:]))
        return expression_text(substituted(expression, {name: Name(self._inner(self._parts[name])) for name in used}))

    def _inner(self, part: p.Part) -> str:
        if isinstance(part, p.Filter):
            return f"filter({part.function}, {self._computed(part.operand)}, {self._computed(part.states)})"
        assert not isinstance(part, p.Temporal)
        questions = self._questions(part)
        name = self._named("the answer to this, in each state")
        self._lines += questions
        return name

    def _named(self, meaning: str) -> str:
        self._count += 1
        self._lines.append(f"# q{self._count} is {meaning}")
        return f"q{self._count}"
