"""The routines that change their method with the size of a graph, against their definitions."""

import numpy as np
from scipy.sparse import csr_array
from support import seeded

from opsl_param.numeric.chains.linear_systems import LinearSystem
from opsl_param.product.components import attractor
from opsl_param.support.transitions import ChoiceGraph


@seeded(12)
def test_the_attractor_is_the_least_fixed_point(rng):
    size = rng.choice([30, 600])
    vertices = [[rng.choices(range(size), k=rng.randint(1, 4)) for _ in range(rng.randint(1, 3))] for _ in range(size)]
    goal = [rng.random() < 0.1 for _ in vertices]
    allowed = [[rng.random() < 0.8 for _ in choices] for choices in vertices]
    expected, before = goal, None
    while expected != before:
        before = expected
        leads = [[any(before[target] for target in choice) for choice in choices] for choices in vertices]
        offered = [[lead for lead, ok in zip(*pair, strict=True) if ok] for pair in zip(leads, allowed, strict=True)]
        expected = [inside or (bool(own) and all(own)) for inside, own in zip(before, offered, strict=True)]

    attracted, leading = attractor(ChoiceGraph.of(vertices), np.array(goal), np.concatenate(allowed))
    assert attracted.tolist() == expected
    assert leading.tolist() == (np.concatenate(leads) & np.concatenate(allowed)).tolist()


@seeded(12)
def test_a_large_chain_is_solved_both_ways_whatever_its_components(rng):
    size, block = 3_600, rng.choice([1, 12, 200, 3_600])
    names = rng.sample(range(size), size)
    edges = []
    for vertex in range(size):
        first = vertex - vertex % block
        within, below = rng.randrange(first, first + block), rng.randrange(first + 1)
        edges += [(names[vertex], names[target]) for target in (within, first + (vertex + 1) % block, below)]
    chain = csr_array((np.full(len(edges), 0.3), tuple(zip(*edges, strict=True))), shape=(size, size))
    solution = np.array([rng.random() for _ in range(size)])
    rewards, start = solution - chain @ solution, solution - chain.T @ solution

    system = LinearSystem(chain)
    assert np.abs(system.values(rewards, guess=solution + 1e-6) - solution).max() < 1e-9
    assert np.abs(system.visits(start) - solution).max() < 1e-7
    assert (LinearSystem(chain).values(rewards, guess=solution) == solution).all()
