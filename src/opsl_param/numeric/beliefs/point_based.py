"""Point-based value iteration (Pineau, Gordon and Thrun, 2003), in floating point. It only proposes a controller."""

from collections.abc import Hashable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from opsl_param.model.strategies import Given
from opsl_param.numeric.chains.linear_systems import LinearSystem, matrix_of
from opsl_param.numeric.mdp.scales import rewards_in_units
from opsl_param.product.machines import Option, strategy_for
from opsl_param.product.outcomes import HIT, MISS, OUTCOMES, outcomes_of
from opsl_param.product.pomdps import UNSEEN, Pomdp, Sight
from opsl_param.support.arrays import Floats, Ints, totals_by
from opsl_param.support.numbers.rationals import ONE

_DISCOUNT = 1e-7  # toward the worth of never settling, so that among equal plans the quick ones win
_INFINITE = 1e4  # in units of the largest reward


class _Block(NamedTuple):
    """What an action leads to when one letter follows."""

    heard: int
    seen: int
    matrix: Floats  # by the nodes of this observation, then by those of the next


class _Vectors(NamedTuple):
    """For one observation: each plan's value at each node, its action, and the plan that follows each block."""

    values: Floats
    actions: Ints
    onward: list[Ints]


class PointBased:
    """Values are those of the term times the sign, in the units and without the offset of its `Scale`."""

    def __init__(self, pomdp: Pomdp, sight: Sight, sign: int) -> None:
        product, transitions = pomdp.product, pomdp.product.transitions
        self._pomdp, self._sight = pomdp, sight
        worth, rewards = np.zeros(len(OUTCOMES)), np.zeros(transitions.choices)
        if product.has_rewards:
            worth[MISS], rewards = sign * _INFINITE, sign * rewards_in_units(transitions)
        else:
            worth[HIT if sign > 0 else MISS] = 1
        lasting, is_open = worth[outcomes_of(product.priorities)], transitions.targets >= product.settled
        ending = totals_by(
            transitions.entry_choice,
            np.where(is_open, 0, transitions.floats * lasting[transitions.targets]),
            transitions.choices,
        )
        self._gains = (1 - _DISCOUNT) * (rewards + ending) + _DISCOUNT * lasting[transitions.owner]
        self._weights = np.where(is_open, transitions.floats * (1 - _DISCOUNT), 0)

        order = product.settled + np.argsort(sight.seen[product.settled :], kind="stable")
        observations, firsts = np.unique(sight.seen[order], return_index=True)
        self.nodes = dict(zip(observations.tolist(), np.split(order, firsts[1:]), strict=True))
        self.places = np.zeros(product.size, dtype=np.int64)  # of each node among those that look like it
        for nodes in self.nodes.values():
            self.places[nodes] = np.arange(len(nodes))
        self._blocks: dict[int, list[tuple[Floats, list[_Block]]]] = {}
        shares = 1 / np.diff(transitions.first_choice)[transitions.owner]
        matrix = matrix_of(
            transitions.digraph.sources,
            transitions.targets,
            self._weights * shares[transitions.entry_choice],
            (transitions.size, transitions.size),
        )
        self._uniform = LinearSystem(matrix).values(
            totals_by(transitions.owner, shares * self._gains, transitions.size)
        )
        self.vectors = {
            seen: self._uniform[nodes][None] for seen, nodes in self.nodes.items()
        }  # the uniform plan first

    def sweep(self, points: Mapping[int, Floats]) -> None:
        """Back up the beliefs of each observation in turn."""
        for seen, beliefs in points.items():
            known = np.vstack([self._backed_up(seen, beliefs).values, self.vectors[seen]])
            best = np.unique((beliefs @ known.T).argmax(axis=1))
            self.vectors[seen] = np.vstack([self.vectors[seen][:1], known[best]])

    def strategy(self, points: Mapping[int, Floats]) -> Given:
        """Each vector becomes a node, which acts as is best for a belief at which that vector is."""
        plans: dict[int, _Vectors] = {}
        space, (seen_at, heard) = self._pomdp.product.slots[0].base, self._sight

        def outlooks(seen: int, plan: int) -> tuple[int, dict[str | None, dict[int, Hashable]]]:
            if seen not in plans:
                scores = points[seen] @ self.vectors[seen].T
                plans[seen] = self._backed_up(seen, points[seen][(scores - scores.max(axis=1)[:, None]).argmax(axis=0)])
            action, onward = int(plans[seen].actions[plan]), dict[str | None, dict[int, Hashable]]()
            for block, after in zip(self._blocks[seen][action][1], plans[seen].onward[plan].tolist(), strict=True):
                if block.seen in points:
                    onward.setdefault(heard.values[block.heard], {})[block.seen] = (block.seen, after)
            return action, onward

        def options(situation: Hashable) -> Iterator[Option]:
            assert isinstance(situation, tuple)
            action, onward = outlooks(*situation)
            yield Option(space.actions[situation[0]][action], ONE, onward)

        start = self._pomdp.product.start
        seen = int(seen_at[start])
        plan = int(self.vectors[seen][:, self.places[start]].argmax())
        return strategy_for(
            space, outlooks(seen, plan)[1].get(None, {}) if seen == UNSEEN else {seen: (seen, plan)}, options
        )

    def _backed_up(self, seen: int, beliefs: Floats) -> _Vectors:
        by_action, picks = [], []
        for gains, blocks in self._blocks_of(seen):
            values, onward = np.tile(gains, (len(beliefs), 1)), np.empty((len(beliefs), len(blocks)), dtype=np.int64)
            for position, block in enumerate(blocks):
                projected = self.vectors[block.seen] @ block.matrix.T
                # A plan is also used at beliefs nearby, so letters that cannot follow this one count a little.
                onward[:, position] = ((beliefs + 1e-9) @ projected.T).argmax(axis=1)
                values += projected[onward[:, position]]
            by_action.append(values)
            picks.append(onward)
        stacked, each = np.array(by_action), np.arange(len(beliefs))
        actions = (stacked * beliefs).sum(axis=2).argmax(axis=0)
        return _Vectors(stacked[actions, each], actions, [picks[a][i] for i, a in enumerate(actions.tolist())])

    def _blocks_of(self, seen: int) -> list[tuple[Floats, list[_Block]]]:
        if seen not in self._blocks:
            transitions, nodes = self._pomdp.product.transitions, self.nodes[seen]
            actions = range(transitions.first_choice[nodes[0] + 1] - transitions.first_choice[nodes[0]])
            self._blocks[seen] = [self._action_blocks(transitions.first_choice[nodes] + action) for action in actions]
        return self._blocks[seen]

    def _action_blocks(self, moves: Ints) -> tuple[Floats, list[_Block]]:
        transitions, blocks = self._pomdp.product.transitions, dict[tuple[int, int], _Block]()
        for row, move in enumerate(moves.tolist()):
            for entry in range(transitions.first_entry[move], transitions.first_entry[move + 1]):
                if (target := transitions.targets[entry]) >= len(OUTCOMES):
                    letter = int(self._sight.heard.codes[entry]), int(self._sight.seen[target])
                    if letter not in blocks:
                        blocks[letter] = _Block(*letter, np.zeros((len(moves), len(self.nodes[letter[1]]))))
                    blocks[letter].matrix[row, self.places[target]] += self._weights[entry]
        return self._gains[moves], list(blocks.values())
