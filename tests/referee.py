"""Values of terms under machines, for any number of agents. It shares no code with the product.

A term is a kind (P, D, R, S, V or H), the variable that each agent follows, and one of the few paths listed here.
"""

from fractions import Fraction
from itertools import product
from math import inf, log2, prod
from typing import NamedTuple

from flint import fmpq, fmpq_mat
from oracles import letter, observation

PATHS = {
    "P": ["F a", "G b", "G F a", "F G b", "b U c", "F<=2 c"],
    "D": ["F a", "F c"],
    "R": ["F a", "F c", "C", "C<=3", "C discount 2/3"],
    "S": ["a", "c"],
    "V": ["F a", "F c"],  # these two need a game that ends, and an observer who sees no actions
    "H": ["F a", "F c"],
}


class Term(NamedTuple):
    kind: str
    binding: str  # one letter for each agent
    path: str
    nested: tuple | None = None  # a term and a level. Where it is above that level takes the place of the last label

    def __str__(self):
        index = {"P": "", "S": "", "R": "; cost"}.get(self.kind, "; eve")
        path = f"{self.path[:-1]}({self.nested[0]} > {self.nested[1]})" if self.nested else self.path
        return f"{self.kind}[{','.join(self.binding)}{index}]({path})"


class Vertex(NamedTuple):
    state: str
    memories: tuple
    cover: frozenset  # for `D`: where a path that has avoided the label, and looks the same to Eve, may be


def value(data, term, strategies):
    """A fraction, an infinity, or None if it is undefined. The value of the constant p is among the strategies."""
    if "parameters" in data:
        data = _with_constant(data, strategies["p"])
    if term.nested:
        inner, level = term.nested
        values = {state: value(data | {"initial": state}, inner, strategies) for state in data["states"]}
        above = {state: ["n"] * (found is not None and found > level) for state, found in values.items()}
        data = data | {"states": {state: [*labels, *above[state]] for state, labels in data["states"].items()}}
        return value(data, term._replace(path=term.path[:-1] + "n", nested=None), strategies)
    label = term.path[-1]
    chain = Chain(data, [strategies[name] for name in term.binding], label if term.kind == "D" else None)
    goal = {vertex for vertex in chain.rows if label in data["states"][vertex.state]}
    if term.kind == "D":
        chance = chain.reaching(goal)
        return chain.reaching({vertex for vertex in chain.rows if not vertex.cover}) / chance if chance else None
    if term.kind == "R":
        return _reward(chain, term.path, goal)
    if term.kind == "S":
        return _share(chain, goal)
    if term.kind in "VH":
        return _leakage(chain, goal, term.kind == "H")
    match term.path[:-2]:
        case "F":
            return chain.reaching(goal)
        case "G":
            return 1 - chain.reaching(chain.rows.keys() - goal)
        case "G F":
            return chain.reaching({vertex for vertex in chain.recurrent() if chain.after(vertex) & goal})
        case "F G":
            return chain.reaching({vertex for vertex in chain.recurrent() if chain.after(vertex) <= goal})
        case "b U":
            return chain.reaching(goal, {vertex for vertex in chain.rows if "b" not in data["states"][vertex.state]})
    return sum(p for vertex, p in chain.spread(2, goal).items() if vertex in goal)


def _with_constant(data, p):
    known = {"p": p, "1 - p": 1 - p}
    transitions = {
        state: {
            joint: {target: known.get(chance, chance) for target, chance in row.items()} for joint, row in rows.items()
        }
        for state, rows in data["transitions"].items()
    }
    return {key: part for key, part in data.items() if key != "parameters"} | {"transitions": transitions}


def _share(chain, goal):
    """In each bottom component, the share comes from the one distribution that a step leaves as it is."""
    total = Fraction(0)
    for component in {frozenset(chain.after(vertex)) for vertex in chain.recurrent()}:
        vertices = list(component)
        balances = [
            [_exact(chain.rows[source].get(vertex, 0) - (source == vertex)) for source in vertices]
            for vertex in vertices[1:]
        ]
        shares = fmpq_mat([[1] * len(vertices), *balances]).solve(
            fmpq_mat([[int(i == 0)] for i in range(len(vertices))])
        )
        inside = (share for vertex, share in zip(vertices, shares.entries(), strict=True) if vertex in goal)
        total += chain.reaching(component) * Fraction(str(sum(inside, fmpq(0))))
    return total


def _leakage(chain, goal, is_entropy):
    """By listing the paths. An entropy is as exact as a float."""
    paths = {(vertex, (chain._seen(vertex.state),), vertex in goal): chance for vertex, chance in chain.start.items()}
    for _ in chain.data["states"]:
        longer = {}
        for (vertex, trace, secret), chance in paths.items():
            for target, step in chain.rows[vertex].items():
                key = target, (*trace, chain._seen(target.state)), secret or target in goal
                longer[key] = longer.get(key, 0) + chance * step
        paths = longer
    by_trace = {}
    for (_, trace, secret), chance in paths.items():
        by_trace.setdefault(trace, [Fraction(0), Fraction(0)])[secret] += chance
    if not is_entropy:
        return sum(map(max, by_trace.values()))
    return sum(-part * Fraction(log2(part / sum(parts))) for parts in by_trace.values() for part in parts if part)


