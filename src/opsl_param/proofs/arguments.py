"""The forms that a proof can take. checker.py has a case for each."""

from __future__ import annotations

from collections.abc import Hashable
from math import inf
from typing import NamedTuple

from opsl_param.model.formulas.syntax import Formula
from opsl_param.model.strategies import Witness
from opsl_param.proofs.boxes.cover import Boxes
from opsl_param.proofs.challenges import Challenged
from opsl_param.proofs.claims import Values
from opsl_param.proofs.constants.cover import ConstantBoxes
from opsl_param.proofs.duels import Replies
from opsl_param.proofs.flows import Unbounded
from opsl_param.proofs.gains import Gains
from opsl_param.proofs.horizons import Induction
from opsl_param.proofs.single_term import TermBound
from opsl_param.proofs.supports import Supports
from opsl_param.proofs.weights import Weights
from opsl_param.support.numbers.bounds import Bound


class Theorem(NamedTuple):
    """A proof that has passed. Only checker.py makes one. It is small, and can serve as a premise in any process."""

    claim: Hashable  # its identity
    is_floor: bool
    bound: Bound
    method: str  # what the proof consists of
    witness: Witness | None = None
    margin: float = inf
    origin: str = ""  # what found it, which has no bearing on its truth
    constants: Values = ()  # the witness's


class Range(NamedTuple):
    """The objective is at most the top of its range, as a probability is at most 1."""


class Closed(NamedTuple):
    """No open strategy has a say in the constraint, and it is false."""


class SolversWord(NamedTuple):
    """A solver says that the claim is false, or that it holds at irrational constants, which no game can be given.
    Nothing is checked, and the answer names the solver."""

    solver: str
    sentence: str  # what it was asked about
    constants: Values = ()


class InPrenexForm(NamedTuple):
    """A proof about the claim's prenex form, which has the same value."""

    proof: Proof


class Reaching(NamedTuple):
    """A proof about whether the level can be reached. A witness makes the level a lower bound, and a refutation an
    upper one."""

    level: Bound
    proof: Proof


class HeldReply(NamedTuple):
    """An upper bound against one reply is one against all, if the reply belongs to the inner side's class."""

    reply: Witness
    proof: Proof


class Conjunct(NamedTuple):
    """An upper bound under one conjunct of the constraint is one under all."""

    conjunct: Formula
    proof: Proof


class WeakerThresholds(NamedTuple):
    """An upper bound for the claim with rational thresholds in place of those on logarithms."""

    proof: Proof


class FewerNodes(NamedTuple):
    """A proof with so many memory nodes in place of recall. A side with fewer nodes is weaker. So an upper bound
    stands only if the side that chooses lost nothing, and a lower bound only if the side that replies lost nothing."""

    nodes: int
    proof: Proof


class AtConstants(NamedTuple):
    """A lower bound at some values of the outer constants."""

    values: Values
    proof: Proof


class Unspoiled(NamedTuple):
    """A witness is feasible if no reply breaks the constraint or leaves the objective undefined."""

    refutation: Proof


class AllReplies(NamedTuple):
    """A feasible witness secures whatever no reply can push the objective below."""

    feasibility: Proof
    ceiling: Proof  # on the negated objective, over the replies


Leaf = (
    Theorem
    | Range
    | Closed
    | SolversWord
    | TermBound
    | Weights
    | Replies
    | Challenged
    | Supports
    | Unbounded
    | Gains
    | Induction
    | Boxes
    | ConstantBoxes
)
Proof = (
    Leaf
    | InPrenexForm
    | Reaching
    | HeldReply
    | Conjunct
    | WeakerThresholds
    | FewerNodes
    | AtConstants
    | Unspoiled
    | AllReplies
)
