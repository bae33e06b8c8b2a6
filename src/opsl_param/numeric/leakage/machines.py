"""From a plan on the histories to a finite machine. Where the histories stop, it plays uniformly."""

from collections.abc import Hashable, Iterator
from itertools import pairwise, starmap

import numpy as np
from flint import fmpq

from opsl_param.model.strategies import Given
from opsl_param.numeric.leakage.flows import Flows
from opsl_param.numeric.leakage.thinning import ExactPolicy
from opsl_param.product.machines import Onward, Option, actions_at, strategy_for
from opsl_param.product.pomdps import UNSEEN, Sight
from opsl_param.support.arrays import Ints, distinct_rows, ints, members, owners
from opsl_param.support.transitions import Transitions

_BEYOND = -1  # in place of a point


def machine_for(flows: Flows, plan: ExactPolicy) -> Given:
    return (_Remembering if flows.histories.is_blind else _Tracking)(flows, plan).strategy()


class _Builder:
    """A situation is a point, with a vertex of the product as built."""

    def __init__(self, flows: Flows, plan: ExactPolicy, sight: Sight) -> None:
        self._flows, self._plan, self._arena, self._sight = flows, plan, flows.histories.arena, sight
        self._space, self._seen = self._arena.built.product.slots[0].base, sight.seen.tolist()
        self._is_last = flows.histories.points.is_last
        matters = np.flatnonzero(self._arena.may_matter[self._arena.vertices] & (sight.seen != UNSEEN)).tolist()
        outlook: dict[int, Hashable] = {self._seen[vertex]: (_BEYOND, vertex) for vertex in matters}
        self._beyond: Onward = dict.fromkeys(sight.heard.values, outlook)

    def _onward(self, point: int, vertex: int, position: int) -> Onward:
        raise NotImplementedError

    def strategy(self) -> Given:
        start = self._arena.built.product.start
        if self._is_last[0] or not self._arena.may_matter[self._arena.vertices[start]]:
            return self._arena.built.product.slots[0].fixed_at({})
        return strategy_for(self._space, {self._seen[start]: (0, start)}, self._options)

    def _options(self, situation: Hashable) -> Iterator[Option]:
        assert isinstance(situation, tuple)
        point, vertex = situation
        actions = actions_at(self._space, self._seen[vertex])
        if point == _BEYOND:
            yield from (Option(action, fmpq(1, len(actions)), self._beyond) for action in actions)
            return
        (codes, values), first = (self._plan.chances.codes, self._plan.chances.values), self._flows.first_option[point]
        for position, code in enumerate(codes[first : first + len(actions)].tolist()):
            if values[code]:
                yield Option(actions[position], values[code], self._onward(point, vertex, position))


class _Remembering(_Builder):
    """It builds the machine of an agent whose points are its private histories."""

    def __init__(self, flows: Flows, plan: ExactPolicy) -> None:
        super().__init__(flows, plan, flows.histories.arena.built.sight(0))
        self._by_option: dict[int, Onward] = {}
        layers, arena, is_played = flows.histories.layers, self._arena, plan.chances.where(bool)
        for layer, later, options, points in zip(layers, layers[1:], flows.options, flows.points[1:], strict=False):
            sources, targets = layer.steps.options + options.start, layer.steps.targets
            kept = is_played[sources] & arena.may_matter[later.vertices[targets]]
            for option, target in zip(sources[kept].tolist(), targets[kept].tolist(), strict=True):
                if later.is_last[target]:
                    self._by_option[option] = self._beyond
                else:
                    vertex = int(arena.samples[later.vertices[target]])
                    heard = self._sight.heard.values[later.sounds[target]]
                    outlook = self._by_option.setdefault(option, {}).setdefault(heard, {})
                    outlook[self._seen[vertex]] = points.start + target, vertex

    def _onward(self, point: int, vertex: int, position: int) -> Onward:
        return self._by_option.get(int(self._flows.first_option[point]) + position, {})


