"""Every certified bound contains the exact answer, traps and boundary strategies included."""

import signal
from fractions import Fraction
from math import inf

import numpy as np
from flint import fmpq
from generators import quick_value, random_game, telling_measure, to_game
from support import mostly_decided

import opsl_param as opsl
from opsl_param.api.questions.question import pose
from opsl_param.api.questions.strategies import public_strategies
from opsl_param.checking.decider import Decider
from opsl_param.checking.query import Query
from opsl_param.checking.shape import Shape
from opsl_param.model.formulas.parser import parse_formula, parse_goal
from opsl_param.numeric.search.anytime import AnytimeSearch
from opsl_param.numeric.search.points import uniform
from opsl_param.numeric.search.provers import Floor
from opsl_param.numeric.search.scoring import Scorer
from opsl_param.support.numbers.bounds import Bound
from opsl_param.support.options import Options


class OutOfTime(BaseException):
    pass


def goal_problem(game, text):
    goal, checker = pose(game, text, parse_goal, {}, None, Options()).node, Decider(game, Options())
    shape = Shape(Query.of_goal(checker, goal, game.initial, {}, Fraction(1)))
    scaled, outer = shape.boxes, shape.query.outer
    if scaled is None:  # no strategy affects the term
        return None, outer, None
    return scaled.problem, outer, lambda score: Bound(score).scaled(scaled.factor, scaled.offset).value


def strategies_at(variables, point):
    return public_strategies({name: variable.fixed_at(point) for name, variable in variables.items()})


def events_for_a_moment(search, seconds=0.7):
    def stop(*_):
        raise OutOfTime

    events, previous = [], signal.signal(signal.SIGVTALRM, stop)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, seconds, 0.1)
        for event in search.events(splitting_share=3):
            events.append(event)
            if event.value == (inf if isinstance(event, Floor) else -inf):
                break
    except OutOfTime:
        pass
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    return events


@mostly_decided(24, least=16)
def test_no_strategy_in_a_box_exceeds_its_ceiling(rng, tmp_path):
    data = random_game(rng, states=rng.randint(3, 7), three_actions=rng.random() < 0.3)
    game = to_game(data, tmp_path)
    first, second = (telling_measure(rng, game, data)[0] for _ in range(2))
    term = rng.choice(["{}", "-{}", "{}", "-{}", "{} - 2 * {}", "{} / ({} - 1/3)", "-({} - 1/2)^2 * {}"]).format(
        first, second
    )
    other, values = telling_measure(rng, game, data)
    floor = rng.choice([None, rng.choice(values)])
    problem, variables, unscaled = goal_problem(
        game, f"max x, y. {term}" + f" if {other} >= {floor}" * (floor is not None)
    )
    if problem is None:
        return False
    scorer = Scorer(problem, seed=0)
    box = scorer.layout.box(uniform(scorer.layout), scorer.outer)
    for _ in range(6):
        ceiling = scorer.bound(problem.score, box, sharp=rng.random() < 0.5).ceiling
        for _ in range(3):
            point = {}
            for decision in problem.outer:
                corners = scorer.layout.corners_of(box.corners, decision)
                weights = np.array([Fraction(rng.choice([0, 0, 1, 3])) for _ in corners])
                weights[rng.randrange(len(corners))] += 1
                mixed = weights @ np.vectorize(Fraction)(corners) / weights.sum()
                point[decision] = [fmpq(*p.as_integer_ratio()) for p in mixed]
            value, level = (quick_value(game, own, strategies_at(variables, point)) for own in (term, other))
            if value is not None and (floor is None or (level is not None and level >= floor)):
                assert value <= unscaled(ceiling)
        for _ in range(rng.randint(1, 2 * len(problem.outer))):
            box = rng.choice(scorer.layout.halves(box, rng.choice(problem.outer)) or [box])
    return True


@mostly_decided(12, least=6)
def test_the_solvers_confirm_both_ends_of_a_bracket(rng, tmp_path):
    data = random_game(rng, states=rng.randint(3, 5), views=1)
    game = to_game(data, tmp_path)
    (term, _), (other, values) = (telling_measure(rng, game, data) for _ in range(2))
    term = rng.choice(["", "-"]) + term
    goal, outer, inner = rng.choice(
        [
            (f"max x. min y. {term}", "x", "forall y."),
            (f"max x, y. {term}", "x, y", ""),
            (f"max x, y. {term} if {other} >= {values[0]}", "x, y", f"{other} >= {values[0]} &"),
        ]
    )
    problem, variables, unscaled = goal_problem(game, goal)
    if problem is None:
        return False
    events = events_for_a_moment(AnytimeSearch(problem, gap=1e-3))
    events = [event._replace(value=unscaled(event.value)) for event in events]
    floors = [event for event in events if isinstance(event, Floor)]
    ceiling = min((event.value for event in events if not isinstance(event, Floor)), default=inf)

    def exactly(formula, **options):
        return opsl.check(game, formula, engine="flint", timeout=4, **options).verdict

    beaten = exactly(f"exists {outer}. {inner} {term} > {min(max(ceiling, -2), 2)}")
    reached = [
        exactly(f"{inner} {term} >= {floor.value}", strategies=strategies_at(variables, floor.strategy))
        for floor in floors[-1:]
    ]
    assert not beaten and False not in reached and all(floor.value <= ceiling for floor in floors)
    return None not in [beaten, *reached]


@mostly_decided(12, least=6)
def test_a_verdict_from_bounds_is_the_solvers_verdict(rng, tmp_path):
    data = random_game(rng, states=rng.randint(3, 5), views=1)
    game = to_game(data, tmp_path)
    claims = []
    for _ in range(rng.choice([1, 2])):
        term, values = telling_measure(rng, game, data)
        claims.append(f"{rng.choice(['', '!'])}({term} {rng.choice(['<', '<=', '>=', '>', '=', '!='])} {values[0]})")
    text = f"{rng.choice(['exists x, y.', 'exists x. forall y.'])} {rng.choice([' & ', ' | ']).join(claims)}"
    formula, checker = pose(game, text, parse_formula, {}, None, Options()).node, Decider(game, Options())
    boxes = Shape(Query.of_quantifier(checker, formula, game.initial, {})).boxes
    events = events_for_a_moment(AnytimeSearch(boxes.problem, gap=1e-5)) if boxes else []
    verdicts = {isinstance(event, Floor) for event in events if isinstance(event, Floor) or event.value == -inf}
    exact = opsl.check(game, text, engine="flint", timeout=4).verdict
    if not verdicts or exact is None:
        return False
    assert verdicts == {exact}
    return True
