"""The letters that someone sees, one for each step."""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from opsl_param.model.game import Game
from opsl_param.model.views import JointAction, hears_nothing
from opsl_param.support.arrays import Ints, distinct, distinct_rows, ints, offsets
from opsl_param.support.errors import GaveUp, quoted
from opsl_param.support.limits import STATES


class Edges(NamedTuple):
    """Each state's distinct steps, whatever the strategies are. The draw is one more state, at the end."""

    firsts: Ints
    letters: Ints
    targets: Ints


class Observer:
    def __init__(self, game: Game, name: str) -> None:
        self.game, self.name, self.view = game, name, game.view_of(name)
        heard = game.joint_actions.map(self.view.actions.letter)
        self._sounds = [*heard.values, None]  # nothing is heard of the draw
        self._targets = np.append(game.transitions.targets, ints(state for state, _ in game.draw))
        sounds = np.append(heard.codes[game.transitions.entry_choice], [len(heard.values)] * len(game.draw))
        self._meanings, self.letters = distinct(sounds * len(self.view.names) + self.view.observations[self._targets])
        self.count = len(self._meanings)  # of the letters. They go by the game's entries, then by those of the draw
        self.silence: int | None = None  # the letter of a silent step, which is no part of a trace but its end
        if not self.view.has_clock:
            self.silence, self.count = self.count, self.count + 1
            transitions, seen = game.transitions, self.view.observations
            looks_the_same = seen[transitions.digraph.sources] == seen[transitions.targets]
            is_silent = (
                heard.where(partial(hears_nothing, self.view.actions))[transitions.entry_choice] & looks_the_same
            )
            self.letters[np.flatnonzero(is_silent)] = self.silence

    def meaning(self, letter: int) -> tuple[str | None, str]:
        """What the letter shows of the joint action, and what of the state."""
        if letter == self.silence:
            return None, "(silence)"
        sound, observation = divmod(int(self._meanings[letter]), len(self.view.names))
        return self._sounds[sound], self.view.names[observation]

    def outgrown(self, what: str) -> GaveUp:
        return GaveUp(f"the {what} of observer {quoted(self.name)} outgrow the limit {STATES.variable}")

    @cached_property
    def steps(self) -> Edges:
        transitions = self.game.transitions
        sources = np.append(transitions.digraph.sources, [transitions.size] * len(self.game.draw))
        kept = np.arange(len(sources))
        if transitions.choices > transitions.size:
            kept = distinct_rows([sources * transitions.size + self._targets, self.letters], len(sources))[0]
        return Edges(offsets(np.bincount(sources[kept])), self.letters[kept], self._targets[kept])

    def action(self, state: int, letter: int, target: int) -> JointAction:
        """A joint action behind one of `steps`."""
        transitions = self.game.transitions
        entries = np.arange(*transitions.first_entry[transitions.first_choice[state : state + 2]])
        fitting = entries[(self.letters[entries] == letter) & (transitions.targets[entries] == target)]
        return self.game.joint_actions[transitions.entry_choice[fitting[0]]]
