"""A PRISM program's commands, compiled."""

from opsl_param.model.expressions.compiler import BOOL, DOUBLE, INT
from opsl_param.model.expressions.scope import Scope
from opsl_param.model.readers.commands.command import Assignment, Command
from opsl_param.model.readers.prism.program import Branch
from opsl_param.model.readers.prism.system import Module, System
from opsl_param.support.errors import InputError, located, quoted, unknown_name


def compile_commands(system: System) -> list[Command]:
    commands = []
    for module in system.modules:
        present = Scope(system.vocabulary, module.renaming)
        both = Scope(system.vocabulary, module.renaming, next_values=True)
        for declared in module.commands:
            with located(declared.place):
                actions = tuple(module.renaming.get(action, action) for action in declared.actions)
                guard = present.compile(declared.guard).closed().expect(BOOL)
                probabilities = [
                    present.compile(branch.probability).expect(INT, DOUBLE) for branch in declared.branches
                ]
                updates = [_assignments(branch, module, both, system) for branch in declared.branches]
            commands.append(Command(module.name, actions, guard, probabilities, updates, declared.place))
    return commands


def _assignments(branch: Branch, module: Module, scope: Scope, system: System) -> list[Assignment]:
    assignments: dict[str, Assignment] = {}
    count = len(system.variables)
    for written, expression in branch.assignments:
        name = module.renaming.get(written, written)
        if name not in system.positions:
            raise InputError(unknown_name("variable", name, system.positions))
        if system.owners[name] not in (None, module.name):
            raise InputError(f"module {quoted(module.name)} cannot update {quoted(name)}, which is another module's")
        if name in assignments:
            raise InputError(f"{quoted(name)} is assigned twice in one update")
        variable = system.variables[system.positions[name]]
        value = scope.compile(expression).closed().fitting(variable.type)
        awaits = frozenset(position - count for position in value.reads if position >= count)
        assignments[name] = Assignment(system.positions[name], variable, value, awaits)
    return list(assignments.values())
