"""Names for parameters that are Python identifiers, whatever the user called things."""

import keyword
import re
from collections.abc import Iterable, Mapping

from opsl_param.model.game import Game
from opsl_param.model.strategies import Variable, decisions_of
from opsl_param.support.display.latex import latex_text


def identifiers(wishes: Iterable[str]) -> list[str]:
    """Distinct, and as near each wish as can be."""
    taken: dict[str, None] = {}
    for wish in wishes:
        name = "".join(c if f"_{c}".isidentifier() and re.match(r"\w", c) else "_" for c in wish.replace("=", ""))
        name = name if name.isidentifier() else "_" + name
        while name in taken or keyword.iskeyword(name):
            name += "_"
        taken[name] = None
    return list(taken)


def meanings_of(game: Game, variables: Iterable[Variable]) -> dict[str, dict[str, str]]:
    """What each variable of a polynomial stands for."""
    meanings = {constant.variable: {"constant": constant.name} for constant in game.open_constants}
    for decision in decisions_of(variables):
        place = {"strategy": decision.variable.name, "observation": decision.observation}
        meanings |= {n: place | {"action": a} for n, a in zip(decision.names, decision.actions, strict=True)}
    return meanings


def latex_name(meaning: dict[str, str]) -> str:
    if "constant" in meaning:
        return latex_text(meaning["constant"])
    strategy, observation, action = (latex_text(meaning[key]) for key in ("strategy", "observation", "action"))
    return f"{{{strategy}_{{{observation}}}({action})}}"


def plain_meaning(meaning: Mapping[str, str]) -> str:
    if "constant" in meaning:
        return f"the open constant {meaning['constant']}"
    return f"probability that {meaning['strategy']} plays {meaning['action']} at {meaning['observation']}"
