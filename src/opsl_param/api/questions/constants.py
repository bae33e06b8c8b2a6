"""The constants of a witness, as answers show them."""

from collections.abc import Mapping

from opsl_param.api.questions.numbers import Exact, exact_to_json, public_number, readable
from opsl_param.proofs.claims import Values
from opsl_param.support.display.report import Block, Table


def public_constants(values: Values) -> dict[str, Exact]:
    return {name: public_number(value) for name, value in values}


def constants_to_json(constants: Mapping[str, Exact]) -> dict[str, object]:
    return {name: exact_to_json(value) for name, value in constants.items()}


def constants_report(constants: Mapping[str, Exact]) -> list[Block]:
    return (
        [Table(["constant", "value"], [[name, readable(value)] for name, value in constants.items()])]
        if constants
        else []
    )
