"""How paths end, which turns `P`, `D` and `R` into one kind of question.

Every infinite path ends as a HIT, a MISS or VOID, and the value of a `P` or `D` is Pr(HIT) / Pr(HIT or MISS).

    P:  HIT  the path satisfies the formula;         MISS  it does not
    D:  HIT  it does, and its trace has no cover;    MISS  it does, with cover;    VOID  it does not
    R:  HIT  its reward is finite;                   MISS  it is infinite

For `R` the moves also earn rewards, and the value is their expected total, or infinite if a MISS can happen.

Two min-even parity conditions decide that: the first says that the path counts, and the second that it hits.
"""

from functools import reduce

import numpy as np

from opsl_param.support.arrays import Ints

MISS, HIT, VOID = OUTCOMES = (0, 1, 2)

SETTLED = len(OUTCOMES)  # so many of one term's first vertices, and of its monitor's first memories, are the outcomes
SETTLED_PRIORITIES: Ints = np.array([[0, 0, 1], [1, 0, 1]])  # by condition, then by outcome


def outcomes_of(least: Ints) -> Ints:
    """The outcomes of paths whose least recurring priorities are these columns. With several terms, and two rows
    for each, their outcomes are the digits of one number in base 3."""
    return combined(np.where(least[0::2] % 2, VOID, np.where(least[1::2] % 2, MISS, HIT)))


def combined(outcomes: Ints) -> Ints:
    """The number of a combination of outcomes, from the outcome of each term."""
    return reduce(lambda higher, digit: higher * len(OUTCOMES) + digit, outcomes[::-1])


def outcome_of_term(combination: int, term: int) -> int:
    return int(combination // len(OUTCOMES) ** term % len(OUTCOMES))


def settled_priorities(terms: int) -> Ints:
    """The priorities of the absorbing vertices, by parity condition and then by combination of outcomes."""
    combinations = range(len(OUTCOMES) ** terms)
    return np.vstack([SETTLED_PRIORITIES[:, [outcome_of_term(c, term) for c in combinations]] for term in range(terms)])


def rival(outcome: int) -> int:
    return HIT if outcome == MISS else MISS
