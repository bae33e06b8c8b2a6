"""A JANI model's constants, variables and locations, under the names that formulas use."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, cast

from flint import fmpq

from opsl_param.model.expressions.compiler import BOOL, DOUBLE, INT, Code
from opsl_param.model.expressions.scope import ConstantValue, Scope, Vocabulary
from opsl_param.model.expressions.syntax import Cases, Expression, Infix, Literal, Name, names_in
from opsl_param.model.readers.commands.command import StateVariable
from opsl_param.model.readers.commands.initial import starts_outside
from opsl_param.model.readers.constants import Settings
from opsl_param.model.readers.jani.expressions import Translator, Value, element_at, is_index
from opsl_param.model.readers.jani.json_tree import Json
from opsl_param.support import limits
from opsl_param.support.errors import InputError, located, quoted

_TYPES = {"bool": BOOL, "int": INT, "real": DOUBLE}


class Transient(NamedTuple):
    type: str
    initial: Expression
    by_location: list[tuple[Expression, Expression]]  # where it has another value, and which
    declaration: Json


class Automaton(NamedTuple):
    """One element of the system."""

    name: str
    node: Json
    translate: Translator
    locations: Mapping[str, int]

    @property
    def location(self) -> str:
        """The name of the variable that holds its location. An automaton with one location has no such variable."""
        return f"_loc_{self.name}"

    def is_in(self, location: Json) -> Expression:
        number = self.locations[location.one_of("location", self.locations)]
        return Infix((Name(self.location), Literal(number)), ("=",)) if len(self.locations) > 1 else Literal(True)


class Declarations:
    def __init__(self, model: Json, settings: Settings) -> None:
        self.vocabulary = Vocabulary({}, {}, {})
        self.variables: list[StateVariable] = []
        self.transients: dict[str, Transient] = {}
        self.initially: list[Expression] = []  # what all initial states satisfy
        self._taken: set[str] = set()
        constants, variables = model.listed("constants"), model.listed("variables")
        names = {
            declaration.text("name"): self._claim(declaration.text("name"), declaration)
            for declaration in [*constants, *variables]
        }
        self.translate = Translator({}, vocabulary=self.vocabulary).within(names, model.listed("functions"))
        self._define_constants(constants, settings)
        for declaration in variables:
            self._declare(declaration.text("name"), declaration, self.translate)
        self.labels = [name for name, transient in self.transients.items() if transient.type == BOOL]
        self._restrict(model, self.translate)
        self.automata = self._instantiate(model)
        for name, transient in self.transients.items():
            cases = tuple(transient.by_location)
            self.vocabulary.formulas[name] = Cases(cases, transient.initial) if cases else transient.initial

    def _claim(self, name: str, node: Json) -> Name:
        if name in self._taken:
            raise node.error(f"the name {quoted(name)} is repeated")
        self._taken.add(name)
        return Name(name)

    def _define_constants(self, declarations: list[Json], settings: Settings) -> None:
        names = [declaration.only("name", "type", "value").text("name") for declaration in declarations]
        left_open = [
            name for name, declaration in zip(names, declarations, strict=True) if not declaration.get("value")
        ]
        settings.refuse_others(left_open, set(names).difference(left_open))
        values = self.vocabulary.constants
        for name, declaration in zip(names, declarations, strict=True):
            kind, written = declaration.need("type"), declaration.get("value")
            if written is None and _is_array(kind):
                raise declaration.error(f"the array {quoted(name)} needs a value")
            if written is None:
                values[name] = settings.define(name, _base_type(kind))
            elements = {name: None} if written is None else self._elements(name, kind, written, self.translate)
            for full, expression in elements.items():
                if written is not None and expression is not None:
                    values[full] = self._derived(expression, written, _base_type(_innermost(kind)))
                self._check_bounds(full, _innermost(kind), declaration)
        values.update(settings.define_extra(names))

    def _check_bounds(self, name: str, kind: Json, declaration: Json) -> None:
        if isinstance(value := self.vocabulary.constants[name].value, int | fmpq) and not isinstance(value, bool):
            low, high = self._ends(kind, self.translate, DOUBLE)
            if not ((low is None or low <= value) and (high is None or value <= high)):
                raise declaration.error(f"the constant {quoted(name)} is {value}, outside its bounds")

    def _elements(self, name: str, kind: Json, written: Json, translate: Translator) -> Mapping[str, Expression]:
        """The first value of each element of an array, by its name; or the one value of anything else."""
        if not _is_array(kind):
            return {name: translate(written)}
        elements = translate.declare(name, translate.value(written))
        for full in elements:
            if full.count("[") - name.count("[") != _dimensions(kind):
                raise written.error(f"this value does not fit the type of the array {quoted(name)}")
            self._claim(full, written)
        return elements

    def _derived(self, expression: Expression, written: Json, type: str) -> ConstantValue:
        values = self.vocabulary.constants
        used = [values[name] for name in names_in(expression, {}) if name in values]
        needs = frozenset().union(*(constant.needs for constant in used))
        if needs and (type != DOUBLE or any(constant.value is None for constant in used)):
            return ConstantValue(type, None, needs)  # an error only where it is used
        return ConstantValue(type, self._evaluated(expression, written, type), needs)

    def _evaluated(self, expression: Expression, node: Json, type: str) -> Any:
        with located(node.place):
            code: Code = Scope(self.vocabulary).compile(expression)
            if code.reads:
                raise InputError("this cannot depend on variables")
            return (code if type == DOUBLE else code.closed()).value_as(type)

    def _ends(self, type: Json, translate: Translator, base: str) -> list[Any]:
        ends = (type.get(key) if isinstance(type.value, dict) else None for key in ("lower-bound", "upper-bound"))
        values = [end and self._evaluated(translate(end), end, base) for end in ends]
        return [value if isinstance(value, int | fmpq) else None for value in values]

    def _declare(self, name: str, declaration: Json, translate: Translator) -> None:
        kind = declaration.only("name", "type", "transient", "initial-value").need("type")
        written = declaration.need("initial-value") if _is_array(kind) else declaration.get("initial-value")
        elements = {name: None} if written is None else self._elements(name, kind, written, translate)
        for full, initial in elements.items():
            self._declare_one(full, declaration, _innermost(kind), initial, translate)

    def _declare_one(
        self, name: str, declaration: Json, kind: Json, initial: Expression | None, translate: Translator
    ) -> None:
        type, transient = _base_type(kind), declaration.get("transient")
        if transient and transient.of_kind(bool):
            initial = initial or translate(declaration.need("initial-value"))
            self.transients[name] = Transient(type, initial, [], declaration)
            return
        if type == DOUBLE:
            raise declaration.error(f"{quoted(name)} is a real variable, which is only supported if it is transient")
        low, high = self._ends(kind, translate, INT)
        largest = limits.INTEGER.value
        ends = (-largest if low is None else low, largest if high is None else high)
        limits.INTEGER.check(max(map(abs, ends)), declaration.place)
        if ends[0] > ends[1]:
            raise declaration.error(f"the range of {quoted(name)} is empty")
        self._add(StateVariable(name, type, None if low is high is None else ends))
        if initial is not None:
            value = self._evaluated(initial, written := declaration.need("initial-value"), type)
            if not ends[0] <= value <= ends[1]:
                raise starts_outside(name, value, ends).at(written.place)
            self.initially.append(Infix((Name(name), Literal(value)), ("=",)))

    def _add(self, variable: StateVariable) -> None:
        self.variables.append(variable)
        self.vocabulary.variables[variable.name] = variable.type

    def _restrict(self, node: Json, translate: Translator) -> None:
        if restriction := node.get("restrict-initial"):
            self.initially.append(translate(restriction.only("exp").need("exp")))

    def _instantiate(self, model: Json) -> list[Automaton]:
        by_name = {node.text("name"): node for node in model.listed("automata")}
        if len(by_name) < len(model.listed("automata")):
            raise model.need("automata").error("two automata have the same name")
        elements = model.need("system").only("elements", "syncs").listed("elements")
        names = [
            element.only("automaton", "input-enable").need("automaton").one_of("automaton", by_name)
            for element in elements
        ]
        automata = [
            self._automaton(name if name not in names[:i] else f"Copy__{names[:i].count(name)}_Of{name}", by_name[name])
            for i, name in enumerate(names)
        ]
        short = [(variable.text("name"), a.translate) for a in automata for variable in a.node.listed("variables")]
        for name, translate in short:  # a local variable also goes by its own name, if nothing else does
            if name not in self._taken and sum(name == other for other, _ in short) == 1:
                self.vocabulary.formulas[name] = cast(Expression, translate.names[name])
        return automata

    def _automaton(self, name: str, node: Json) -> Automaton:
        node.only("name", "variables", "restrict-initial", "locations", "initial-locations", "edges", "functions")
        variables = {f"{name}_{variable.text('name')}": variable for variable in node.listed("variables")}
        local = {declaration.text("name"): self._claim(full, declaration) for full, declaration in variables.items()}
        locations = {
            location.only("name", "transient-values").text("name"): location for location in node.listed("locations")
        }
        if len(variables) < len(node.listed("variables")) or len(locations) < len(node.listed("locations")):
            raise node.error("two variables or two locations have the same name")
        translate = self.translate.within(local, node.listed("functions"))
        automaton = Automaton(name, node, translate, {location: i for i, location in enumerate(locations)})
        if len(locations) > 1:
            self._add(StateVariable(self._claim(automaton.location, node).name, INT, (0, len(locations) - 1)))
        for full, declaration in variables.items():
            self._declare(full, declaration, translate)
        self.initially.append(joined("|", [automaton.is_in(location) for location in node.listed("initial-locations")]))
        self._restrict(node, translate)
        for location in locations.values():
            for setting in location.listed("transient-values"):
                for target, where, value in assigned(setting.only("ref", "value"), translate):
                    if target not in self.transients:
                        raise setting.error(f"a location can only set a transient variable, not {quoted(target)}")
                    here = automaton.is_in(location.need("name"))
                    self.transients[target].by_location.append((joined("&", [here, *filter(None, [where])]), value))
        return automaton


def assigned(assignment: Json, translate: Translator) -> list[tuple[str, Expression | None, Expression]]:
    """The variables that an assignment may set. Each comes with the condition for that, or None for always, and its
    value."""
    reference, written = assignment.need("ref"), assignment.need("value")
    value, found = translate.value(written), []
    for conditions, target in _places(reference, translate):
        condition = joined("&", conditions) if conditions else None
        found += [(name, condition, element) for name, element in _paired(target, value, written)]
    return found


def _places(reference: Json, translate: Translator) -> list[tuple[list[Expression], Value]]:
    """The variables or arrays for which a reference may stand, each with the conditions on the indices."""
    if isinstance(reference.value, str):
        return [([], translate.value(reference))]
    if reference.only("op", "exp", "index").text("op") != "aa":
        raise reference.error("only a variable or an element of an array can be assigned")
    index, found = translate(reference.need("index")), []
    for conditions, array in _places(reference.need("exp"), translate):
        if isinstance(index, Literal) or not isinstance(array, list):
            found.append((conditions, element_at(array, index, reference)))
        else:
            found += [([*conditions, is_index(index, i, len(array))], row) for i, row in enumerate(array)]
    return found


def _paired(target: Value, value: Value, written: Json) -> Iterator[tuple[str, Expression]]:
    if isinstance(target, Name) and not isinstance(value, list):
        yield target.name, value
    elif isinstance(target, list) and isinstance(value, list) and len(target) == len(value):
        for pair in zip(target, value, strict=True):
            yield from _paired(*pair, written)
    else:
        shape = f"whose length is fixed at {len(target)}" if isinstance(target, list) else "which is no array"
        raise written.error(f"this value does not fit its variable, {shape}")


def _is_array(kind: Json) -> bool:
    return isinstance(kind.value, dict) and kind.text("kind") == "array"


def _innermost(kind: Json) -> Json:
    while _is_array(kind):
        kind = kind.only("kind", "base").need("base")
    return kind


def _dimensions(kind: Json) -> int:
    count = 0
    while _is_array(kind):
        kind, count = kind.need("base"), count + 1
    return count


def joined(operator: str, operands: list[Expression]) -> Expression:
    """The operands, joined by `&`, `|` or `+`."""
    if len(operands) > 1:
        return Infix(tuple(operands), (operator,) * (len(operands) - 1))
    return operands[0] if operands else Literal(0 if operator == "+" else operator == "&")


def _base_type(type: Json) -> str:
    if isinstance(type.value, dict):
        if (kind := type.text("kind")) != "bounded":
            raise type.error(f"the type {quoted(kind)} is not supported")
        type = type.only("kind", "base", "lower-bound", "upper-bound").need("base")
    if type.of_kind(str) not in _TYPES:
        raise type.error(f"the type {quoted(type.value)} is not supported")
    return _TYPES[type.value]
