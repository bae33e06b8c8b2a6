"""Random games, formulas and strategies, as plain data that the oracles read without our readers."""

import json
from fractions import Fraction
from itertools import product

import opsl_param as opsl
from opsl_param.api.questions.question import pose
from opsl_param.api.questions.values import evaluate
from opsl_param.model.formulas.parser import parse_term
from opsl_param.model.readers.strategies import read_strategies
from opsl_param.support.options import Options

AGENTS = {"ann": ["u", "d"], "bob": ["l", "r"]}
LABELS = "abc"
_SPLITS = [["1"], ["1"], ["1/2", "1/2"], ["1/3", "2/3"], ["1/4", "1/4", "1/2"]]


def random_game(rng, states=5, views=2, acyclic=False, three_actions=False, agents=AGENTS):
    """Rows repeat and loop often, so that many strategies on the boundary close a trap."""
    names = [f"s{i}" for i in range(states)]
    agents = agents | ({"ann": ["u", "d", "m"]} if three_actions else {})
    transitions = {}
    for number, state in enumerate(names):
        targets = names[number + 1 :] if acyclic else [*names, state]
        if not targets or (number > 1 and rng.random() < 0.3):
            continue
        rows = []
        for _ in range(3):
            split = rng.choice(_SPLITS)
            row = {}
            for probability in split:
                target = rng.choice(targets)
                row[target] = str(Fraction(row.get(target, 0)) + Fraction(probability))
            rows.append(row)
        transitions[state] = {" ".join(joint): rng.choice(rows) for joint in product(*agents.values())}
    labels = {state: [label for label in LABELS if rng.random() < 0.45] for state in names}
    for label in LABELS:
        if not any(label in own for own in labels.values()):
            labels[rng.choice(names)].append(label)
    observes = {agent: random_view(rng, names, views) for agent in agents}
    return {"agents": agents, "states": labels, "initial": "s0", "transitions": transitions, "observes": observes}


def random_view(rng, states, views):
    groups = {}
    for state in states:
        groups.setdefault(f"v{rng.randrange(views)}", []).append(state)
    return {"states": groups, "actions": rng.choice(["none", "none", "own", "all"])}


def to_game(data, folder):
    (folder / "game.json").write_text(json.dumps(data))
    return opsl.load(folder / "game.json")


def random_path(rng, depth=3):
    """A tree of tuples: a label, or an operator with its operands. ("F", 2) is F<=2, and ("F", 2, 1) is F[1,2]."""
    if depth == 0 or rng.random() < 0.1:
        return rng.choice(LABELS) if rng.random() < 0.7 else ("!", rng.choice(LABELS))
    operator = rng.choice(
        [*"XFFGGUURW&|!", "->", "GF", "FG", ("F", 2), ("G", 1), ("U", 2), ("F", 2, 1), ("G", 3, 2), ("U", 2, 1)]
    )
    if operator in ("GF", "FG"):
        return operator[0], (operator[1], random_path(rng, max(depth - 2, 0)))
    return operator, *(random_path(rng, depth - 1) for _ in range(1 if operator[0] in "XFG!" else 2))


def path_text(path):
    if isinstance(path, str):
        return path
    operator, *operands = path
    symbol = operator if isinstance(operator, str) else f"{operator[0]}<={operator[1]}"
    if not isinstance(operator, str) and len(operator) == 3:
        symbol = f"{operator[0]}[{operator[2]},{operator[1]}]"
    texts = [f"({path_text(operand)})" for operand in operands]
    return f"{symbol} {texts[0]}" if len(texts) == 1 else f" {symbol} ".join(texts)


def random_measure(rng, depth=2):
    path = path_text(random_path(rng, depth))
    return f"P[x,y]({path})" if rng.random() < 0.6 else f"D[x,y; {rng.choice(list(AGENTS))}]({path})"


def random_distribution(rng, actions):
    """On the boundary half of the time."""
    weights = [rng.choice([0, 0, 1, 2, 3]) for _ in actions]
    weights[rng.randrange(len(actions))] += 1
    return {action: Fraction(weight, sum(weights)) for action, weight in zip(actions, weights, strict=True)}


def random_strategies(rng, data):
    return {
        variable: {seen: random_distribution(rng, actions) for seen in data["observes"][agent]["states"]}
        for variable, (agent, actions) in zip("xy", data["agents"].items(), strict=True)
    }


def quick_value(game, term, strategies):
    """What `opsl.value` gives, without the cost of a worker process."""
    return evaluate(pose(game, term, parse_term, read_strategies(strategies), None, Options()))


def telling_measure(rng, game, data, depth=2):
    """A term with values that differ between strategies, if a few tries find one, and some of those values."""
    for _ in range(12):
        term = random_measure(rng, depth)
        values = [quick_value(game, term, random_strategies(rng, data)) for _ in range(3)]
        if len(set(values)) > 1:
            break
    return term, [value for value in values if value is not None] or [Fraction(1, 2)]
