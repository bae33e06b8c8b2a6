"""Location privacy as a game (Shokri, Theodorakopoulos, Troncoso, Hubaux and Le Boudec, CCS 2012)."""

from fractions import Fraction

import opsl_param as opsl


def city(width: int, weights: list[int]) -> opsl.Game:
    """A user reports some region, and an adversary guesses the true one. The weights say how often she is in each."""
    regions = [f"r{number}" for number in range(len(weights))]

    def distance(first: str, second: str) -> int:
        (a, b), (c, d) = (divmod(int(region[1:]), width) for region in (first, second))
        return abs(a - c) + abs(b - d)

    def step(state: tuple[str, ...], told: str, guessed: str) -> object:
        if state == ("start",):
            return {
                ("at", region): Fraction(weight, sum(weights)) for region, weight in zip(regions, weights, strict=True)
            }
        return ("told", state[1], told) if state[0] == "at" else ("over",)

    return opsl.build(
        initial=("start",),
        agents={
            "user": lambda state: regions if state[0] == "at" else ["rest"],
            "adversary": lambda state: regions if state[0] == "told" else ["rest"],
        },
        step=step,
        observes={"adversary": {"states": lambda state: " ".join(state[::2]), "actions": "own"}},
        rewards={
            "loss": {"transitions": lambda state, told, _: distance(state[1], told) if state[0] == "at" else 0},
            "error": {"transitions": lambda state, _, guess: distance(state[1], guess) if state[0] == "told" else 0},
        },
        name=" ".join,
    )
