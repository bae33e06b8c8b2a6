"""Tools disagree on how far a temporal operator reaches. Where that matters we do not guess, but ask for brackets."""

from opsl_param.model.formulas.pointing import pointing
from opsl_param.support.errors import InputError
from opsl_param.support.grammars import Parsed

CONNECTIVES = {"formula": "<->", "implication": "->", "disjunction": "|", "conjunction": "&"}  # by the grammar's rule
Stretch = tuple[int, int]  # of the text


def refuse_ambiguity(text: str, whole: Parsed, operands: list[Parsed]) -> None:
    """`whole` is a run of one connective, or of `U`, `R` and `W`."""
    start, end = whole.meta.start_pos, whole.meta.end_pos
    if whole.data == "until" and len(operands) > 2:
        raise _needs_brackets(text, whole, (start, operands[1].meta.end_pos), (operands[1].meta.start_pos, end))
    for operand in operands:
        if operand.data == "until":
            first, last = operand.children[0].meta, operand.children[-1].meta
            loose = (last.start_pos, end) if operand is operands[0] else (start, first.end_pos)
            raise _needs_brackets(text, whole, (first.start_pos, last.end_pos), loose)
        if operand is not operands[-1] and (prefix := _trailing_temporal(operand)):
            tight = prefix.meta.start_pos, prefix.meta.end_pos
            raise _needs_brackets(text, whole, tight, (prefix.children[-1].meta.start_pos, end))


def _needs_brackets(text: str, whole: Parsed, *readings: Stretch) -> InputError:
    """Each of the two readings is the stretch that its brackets enclose."""
    start, end = whole.meta.start_pos, whole.meta.end_pos
    one, other = (f"{text[start:a]}({text[a:b]}){text[b:end]}"[:300] for a, b in readings)
    return pointing(text, readings[0][0], f"this needs brackets: write either `{one}` or `{other}`")


def _trailing_temporal(tree: Parsed) -> Parsed | None:
    """An unbracketed X, F or G that reaches to the end of the tree."""
    if tree.data == "temporal":
        return _trailing_temporal(tree.children[-1]) or tree
    return _trailing_temporal(tree.children[-1]) if tree.data in ("negation", "past", *CONNECTIVES) else None
