"""Answers from code that shares nothing with the product: brute force, and Storm's own LTL semantics."""

from fractions import Fraction
from functools import cache
from itertools import product
from math import prod

import stormpy
from generators import LABELS


def unrolled(path):
    """With only !, &, |, X and U, and `true`."""
    if isinstance(path, str):
        return path
    operator, *operands = path
    a, b = (*map(unrolled, operands), None)[:2]
    if not isinstance(operator, str):
        kind, bound, first = (*operator, 0)[:3]
        if kind == "G":
            return "!", unrolled((("F", bound, first), ("!", a)))
        way, goal = ("true", a) if kind == "F" else (a, b)
        if first:
            return "&", way, ("X", unrolled((("U", bound - 1, first - 1), way, goal)))
        return goal if bound == 0 else ("|", goal, ("&", way, ("X", unrolled((("U", bound - 1), way, goal)))))
    return {
        "F": ("U", "true", a),
        "G": ("!", ("U", "true", ("!", a))),
        "R": ("!", ("U", ("!", a), ("!", b))),
        "W": ("|", ("U", a, b), ("!", ("U", "true", ("!", a)))),
        "->": ("|", ("!", a), b),
    }.get(operator, (operator, a, b)[: len(path)])


def holds_on_lasso(path, labels, loop):
    """`labels` for each position; after the last comes position `loop`."""
    following = [*range(1, len(labels)), loop]

    def truths(formula):
        if isinstance(formula, str):
            return [formula == "true" or formula in own for own in labels]
        operator, *operands = formula
        a, b = (*map(truths, operands), None)[:2]
        if operator == "U":
            for _ in labels:
                b = [b[i] or (a[i] and b[j]) for i, j in enumerate(following)]
            return b
        return [
            {"!": not a[i], "X": a[j], "&": b and a[i] and b[i], "|": b and (a[i] or b[i])}[operator]
            for i, j in enumerate(following)
        ]

    return truths(unrolled(path))[0]


def observation(data, agent, state):
    return next(name for name, members in data["observes"][agent]["states"].items() if state in members)


def letter(data, agent, joint, state):
    own = dict(zip(data["agents"], joint, strict=True)).get(agent)
    return {"none": None, "own": own, "all": tuple(joint)}[data["observes"][agent]["actions"]], observation(
        data, agent, state
    )


def steps(data, strategies, state):
    """Every (joint action, next state, probability), those that are never played included."""
    for joint in product(*data["agents"].values()):
        chosen = zip("xy", data["agents"], joint, strict=True)
        weight = prod(
            strategies[variable][observation(data, agent, state)][action] for variable, agent, action in chosen
        )
        for target, probability in data["transitions"].get(state, {}).get(" ".join(joint), {state: 1}).items():
            yield joint, target, weight * Fraction(probability)


def brute_force(data, strategies, observer, path):
    """P, D and `observable` of an acyclic game. Once all paths rest in sinks, equal traces can stay equal."""
    paths = {(("s0",), ()): Fraction(1)}
    for _ in range(len(data["states"]) - 1):
        before, paths = paths, {}
        for (states, trace), weight in before.items():
            for joint, target, probability in steps(data, strategies, states[-1]):
                key = (*states, target), (*trace, letter(data, observer, joint, target))
                paths[key] = paths.get(key, 0) + weight * probability
    truth = {own: holds_on_lasso(path, [data["states"][s] for s in own], len(own) - 1) for own in {s for s, _ in paths}}
    cover = {trace for states, trace in paths if not truth[states]}
    satisfying = [(trace, weight) for (states, trace), weight in paths.items() if truth[states]]
    chance = sum(weight for _, weight in satisfying)
    exposed = sum(weight for trace, weight in satisfying if trace not in cover)
    return chance, exposed / chance if chance else None, cover.isdisjoint(trace for trace, _ in satisfying)


