"""What happens to a proposal that proves nothing."""

import os

from opsl_param.support.errors import GaveUp, InternalError

STRICT = "OPSL_STRICT_PROOFS"  # an environment variable. If it is set, a rejection is an error


class Rejected(GaveUp):
    """A rule's side condition does not hold, or its evidence does not pass."""


def require(condition: object, failure: str) -> None:
    if not condition:
        raise Rejected(failure)


def drop(rejection: Rejected, origin: str) -> str:
    """Word a rejection as a reason for `unknown`, so that the other methods can go on. In tests it is an error
    instead."""
    reason = f"a proposal from {origin} was rejected, since {rejection}"
    if os.environ.get(STRICT):
        raise InternalError(reason)
    return reason
