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
    """In use the other methods go on, and this gives a reason for `unknown`. In tests it is a fault to look into."""
    reason = f"a proposal from {origin} was rejected, since {rejection}"
    if os.environ.get(STRICT):
        raise InternalError(reason)
    return reason