class Enumeration:
    """All paths of an acyclic game, as far as it takes for any trace that is played to find its cover.
    The strategies must be silent for Eve once a path rests in a sink."""

    def __init__(self, data, strategies):
        self.data, self.depth = data, len(data["states"]) - 1
        # A path is its states, with Eve's trace and Bob's. Each layer has one step more.
        self.layers = [{(("s0",), (), ()): Fraction(1)}]
        for _ in range(2 * self.depth):
            layer = {}
            for path, weight in self.layers[-1].items():
                for joint, target, probability in steps(data, strategies, path[0][-1]):
                    key = self._longer(path, joint, target)
                    layer[key] = layer.get(key, 0) + weight * probability
            self.layers.append(layer)
        self._alike = {}
        for path in (path for layer in self.layers for path in layer):
            for who in (1, 2):
                self._alike.setdefault((who, self._trace(path, who)), []).append(path)
        self.is_fact = cache(self._is_fact)

    def _longer(self, path, joint, target):
        (states, eves, bobs), view = path, self.data["observes"]["eve"]
        seen, is_loud = observation(self.data, "eve", target), view["actions"] != "none" and joint[0] == "u"
        is_silent = view["steps"] == "unseen" and not is_loud and seen == observation(self.data, "eve", states[-1])
        # What Bob sees of actions once all paths rest tells him nothing, and would only multiply the paths.
        bob = letter(self.data, "bob", joint, target) if len(states) <= self.depth else None
        return (*states, target), (*eves, None if is_silent else (is_loud, seen)), (*bobs, bob)

    def _trace(self, path, who):
        return tuple(filter(None, path[1])) if who == 1 else path[2]

    def _is_fact(self, fact, path):
        if isinstance(fact, str):
            return fact in self.data["states"][path[0][-1]]
        operator, *operands = fact
        if operator in ("once", "initially"):
            ends = range(len(path[0]) if operator == "once" else 1)
            return any(self.is_fact(*operands, prefix(path, end)) for end in ends)
        if operator == "previously":
            return len(path[0]) > 1 and self.is_fact(*operands, prefix(path, len(path[0]) - 2))
        if operator == "believes":  # that its chance is above 2/5, for an Eve with a clock
            alike = [(other, weight) for other, weight in self.layers[len(path[1])].items() if other[1] == path[1]]
            return 5 * sum(w for other, w in alike if self.is_fact(*operands, other)) > 2 * sum(w for _, w in alike)
        if operator.startswith("knows"):
            who = 1 if "eve" in operator else 2
            return all(self.is_fact(*operands, other) for other in self._alike[who, self._trace(path, who)])
        truths = [self.is_fact(operand, path) for operand in operands]
        return {"!": not truths[0], "&": all(truths), "|": any(truths)}[operator]

    def _holds(self, formula, path, fact="a"):
        """The label k stands for the fact."""
        labels = [
            [*self.data["states"][state], *["k"] * self.is_fact(fact, prefix(path, end))]
            for end, state in enumerate(path[0])
        ]
        return holds_on_lasso(formula, labels, len(labels) - 1)

    def probability(self, formula, fact):
        played = ((path, weight) for path, weight in self.layers[self.depth].items() if weight)
        return sum(weight for path, weight in played if self._holds(formula, path, fact))

    def table(self, parts):
        """For each of Eve's traces, the probability of each value. A part is a path formula, or ("at", label) for
        the number of the first state with that label."""

        def value(part, path):
            if part[0] != "at":
                return self._holds(part, path)
            return next((state for state in path[0] if part[1] in self.data["states"][state]), None)

        has_clock, table = self.data["observes"]["eve"]["steps"] == "seen", {}
        for path, weight in self.layers[self.depth if has_clock else -1].items():
            if weight:
                row, values = table.setdefault(self._trace(path, 1), {}), tuple(value(part, path) for part in parts)
                row[values] = row.get(values, 0) + weight
        return [list(row.values()) for row in table.values()]

    def secrecy(self, formula):
        """D and V for Eve."""
        has_clock = self.data["observes"]["eve"]["steps"] == "seen"
        paths, weights = self.layers[self.depth if has_clock else -1], {}
        cover = {self._trace(path, 1) for path in paths if not self._holds(formula, path)}
        for path, weight in paths.items():
            if weight:
                weights.setdefault(self._trace(path, 1), [0, 0])[bool(self._holds(formula, path))] += weight
        chance = sum(true for _, true in weights.values())
        exposed = sum(true for trace, (_, true) in weights.items() if trace not in cover)
        return exposed / chance if chance else None, sum(map(max, weights.values()))


def prefix(path, end):
    return path[0][: end + 1], path[1][:end], path[2][:end]


def storm_probability(data, strategies, path, folder):
    return storm_optimum(data, [strategies], path, folder)


def storm_maximum(data, strategies, path, folder):
    """Over all that Ann, who sees the state, may do against y."""
    actions = data["agents"]["ann"]
    pure = [{state: {a: int(a == own) for a in actions} for state in data["states"]} for own in actions]
    return storm_optimum(data, [strategies | {"x": x} for x in pure], path, folder)


def storm_optimum(data, choices, path, folder):
    def text(formula):
        if isinstance(formula, str):
            return '("a" | !"a")' if formula == "true" else f'"{formula}"'
        operator, *operands = formula
        return (
            f"({operator} {text(operands[0])})"
            if len(operands) == 1
            else f"({f' {operator} '.join(map(text, operands))})"
        )

    lines = ["mdp" if choices[1:] else "dtmc", "module chain", f"s : [0..{len(data['states'])}];"]
    for state, strategies in product(data["states"], choices):
        branches = [f"{p} : (s'={target[1:]})" for _, target, p in steps(data, strategies, state) if p]
        lines.append(f"[] s={state[1:]} -> {' + '.join(branches)};")
    lines.append("endmodule")
    for label in LABELS:
        lines.append(
            f'label "{label}" = ' + " | ".join(f"s={s[1:]}" for s, own in data["states"].items() if label in own) + ";"
        )
    (folder / "chain.pm").write_text("\n".join(lines))
    program = stormpy.parse_prism_program(folder / "chain.pm", simplify=False)
    chain = stormpy.build_model[stormpy.Rational](program, options=stormpy.BuilderOptions(build_full=True))
    # A plain state formula is no path formula to Storm; `false U φ` is, and means the same.
    query = stormpy.parse_property(f'P{"max" * bool(choices[1:])}=? [ ("a" & !"a") U {text(unrolled(path))} ]')
    return Fraction(str(stormpy.model_checking(chain, query).get_value(chain.initial_states[0])))
