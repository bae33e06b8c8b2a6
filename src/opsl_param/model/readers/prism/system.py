"""A PRISM program's names and variables: constants evaluated, renamed modules written out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from opsl_param.model.expressions.compiler import BOOL, DOUBLE, INT, Code
from opsl_param.model.expressions.scope import ConstantValue, Scope, Vocabulary
from opsl_param.model.expressions.syntax import Expression, Name, names_in
from opsl_param.model.packing import Packing
from opsl_param.model.readers.commands.command import StateVariable
from opsl_param.model.readers.commands.initial import satisfying_states, starts_outside
from opsl_param.model.readers.constants import Settings
from opsl_param.model.readers.prism.program import (
    CommandDeclaration,
    Definition,
    ModuleDeclaration,
    Program,
    VariableDeclaration,
)
from opsl_param.support import limits
from opsl_param.support.arrays import Numbering
from opsl_param.support.errors import InputError, Place, located, quoted, unknown_name


class Module(NamedTuple):
    name: str
    commands: list[CommandDeclaration]
    renaming: Mapping[str, str]


class System:
    def __init__(self, program: Program, settings: Settings) -> None:
        self.program = program
        self.modules: list[Module] = []
        declared = list(self._expand(program))
        _refuse_repeats([*program.constants, *program.formulas, *(variable for variable, _ in declared)], "name")
        _refuse_repeats([part for part in program.parts if isinstance(part, ModuleDeclaration)], "module")
        _refuse_repeats(program.labels, "label")
        _refuse_repeats(program.players, "player")
        if not self.modules:
            raise InputError("the model has no module")
        formulas = {f.name: f.expression for f in program.formulas if f.expression is not None}
        self.vocabulary = Vocabulary({variable.name: variable.type for variable, _ in declared}, {}, formulas)
        self._define_constants(settings)
        self.variables: list[StateVariable] = []
        self._initial_values: list[int] = []
        for pair in declared:
            self._declare(*pair)
        self.positions = {variable.name: position for position, variable in enumerate(self.variables)}
        self.owners = {variable.name: module and module.name for variable, module in declared}  # None for a global
        self.scope = Scope(self.vocabulary)

    def _expand(self, program: Program) -> Iterator[tuple[VariableDeclaration, Module | None]]:
        """Collect the modules, and yield every variable under its final name."""
        by_name = {part.name: part for part in program.parts if isinstance(part, ModuleDeclaration)}
        for part in program.parts:
            if isinstance(part, VariableDeclaration):
                yield part, None
                continue
            base, renaming = _renamed(part, by_name)
            _refuse_renamed_formulas(part, renaming, program.formulas)
            self.modules.append(Module(part.name, base.commands, renaming))
            for variable in base.variables:
                if part.base and variable.name not in renaming:
                    raise InputError(f"module {quoted(part.name)} must rename {quoted(variable.name)}", part.place)
                place = part.place if part.base else variable.place
                name = renaming.get(variable.name, variable.name)
                yield variable._replace(name=name, place=place), self.modules[-1]

    def _define_constants(self, settings: Settings) -> None:
        declared = {constant.name: constant for constant in self.program.constants}
        open_names = [name for name, constant in declared.items() if constant.expression is None]
        settings.refuse_others(open_names, declared.keys() - open_names)
        values = self.vocabulary.constants
        for name in open_names:
            given = name in settings.given
            values[name] = settings.define(name, declared[name].type or (None if given else INT))
        values.update(settings.define_extra(declared))

        def define(name: str, trail: tuple[str, ...]) -> None:
            constant = declared[name]
            if name in trail:
                raise InputError(f"constant {quoted(name)} is defined in terms of itself", constant.place)
            if name in values or constant.expression is None:
                return
            used = [other for other in names_in(constant.expression, self.vocabulary.formulas) if other in declared]
            for other in used:
                define(other, (*trail, name))
            if needs := frozenset().union(*(values[other].needs for other in used)):
                values[name] = ConstantValue(constant.type or INT, None, needs)  # an error only where it is used
            if not needs or (constant.type == DOUBLE and all(values[other].value is not None for other in used)):
                with located(constant.place):
                    values[name] = _evaluate(constant, Scope(self.vocabulary).compile(constant.expression))

        for name in declared:
            define(name, ())

    def _declare(self, declared: VariableDeclaration, module: Module | None) -> None:
        scope = Scope(self.vocabulary, module.renaming if module else {})

        def evaluate(expression: Expression, type: str) -> Any:
            code = scope.compile(expression).closed().fitting(type)
            if code.reads:
                raise InputError(f"the range and initial value of {quoted(declared.name)} cannot depend on variables")
            value = code.value_as(type)
            limits.INTEGER.check(abs(value))
            return value

        with located(declared.place):
            ends = declared.range and (evaluate(declared.range[0], INT), evaluate(declared.range[1], INT))
            initial = False if declared.type == BOOL else ends[0] if ends else 0
            if declared.initial is not None:
                if self.program.initial:
                    raise InputError("a variable cannot have `init` when the model has `init ... endinit`")
                initial = evaluate(declared.initial, declared.type)
            if ends and not ends[0] <= initial <= ends[1]:
                raise starts_outside(declared.name, initial, ends)
        self.variables.append(StateVariable(declared.name, declared.type, ends))
        self._initial_values.append(initial)

    def compile(self, definition: Definition) -> Code:
        assert definition.expression is not None
        with located(definition.place):
            return self.scope.compile(definition.expression).closed()

    def initial_states(self, packing: Packing) -> list[int]:
        initial = self.program.initial
        if initial is None or initial.expression is None:
            return [packing.pack(self._initial_values)]
        with located(initial.place):
            return satisfying_states(initial.expression, packing.ranges, self.vocabulary, packing)


def _evaluate(constant: Definition, code: Code) -> ConstantValue:
    if code.reads:
        raise InputError(f"constant {quoted(constant.name)} cannot depend on variables")
    type = constant.type or code.type
    return ConstantValue(type, code.value_as(type), code.open_constants)


def _renamed(
    module: ModuleDeclaration, by_name: Mapping[str, ModuleDeclaration]
) -> tuple[ModuleDeclaration, dict[str, str]]:
    """The module that is written out, and the renaming that leads from it to this one."""
    renaming: dict[str, str] = {}
    seen = {module.name}
    while module.base is not None:
        renames = dict(module.renaming)
        if len(renames) < len(module.renaming):
            raise InputError("a name is renamed twice", module.place)
        if module.base not in by_name or module.base in seen:
            cause = unknown_name("module", module.base, by_name.keys() - seen)
            raise InputError("modules rename each other in a circle" if module.base in seen else cause, module.place)
        renaming = renaming | {old: renaming.get(new, new) for old, new in renames.items()}
        seen.add(module.base)
        module = by_name[module.base]
    return module, renaming


def _refuse_renamed_formulas(
    module: ModuleDeclaration, renaming: Mapping[str, str], formulas: Sequence[Definition]
) -> None:
    """Formulas expand before a renaming applies. Naming them in it is harmless only if that comes to the same."""
    bodies, shapes = {formula.name: formula.expression for formula in formulas}, Numbering()

    def shape(part: Any, is_renamed: bool) -> int:
        if isinstance(part, Name):
            return shape_of_name(part.name, is_renamed)
        return shapes[tuple(shape(member, is_renamed) for member in part) if isinstance(part, tuple) else str(part)]

    @cache
    def shape_of_name(name: str, is_renamed: bool) -> int:
        if name in bodies:
            return shape(bodies[name], is_renamed)
        return shapes[Name(renaming.get(name, name) if is_renamed else name)]

    for old, new in module.renaming:
        is_harmless = old in bodies and shape_of_name(old, True) == shape_of_name(new, False)
        if (old in bodies or new in bodies) and not is_harmless:
            name = quoted(old if old in bodies else new)
            raise InputError(f"the formula {name} cannot stand in a renaming, as formulas expand first", module.place)


def _refuse_repeats(declarations: Iterable[Any], kind: str) -> None:
    first: dict[str, Place] = {}
    for declaration in declarations:
        if declaration.name in first:
            line = first[declaration.name].line
            cause = f"the {kind} {quoted(declaration.name)} is repeated; it is also on line {line}"
            raise InputError(cause, declaration.place)
        first[declaration.name] = declaration.place
