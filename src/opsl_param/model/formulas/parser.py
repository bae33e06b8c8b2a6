"""From text to syntax trees."""

import re

from lark import Tree, UnexpectedInput

from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.builder import Builder, ungrouped
from opsl_param.model.formulas.pointing import pointing
from opsl_param.support import limits
from opsl_param.support.errors import InputError
from opsl_param.support.grammars import Parsed, describe_surprise, expected_symbols, load_grammar

_TERMS = {"number", "sum", "product", "negative", "power", "probability", "degree", "reward", "share", "call"}
_REWARDS = "an expected reward is written R[time](F goal), or R[x,y; time](F goal); a position may replace `time`"
_PASTED = (
    (r"\bR(\{[^}]*\})?\s*(max|min)?\s*(=\?|[<>]=?\s*[\d.]+\s*\[)", _REWARDS),
    (r"\bS\s*(=\?|[<>]=?\s*[\d.]+\s*\[)", "a long-run share is written S(a), or S[x,y](a)"),
)
_HINTS = (
    (r"\d,\d", "that looks like a decimal comma; write a point"),
    (r"\b[FGX]{2,}\b", "put spaces between temporal operators, as in `G F a`"),
    (r"<<|\bP(max|min)?\s*[=<>]", "a probability is written P[x,y](F goal), and compared afterwards"),
    (r"\b[fgx]\s+\w|\w\s+[urw]\s|\b[pd]\s*\[", "P, D and the temporal operators are capital letters"),
)


def parse(text: str) -> s.Formula | s.Term:
    """A state formula or a term, whichever the text is."""
    builder, tree = Builder(text), _parse_tree(text, "start").children[0]
    return builder.term(tree) if ungrouped(tree).data in _TERMS else builder.state_formula(tree)


def parse_formula(text: str) -> s.Formula:
    return Builder(text).state_formula(_parse_tree(text, "start").children[0])


def parse_term(text: str) -> s.Term:
    return Builder(text).term(_parse_tree(text, "start").children[0])


def parse_goal(text: str) -> s.Goal:
    if not is_goal(text):
        raise pointing(text, 0, "a goal begins with `max x.` or `min x.`")
    return Builder(text).goal(_parse_tree(text, "goal"))


def is_goal(text: str) -> bool:
    return bool(re.match(r"\s*(max|min)\s+[^\s.()\[\]&|<>=]", text, re.IGNORECASE))


def _parse_tree(text: str, start: str) -> Parsed:
    try:
        tree = load_grammar("model/formulas/formula.lark", "start", "goal", positions=True).parse(text, start=start)
    except UnexpectedInput as error:
        raise _syntax_error(text, error) from None
    level: list[Parsed] = [tree]
    for _ in range(limits.NESTING.value + 2):
        level = [inner for node in level for inner in _nested(node)]
    if level:
        raise pointing(text, getattr(level[0].meta, "start_pos", 0), limits.NESTING.refusal().cause)
    return tree


def _nested(node: Parsed) -> list[Parsed]:
    return [child for child in node.children if isinstance(child, Tree)]


def _syntax_error(text: str, error: UnexpectedInput) -> InputError:
    cause = describe_surprise(error) if text.strip() else "the formula is empty"
    at = len(text.rstrip()) if cause.endswith(" end") else error.pos_in_stream or 0
    expected = expected_symbols(error)
    hints = [hint for pattern, hint in _PASTED if re.search(pattern, text)]
    if "DOT" in expected and text[at:].lower().startswith("pure"):
        hints.append("`pure` comes once, before any `with`")
    if "DOT" in expected:
        hints.append("the variables end with a `.`")
    hints += [hint for pattern, hint in _HINTS if re.search(pattern, text[max(0, at - 6) : at + 3])]
    hints += [f"is a `{sign}` missing?" for name, sign in (("RPAR", ")"), ("RSQB", "]")) if name in expected]
    return pointing(text, at, "; ".join([cause, *hints[:1]]))
