"""How commands compose in `csg`: every player acts in every step."""

import warnings
from collections.abc import Collection, Hashable, Sequence
from itertools import product
from math import prod

from opsl_param.model.readers.choices import IDLE
from opsl_param.model.readers.commands.command import Command, Plan
from opsl_param.model.readers.prism.interleaved import module_owners
from opsl_param.model.readers.prism.system import System
from opsl_param.support import limits
from opsl_param.support.errors import InputError, OpslWarning, listing, quoted


class Concurrency:
    def __init__(self, system: System, commands: Sequence[Command]) -> None:
        players = system.program.players
        self.agents = tuple(player.name for player in players)
        self._owners = module_owners(system)
        self._players: dict[str, str] = {}  # by action, in the order of the file
        for command in commands:
            if owner := self._owners.get(command.module):
                if not command.actions:
                    raise InputError(f"a command of player {quoted(owner)} needs an action", command.place)
                if self._players.setdefault(command.actions[0], owner) != owner:
                    both = listing([self._players[command.actions[0]], owner])
                    raise InputError(
                        f"action {quoted(command.actions[0])} belongs to two players: {both}", command.place
                    )
        for command in commands:
            takers = [self._players[action] for action in dict.fromkeys(command.actions) if action in self._players]
            if len(set(takers)) < len(takers):
                raise InputError("this list has two actions of one player, who takes one at a time", command.place)
        for action, place in {a: command.place for command in commands[::-1] for a in command.actions}.items():
            if action not in self._players:
                note = f"no player has the action {quoted(action)}, so commands that list it never fire"
                warnings.warn(f"{place}: {note}", OpslWarning, stacklevel=2)

    def is_loner(self, command: Command) -> bool:
        return False

    def plan(self, enabled: Sequence[Command]) -> Plan:
        by_module: dict[str, list[Command]] = {}
        for command in enabled:
            by_module.setdefault(command.module, []).append(command)
        owned = [command for command in enabled if command.module in self._owners]
        available = {command.actions[0] for command in owned}
        offered = [
            [a for a, p in self._players.items() if p == agent and a in available] or [IDLE] for agent in self.agents
        ]
        limits.JOINT_ACTIONS.check(prod(map(len, offered)), owned[0].place if owned else None)

        firings = {}
        for joint in product(*offered):
            matching = {command.actions[0] for command in owned if set(command.actions) <= set(joint)}
            if matching >= set(joint) - {IDLE}:
                firings[joint] = [c for commands in by_module.values() for c in _firing(commands, joint)]
        if not firings:  # a deadlock
            return Plan(((IDLE,),) * len(self.agents), [[]], (None,))
        menu = tuple(tuple(a for a in offer if any(j[i] == a for j in firings)) for i, offer in enumerate(offered))
        if len(firings) != prod(map(len, menu)):
            missing = next(joint for joint in product(*menu) if joint not in firings)
            cause = f"no command matches the joint action [{', '.join(missing)}], so the players cannot choose freely"
            raise InputError(cause, owned[0].place)
        tags = tuple(frozenset[Hashable](joint) if fired else None for joint, fired in firings.items())
        return Plan(menu, list(firings.values()), tags)


def _firing(enabled: Sequence[Command], joint: Collection[str]) -> list[Command]:
    """The one command, if any, that a module fires for a joint action."""
    matching = [command for command in enabled if all(action in joint for action in command.actions)]
    winners = [command for command in matching if not any(_overrides(other, command) for other in matching)]
    if len(winners) > 1:
        cause = f"this command ties with the one on line {winners[0].place.line} for [{', '.join(joint)}]"
        raise InputError(cause, winners[1].place)
    return winners


def _overrides(longer: Command, shorter: Command) -> bool:
    return len(longer.actions) > len(shorter.actions) and shorter.actions[:1] in ((), longer.actions[:1])
