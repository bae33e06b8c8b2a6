"""Reading the flags that give names their values."""

import re
from collections.abc import Sequence

from opsl_param.support.errors import InputError, quoted
from opsl_param.support.files import tidy


def read_assignments(assignments: Sequence[str], flag: str = "--const") -> dict[str, str]:
    """Read each NAME=VALUE, or several of them with commas between, as PRISM takes them."""
    constants: dict[str, str] = {}
    for assignment in (part for given in assignments for part in re.split(r",(?=[^,=]+=)", tidy(given))):
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not (name and equals and value):
            raise InputError(f"{flag} takes NAME=VALUE, not {quoted(assignment)}")
        if name in constants:
            raise InputError(f"{flag} gives {quoted(name)} twice")
        constants[name] = value
    return constants
