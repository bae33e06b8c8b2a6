"""State elimination by Storm."""

from functools import cache

from opsl_param.product.outcomes import HIT, MISS, OUTCOMES, VOID
from opsl_param.support.markowitz import Rows
from opsl_param.support.numbers.polynomials import Symbolic
from opsl_param.support.numbers.rationals import ONE
from opsl_param.symbolic.elimination.carl import from_carl, load_storm, to_carl
from opsl_param.symbolic.elimination.shapes import ChainShape

NAME = "Storm"


def eliminate(system: Rows, start: int, shape: ChainShape) -> Symbolic:
    storm = load_storm()
    rows = {outcome: {outcome: ONE} for outcome in OUTCOMES} | system
    numbers = {vertex: number for number, vertex in enumerate(rows)}
    convert = cache(to_carl)
    matrix = storm.datastructures.SparseMatrixBuilder[storm.RationalFunction](
        len(rows), len(rows), sum(map(len, rows.values()))
    )
    for vertex, row in rows.items():
        for target in sorted(row, key=numbers.__getitem__):
            matrix.add_next_value(numbers[vertex], numbers[target], convert(row[target]))
    labels = storm.models.StateLabeling(len(rows))
    for label, vertex in (("init", start), ("hit", HIT), ("miss", MISS)):
        labels.add_label(label)
        labels.add_label_to_state(label, numbers[vertex])
    components = storm.models.SparseModelComponents[storm.RationalFunction](matrix.build(), labels)
    chain = storm.models.SparseDtmc[storm.RationalFunction](components)
    environment = storm.Environment()
    environment.solver().set_linear_equation_solver_type(storm.environments.EquationSolverType.ELIMINATION)

    def chance(label: str) -> Symbolic:
        query = storm.parse_property(f'P=? [F "{label}"]')
        result = storm.model_checking(chain, query, only_initial_states=True, environment=environment)
        return from_carl(result.get_value(numbers[start]))

    hit = chance("hit")
    return hit / (hit + chance("miss")) if any(VOID in row for row in system.values()) else hit
