"""The parametric product of a `P`, `D` or `R`, in the PRISM language and as DRN."""

from opsl_param.api.questions.functions import open_variables
from opsl_param.api.questions.naming import meanings_of, plain_meaning
from opsl_param.api.questions.question import Question
from opsl_param.checking.decider import Decider
from opsl_param.checking.semantics.products import DependsOnStrategies
from opsl_param.model.formulas.syntax import Leakage, Measure, Term
from opsl_param.model.formulas.terms import is_average
from opsl_param.product.outcomes import HIT, MISS
from opsl_param.support.arrays import ints
from opsl_param.support.display.report import printable
from opsl_param.support.errors import InputError
from opsl_param.support.numbers.notation import Notation, write_quotient
from opsl_param.support.numbers.polynomials import Symbolic, parts
from opsl_param.support.numbers.rationals import ONE, ZERO
from opsl_param.symbolic.chain import ParametricChain
from opsl_param.symbolic.direct import expected_reward, transition_probabilities
from opsl_param.symbolic.faces import Face

_PRISM = Notation("*", "pow({},{})", "{}/{}")
_DRN = Notation("*", "({}^{})", "{}/{}")  # Storm reads -p^2 as (-p)^2


class _Chain:
    def __init__(self, question: Question[Term]) -> None:
        game, term, text, state, valuation, options = question
        if not isinstance(term, Measure):
            raise InputError("only a single P, D or R has a chain; a total in which negative rewards recur has none")
        if isinstance(term, Leakage):
            raise InputError(
                "`V` and `H` depend on the observer's best guess after each trace, so they have no single chain"
            )
        if is_average(term):
            raise InputError("a long-run average is not what a chain earns until it stops, so it has no such chain")
        semantics = Decider(game, options)
        variables = open_variables(semantics, term, valuation)
        try:
            chain = ParametricChain(semantics.paths.analysis(term, ints([state]), {**valuation, **variables}).reduced)
        except DependsOnStrategies:
            raise InputError("a nested formula depends on the open strategies, so there is no single chain") from None
        face = Face(chain, {d: [(action,) for action in range(len(d.actions))] for d in chain.decisions}, frozenset())
        numbers = {vertex: number for number, vertex in enumerate(face.vertices)}
        self.rows: list[dict[int, Symbolic]] = [
            {numbers[target]: p for target, p in transition_probabilities(chain.vertices[vertex]).items()}
            for vertex in face.vertices
        ]
        self.labels = {
            label: [numbers[vertex] for vertex in face.vertices if face.certain.get(vertex) == outcome]
            for label, outcome in (("hit", HIT), ("miss", MISS))
        }
        self.rewards = (
            [expected_reward(chain.vertices[vertex]) for vertex in face.vertices] if chain.has_rewards else None
        )
        written = [*(p for row in self.rows for p in row.values()), *(self.rewards or [])]
        used = {name for number in written for part in parts(number) for name in part.variables}
        query = 'R=? [F "hit"]' if chain.has_rewards else 'P=? [F "hit"]'
        if term.observer is not None:
            query += ' / (P=? [F "hit"] + P=? [F "miss"])'
        meanings = {name: meaning for name, meaning in meanings_of(game, variables.values()).items() if name in used}
        self.names = {name: f"p{number}" for number, name in enumerate(meanings)}
        notes = [
            f"The product chain for {text}",
            f"Its value is {query}",
            "wherever every action has a positive probability.",
            *(f"{self.names[name]}: {plain_meaning(meaning)}" for name, meaning in meanings.items()),
        ]
        self.header = [f"// {printable(note)}" for note in notes]


def to_prism(question: Question[Term]) -> str:
    product = _Chain(question)
    lines = [*product.header, "dtmc", *(f"const double {name};" for name in product.names.values())]
    lines += ["module product", f"  s : [0..{max(len(product.rows) - 1, 1)}] init 0;"]
    for state, row in enumerate(product.rows):
        branches = (f"({write_quotient(p, product.names, _PRISM)}) : (s'={target})" for target, p in row.items())
        lines.append(f"  [] s={state} -> {' + '.join(branches)};")
    lines.append("endmodule")
    lines += [
        f'label "{label}" = {" | ".join(f"s={s}" for s in states) or "false"};'
        for label, states in product.labels.items()
    ]
    if product.rewards is not None:
        items = (
            f"  s={state} : {write_quotient(r, product.names, _PRISM)};" for state, r in enumerate(product.rewards)
        )
        lines += ['rewards "reward"', *items, "endrewards"]
    return "\n".join(lines) + "\n"


def to_drn(question: Question[Term]) -> str:
    product = _Chain(question)
    # A DRN label exists only where it holds, so an unreachable last state carries both.
    rows: list[dict[int, Symbolic]] = [*product.rows, {len(product.rows): ONE}]
    labels = {"init": {0}} | {label: {*states, len(product.rows)} for label, states in product.labels.items()}
    lines = [*product.header, "@type: DTMC", f"@value_type: {'parametric' if product.names else 'rational'}"]
    lines += ["@parameters", " ".join(product.names.values()), "@reward_models", "reward" if product.rewards else ""]
    lines += ["@nr_states", str(len(rows)), "@nr_choices", str(len(rows)), "@model"]
    rewards = product.rewards and [*product.rewards, ZERO]
    for state, row in enumerate(rows):
        words = [f"state {state}"]
        if rewards:
            words.append(f"[{write_quotient(rewards[state], product.names, _DRN)}]")
        words += [label for label, states in labels.items() if state in states]
        lines += [" ".join(words), "\taction 0"]
        lines += [f"\t\t{target} : {write_quotient(row[target], product.names, _DRN)}" for target in sorted(row)]
    return "\n".join(lines) + "\n"
