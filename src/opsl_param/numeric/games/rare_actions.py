"""More proposals for a concurrent game whose value is only approached, as in Everett's hide or run (1957).

As the discount shrinks, so do some probabilities of the best strategies. The side that has to make progress needs its
rare actions, however rare, and rounding must not lose them. The other side must drop its own, since an opponent
who is not discounted can wait for them. Which side is which may be hard to tell, so both get both proposals.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from opsl_param.numeric.games.strategy_iteration import Mixes, StrategyIteration

# Large ones come first, since a probability may be a high power of the discount.
_DISCOUNTS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-8, 1e-10, 1e-12)
_FINEST_ROUNDING = 1e-13
_SHRINKING = 0.8
_INFINITY_POWER = 1 / 4  # the error is a root of the discount times infinity's stand-in, so keep that small


class Proposal(NamedTuple):
    mixes: Mixes
    tolerance: float  # by how much rounding may move a probability


def with_and_without_rare_actions(game: StrategyIteration, tolerance: float) -> Iterator[Proposal]:
    """Two proposals for each discount at which some probability has shrunk."""
    coarser = game.solve(_DISCOUNTS[0], _INFINITY_POWER)
    for discount in _DISCOUNTS[1:]:
        mixes = game.solve(discount, _INFINITY_POWER)
        rare = [(mix > 0) & (mix < _SHRINKING * before) for mix, before in zip(mixes, coarser, strict=True)]
        if any(flags.any() for flags in rare):
            yield Proposal(mixes, _FINEST_ROUNDING)
            yield Proposal(Mixes(*(np.where(flags, 0, mix) for flags, mix in zip(rare, mixes, strict=True))), tolerance)
        coarser = mixes
