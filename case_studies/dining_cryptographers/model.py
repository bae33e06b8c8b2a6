"""The dining cryptographers (David Chaum, Journal of Cryptology, 1988), with biased and leaky coins."""

from collections.abc import Callable, Collection
from typing import NamedTuple

import opsl_param as opsl

UNDRAWN, EMPLOYER = -2, -1


class Table(NamedTuple):
    """Coin i lies between diners i and i+1. Turn -1 flips the last coin, and turn i has diner i speak."""

    payer: int = UNDRAWN
    turn: int = -2
    last_coin: int = 0
    coin: int = 0
    leaked: bool = False
    said: int = 0


def dinner(diners: int, bias: str = "1/2", leak: str = "0") -> opsl.Game:
    """`bias` is the chance of heads and `leak` the chance that everyone sees a coin. Either may be a number,
    or its own name, which leaves it open."""

    def step(t: Table) -> Table | list[tuple[Table, str]]:
        if t.payer == UNDRAWN:
            return [(Table(payer), f"1/{diners + 1}") for payer in range(EMPLOYER, diners)]
        turn = t.turn + 1
        lies = turn == t.payer != EMPLOYER
        if turn >= diners - 1:
            return (
                t
                if turn == diners
                else t._replace(turn=turn, coin=t.last_coin, leaked=False, said=t.coin ^ t.last_coin ^ lies)
            )
        return [
            (
                Table(
                    t.payer, turn, coin if turn < 0 else t.last_coin, coin, leaked, (t.coin ^ coin ^ lies) * (turn >= 0)
                ),
                f"({p}) * ({q})",
            )
            for coin, p in ((1, bias), (0, f"1 - {bias}"))
            for leaked, q in ((True, leak), (False, f"1 - {leak}"))
        ]

    def sight(coalition: Collection[int]) -> dict[str, str | Callable[[Table], object]]:
        """They hear all that is said, see their own coins and the leaked ones, and know if one of them paid."""

        def sees(t: Table) -> object:
            beside = t.turn % diners in coalition or (t.turn + 1) % diners in coalition
            return t.said, t.coin if t.leaked or beside else "?", t.payer if t.payer in coalition else "?"

        return {"states": sees, "actions": "none"}

    return opsl.build(
        initial=Table(),
        agents={},
        step=step,
        labels={"first_pays": lambda t: t.payer == 0, "a_diner_pays": lambda t: t.payer >= 0},
        observes={
            "waiter": sight([]),
            "dozing_waiter": {**sight([]), "steps": "unseen"},
            "neighbour": sight([1]),
            "both_neighbours": sight([1, diners - 1]),
            "all_but_one": sight(range(1, diners - 1)),
        },
        parameters={name: [0, 1] for name in ("bias", "leak") if name in (bias, leak)},
    )
