"""Two agents with recall in a game that ends: one linear program (Koller, Megiddo and von Stengel, 1994).
Its solution is only a proposal, to be proved by each side's best reply."""

import numpy as np
from flint import fmpq

from opsl_param.model.strategies import Given, Variable
from opsl_param.numeric.games.sequences import MOST_HISTORIES, TOLERANCES, Sequences
from opsl_param.numeric.mdp.scales import rewards_in_units
from opsl_param.numeric.strategies.rounding import rounded
from opsl_param.product.outcomes import HIT, MISS
from opsl_param.product.pomdps import Pomdp
from opsl_param.support.arrays import Floats, ints

_INFINITE = 1e6


class SequenceForm:
    def __init__(self, players: list[Sequences], plans: list[Floats]) -> None:
        self._players, self._plans = players, plans

    def strategy(self, slot: int, own: Variable, tolerance: float) -> Given:
        """Within the class of `own`."""
        player, weights = self._players[slot], np.where(self._plans[slot] > 1e-11, self._plans[slot], 0)
        if own.nodes != 1:
            firsts = ints([0, *player.firsts])
            shares, totals = rounded(weights, firsts, tolerance)
            chances = list(map(fmpq, shares.tolist(), totals.repeat(np.diff(firsts)).tolist()))
            if own.admits(machine := player.machine(chances)):
                return machine
        return player.memoryless(weights, tolerance)


def solve_sequence_form(pomdp: Pomdp, sign: int) -> SequenceForm | None:
    """The first slot wants the term times the sign large. None if the game need not end, or its tree is too large."""
    if not pomdp.product.ends_surely:
        return None
    components = pomdp.product.transitions.digraph.strong_components()
    players = [Sequences(pomdp, slot) for slot in (0, 1)]
    if not (payoffs := _payoffs(pomdp, players, np.argsort(-components).tolist(), sign)):
        return None
    from scipy.optimize import linprog
    from scipy.sparse import block_array, csr_array

    first, second = (player.firsts[-1] for player in players)
    matrix = csr_array((list(payoffs.values()), tuple(zip(*payoffs, strict=True))), shape=(first, second))
    mine, theirs = (csr_array(player.constraints()) for player in players)
    values = theirs.shape[0]
    solved = linprog(
        -np.eye(1, first + values, first)[0],
        A_ub=block_array([[-matrix.T, theirs.T]]),
        b_ub=np.zeros(second),
        A_eq=block_array([[mine, csr_array((mine.shape[0], values))]]),
        b_eq=np.eye(1, mine.shape[0])[0],
        bounds=[(0, None)] * first + [(None, None)] * values,
        options=TOLERANCES,
    )
    return SequenceForm(players, [solved.x[:first], -solved.ineqlin.marginals]) if solved.success else None


def _payoffs(pomdp: Pomdp, players: list[Sequences], order: list[int], sign: int) -> dict[tuple[int, int], float]:
    """By pair of sequences, weighted by chance."""
    product, own, (one, two) = pomdp.product, pomdp.product.transitions, players
    worth = {MISS: sign * _INFINITE} if product.has_rewards else {HIT: float(sign)}
    rewards = (sign * rewards_in_units(own) if product.has_rewards else np.zeros(own.choices)).tolist()
    targets, chances = own.targets.tolist(), own.floats.tolist()
    start = product.start
    histories = {start: {(one.first_sequence(0, 0, start), two.first_sequence(0, 0, start)): 1.0}}
    payoffs: dict[tuple[int, int], float] = {}
    count = 0
    for node in order:
        for (first, second), weight in histories.pop(node, {}).items():
            if (count := count + 1) > MOST_HISTORIES:
                return {}
            for move in range(own.first_choice[node], own.first_choice[node + 1]):
                a, b, gain = first + one.actions[move], second + two.actions[move], rewards[move]
                for entry in range(own.first_entry[move], own.first_entry[move + 1]):
                    if (target := targets[entry]) < product.settled:
                        gain += chances[entry] * worth.get(target, 0)
                        continue
                    key = (
                        one.first_sequence(a, one.sounds[entry], target),
                        two.first_sequence(b, two.sounds[entry], target),
                    )
                    later = histories.setdefault(target, {})
                    later[key] = later.get(key, 0) + weight * chances[entry]
                if gain:
                    payoffs[a, b] = payoffs.get((a, b), 0) + weight * gain
    return payoffs
