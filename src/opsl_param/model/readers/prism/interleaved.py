"""How commands compose in `dtmc`, `mdp`, `pomdp` and `smg`: one action at a time, shared ones together."""

from collections.abc import Hashable, Sequence
from itertools import product
from math import prod

from opsl_param.model.readers.choices import CONTROLLER, IDLE, choice_names
from opsl_param.model.readers.commands.command import Command, Plan
from opsl_param.model.readers.prism.system import System
from opsl_param.support import limits
from opsl_param.support.errors import InputError, listing, quoted, unknown_name

UNLABELLED = ""


class Interleaving:
    def __init__(self, system: System, commands: Sequence[Command]) -> None:
        self._type = system.program.type
        self._sharing: dict[str, set[str]] = {}  # the modules that must all take part in an action
        for command in commands:
            if len(command.actions) > 1:
                raise InputError("a list of actions is only allowed in a csg", command.place)
            for action in command.actions:
                self._sharing.setdefault(action, set()).add(command.module)
        self._module_owners = module_owners(system)
        self._action_owners = self._owners_of_actions(system)
        players = tuple(player.name for player in system.program.players)
        self.agents = {"dtmc": (), "smg": players}.get(self._type, (CONTROLLER,))

    def _owners_of_actions(self, system: System) -> dict[str, str]:
        owners: dict[str, str] = {}
        for player in system.program.players:
            for action in player.actions:
                if action not in self._sharing:
                    raise InputError(unknown_name("action", action, self._sharing), player.place)
                if owners.setdefault(action, player.name) != player.name:
                    raise InputError(f"action {quoted(action)} belongs to two players", player.place)
        return owners

    def is_loner(self, command: Command) -> bool:
        return not command.actions

    def plan(self, enabled: Sequence[Command]) -> Plan:
        shared: dict[str, dict[str, list[Command]]] = {}
        for command in enabled:
            if command.actions:
                shared.setdefault(command.actions[0], {}).setdefault(command.module, []).append(command)
        firings: list[Sequence[Command]] = []
        for command in enabled:
            if not command.actions:
                firings.append([command])
            elif len(offers := shared.pop(command.actions[0], {})) == len(self._sharing[command.actions[0]]):
                limits.JOINT_ACTIONS.check(len(firings) + prod(map(len, offers.values())), command.place)
                firings += product(*offers.values())
        names = choice_names(tuple("".join(firing[0].actions) for firing in firings) or ("",))
        tags = tuple(frozenset[Hashable](firing[0].actions or [UNLABELLED]) for firing in firings) or (None,)
        if self._type == "smg":
            owner = self._owner(firings)
            return Plan(tuple(names if agent == owner else (IDLE,) for agent in self.agents), firings or [[]], tags)
        return Plan((names,) * len(self.agents), firings or [[]], tags)

    def _owner(self, firings: Sequence[Sequence[Command]]) -> str | None:
        """A choice that nobody owns goes to the owner of the others."""
        owners = {
            self._action_owners.get(first.actions[0]) if first.actions else self._module_owners.get(first.module)
            for first, *_ in firings
        }
        players = sorted(filter(None, owners))
        if len(players) > 1:
            raise InputError(f"in an smg one player moves, but {listing(players)} can", firings[0][0].place)
        if not players and len(firings) > 1:
            cause = "this is one of several choices, and no player owns any; list its action or module in a `player`"
            raise InputError(cause, firings[0][0].place)
        return players[0] if players else None


def module_owners(system: System) -> dict[str, str]:
    program, names = system.program, [module.name for module in system.modules]
    if bool(program.players) != (program.type in ("smg", "csg")):
        cause = f"a {program.type} has no players" if program.players else f"an {program.type} model needs players"
        raise InputError(cause, program.players[0].place if program.players else None)
    owners: dict[str, str] = {}
    for player in program.players:
        for module in player.modules:
            if module not in names:
                raise InputError(unknown_name("module", module, names), player.place)
            if owners.setdefault(module, player.name) != player.name:
                raise InputError(f"module {quoted(module)} belongs to two players", player.place)
    return owners