def _reward(chain, path, goal):
    if path == "C<=3":
        return sum(p * chain.earned[vertex] for step in range(3) for vertex, p in chain.spread(step).items())
    if "discount" in path:
        return chain.total(chain.rows, chain.earned, Fraction(path.split()[-1]))
    if path != "C":
        return chain.total(chain.before(goal), chain.earned) if chain.reaching(goal) == 1 else inf
    recurrent = chain.recurrent()
    if signs := set().union(*(chain.signs[vertex] for vertex in recurrent)):
        return inf * signs.pop() if len(signs) == 1 else None
    return chain.total(chain.rows.keys() - recurrent, chain.earned)


class Chain:
    def __init__(self, data, players, secret):
        self.data, self.players, self.secret = data, players, secret
        first = data["initial"] if isinstance(data["initial"], dict) else {data["initial"]: 1}
        self.start = {}
        for state, chance in first.items():
            alike = (other for other in first if self._seen(other) == self._seen(state))
            self.start[Vertex(state, (0,) * len(players), self._without_secret(alike))] = Fraction(chance)
        self.rows, self.earned, self.signs, self._after = {}, {}, {}, {}
        waiting = list(self.start)
        while waiting:
            if (vertex := waiting.pop()) not in self.rows:
                self._expand(vertex)
                waiting += self.rows[vertex]

    def _seen(self, state):
        return observation(self.data, "eve", state)

    def _without_secret(self, states):
        return frozenset(state for state in states if self.secret and self.secret not in self.data["states"][state])

    def _targets(self, state, joint):
        return self.data["transitions"].get(state, {}).get(" ".join(joint), {state: 1})

    def _expand(self, vertex):
        row, self.earned[vertex], self.signs[vertex] = self.rows.setdefault(vertex, {}), Fraction(0), set()
        agents = list(zip(self.data["agents"], self.players, vertex.memories, strict=True))
        for draws in product(*(self._draws(*agent, vertex.state) for agent in agents)):
            joint, reached, chances = zip(*draws, strict=True)
            memories = tuple(
                self._heard(a, player, n, joint) for (a, player, _), n in zip(agents, reached, strict=True)
            )
            if amount := Fraction(
                self.data["rewards"]["cost"]["transitions"].get(vertex.state, {}).get(" ".join(joint), 0)
            ):
                self.earned[vertex] += prod(chances) * amount
                self.signs[vertex].add(1 if amount > 0 else -1)
            for state, chance in self._targets(vertex.state, joint).items():
                target = Vertex(state, memories, self._cover(vertex.cover, letter(self.data, "eve", joint, state)))
                row[target] = row.get(target, 0) + prod(chances) * Fraction(chance)

    def _draws(self, agent, player, memory, state):
        """Each action that may be played, with the next memory node and the chance."""
        table, actions = player[memory]["plays"] if isinstance(player, list) else player, self.data["agents"][agent]
        play = table.get(observation(self.data, agent, state), table.get("_", "uniform"))
        for step, chance in (dict.fromkeys(actions, Fraction(1, len(actions))) if play == "uniform" else play).items():
            action, _, following = step.partition(" -> ")
            if chance:
                yield action, int(following or memory), chance

    def _heard(self, agent, player, memory, joint):
        sees_all = self.data["observes"][agent]["actions"] == "all"
        heard = (
            action if sees_all or who == agent else "_" for who, action in zip(self.data["agents"], joint, strict=True)
        )
        return player[memory].get("hears", {}).get(" ".join(heard), memory) if isinstance(player, list) else 0

    def _cover(self, states, seen):
        moves = ((state, joint) for state in states for joint in product(*self.data["agents"].values()))
        steps = ((joint, target) for state, joint in moves for target in self._targets(state, joint))
        return self._without_secret(
            target for joint, target in steps if letter(self.data, "eve", joint, target) == seen
        )

    def _closure(self, vertices, stops=()):
        found, waiting = set(), list(vertices)
        while waiting:
            if (vertex := waiting.pop()) not in found:
                found.add(vertex)
                waiting += () if vertex in stops else self.rows[vertex]
        return found

    def after(self, vertex):
        if vertex not in self._after:
            self._after[vertex] = self._closure([vertex])
        return self._after[vertex]

    def before(self, stops):
        return self._closure(self.start, stops) - stops

    def recurrent(self):
        return {vertex for vertex in self.rows if all(vertex in self.after(other) for other in self.after(vertex))}

    def spread(self, steps, stops=()):
        """The distribution after so many steps."""
        now = self.start
        for _ in range(steps):
            before, now = now, {}
            for vertex, weight in before.items():
                for target, chance in ({vertex: 1} if vertex in stops else self.rows[vertex]).items():
                    now[target] = now.get(target, 0) + weight * chance
        return now

    def reaching(self, goal, avoided=frozenset()):
        on_the_way = {vertex for vertex in self.before(goal | avoided) if self.after(vertex) & goal}
        entering = {
            vertex: sum(p for target, p in self.rows[vertex].items() if target in goal) for vertex in on_the_way
        }
        return sum(p for vertex, p in self.start.items() if vertex in goal) + self.total(on_the_way, entering)

    def total(self, vertices, amounts, discount=1):
        """The expected sum of the amounts until a path leaves these vertices, as almost every path does."""
        vertices = list(vertices)
        system = [[_exact(int(a == b) - discount * self.rows[a].get(b, 0)) for b in vertices] for a in vertices]
        solved = (
            fmpq_mat(system).solve(fmpq_mat([[_exact(amounts[vertex])] for vertex in vertices])).entries()
            if vertices
            else []
        )
        return sum(
            (
                self.start.get(vertex, 0) * Fraction(int(x.p), int(x.q))
                for vertex, x in zip(vertices, solved, strict=True)
            ),
            Fraction(0),
        )


def _exact(number):
    return fmpq(*number.as_integer_ratio())