class _Tracking(_Builder):
    """It builds the machine of an agent who can tell the next vertex and letter.

    That remembers the trace, and a context: a group of moves after which equal sights mean the same.
    """

    def __init__(self, flows: Flows, plan: ExactPolicy) -> None:
        arena = flows.histories.arena
        built, self._moves = arena.built, arena.raw.transitions
        facts, deaf = [self._moves.targets, arena.raw.letters], built.deaf([0])
        super().__init__(flows, plan, (deaf if deaf.tells(0, facts) else built).sight(0))
        self._contexts = _contexts(self._moves, self._sight, arena.raw.letters)
        depths, self._traces, *_ = flows.histories.points
        self._memories = distinct_rows([depths, np.where(plan.is_forgotten, 0, self._traces + 1)], len(depths))[1]
        self._by_memory: dict[tuple[int, int], Onward] = {}
        points, vertices = ints([0]), ints([built.product.start])
        for depth in range(1, len(flows.histories.layers)):
            points, vertices = self._step(points, vertices, depth)

    def _step(self, points: Ints, vertices: Ints, depth: int) -> tuple[Ints, Ints]:
        """Note where these situations lead, and return those that go on."""
        flows, arena, transitions = self._flows, self._arena, self._moves
        going = ~self._is_last[points] & arena.may_matter[arena.vertices[vertices]]
        (options, counts) = members(flows.first_option, points[going])
        moves = members(transitions.first_choice, vertices[going])[0]
        is_played = self._plan.chances.where(bool)[options]
        entries, lengths = members(transitions.first_entry, moves[is_played])
        sources = points[going][owners(counts)[is_played]].repeat(lengths)
        matters = arena.may_matter[arena.vertices[transitions.targets[entries]]]
        sources, entries = sources[matters], entries[matters]
        vertices, sounds = transitions.targets[entries], self._sight.heard.codes[entries]
        keys = [self._memories[sources], self._contexts[transitions.entry_choice[entries]], sounds, vertices]
        rows = distinct_rows(keys, len(entries))[0]

        layer, size = flows.histories.layers[depth], len(arena.samples)
        traces = flows.histories.after(self._traces[sources[rows]], arena.raw.letters[entries[rows]])
        found = (layer.traces * size + layer.vertices).searchsorted(traces * size + arena.vertices[vertices[rows]])
        points = self._plan.stand_ins[flows.points[depth].start + found]
        later = np.where(self._is_last[points], _BEYOND, points)
        for memory, context, sound, vertex, point in zip(
            *(key[rows].tolist() for key in keys), later.tolist(), strict=True
        ):
            onward = self._by_memory.setdefault((memory, context), {})
            onward.setdefault(self._sight.heard.values[sound], {})[self._seen[vertex]] = point, vertex
        kept = distinct_rows([points, vertices[rows]], len(rows))[0]
        return points[kept], vertices[rows][kept]

    def _onward(self, point: int, vertex: int, position: int) -> Onward:
        move = self._moves.first_choice[vertex] + position
        return self._by_memory.get((int(self._memories[point]), int(self._contexts[move])), {})


def _contexts(transitions: Transitions, sight: Sight, letters: Ints) -> Ints:
    """Each move's context, by greedy colouring. Within one context, what is heard and seen tells the next vertex and
    letter."""
    sights = list(zip(sight.heard.codes.tolist(), sight.seen[transitions.targets].tolist(), strict=True))
    facts = list(zip(transitions.targets.tolist(), letters.tolist(), strict=True))
    meanings: list[dict[Hashable, Hashable]] = []

    def colour(first: int, end: int) -> int:
        pairs = list(zip(sights[first:end], facts[first:end], strict=True))
        for number, known in enumerate([*meanings, {}]):
            if all(known.get(seen, fact) == fact for seen, fact in pairs):
                known.update(pairs)
                meanings[number : number + 1] = [known]
                return number
        raise AssertionError("an empty context takes any move")

    return ints(starmap(colour, pairwise(transitions.first_entry.tolist())))
