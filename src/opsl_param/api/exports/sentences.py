"""A formula as a sentence of real arithmetic, for SMT solvers and QEPCAD."""

from opsl_param.api.questions.question import Question
from opsl_param.checking.semantics.evaluator import Evaluator
from opsl_param.checking.semantics.irrationals import pinned
from opsl_param.model.formulas.syntax import Formula
from opsl_param.support.display.report import printable
from opsl_param.symbolic.domains import constants_domain
from opsl_param.symbolic.sentences.conditions import Condition, all_of, let
from opsl_param.symbolic.sentences.prenex import Prenex, prenex
from opsl_param.symbolic.sentences.writing import qepcad_problem, smtlib_assertion


def _sentence(question: Question[Formula]) -> Prenex:
    """Every quantifier stays as written and nothing is shrunk, so the other tool checks those steps too."""
    valuation, pins = pinned(question.valuation)
    semantics = Evaluator(question.game, question.options)
    condition: Condition = let(pins, semantics.holds(question.node, question.state, valuation))
    return prenex(all_of([constants_domain(question.game), condition]))


def to_smtlib(question: Question[Formula]) -> str:
    sentence, constants = _sentence(question), question.game.open_constants
    notes = [question.text, "sat: it holds for some values of the open constants" if constants else "sat: it holds"]
    notes += [f"{constant.variable} is {constant.name}" for constant in constants]
    header = "".join(f"; {printable(note)}\n" for note in notes)
    return (
        f"{header}(set-logic {'NRA' if sentence.alternates else 'QF_NRA'})\n{smtlib_assertion(sentence)}(check-sat)\n"
    )


def to_qepcad(question: Question[Formula]) -> str:
    """Open constants are the free variables, and the description names them in order."""
    sentence = _sentence(question)
    names = {constant.variable: constant.name for constant in question.game.open_constants}
    legend = [f"v{i} is {names[free]}" for i, free in enumerate(sentence.free, start=1)]
    description = "".join(
        c if c.isascii() and (c.isalnum() or c in " ,_") else "?" for c in ", ".join(["oPSL", *legend])
    )
    return qepcad_problem(sentence, keep_free=True, description=description) + "finish\n"
