"""Crowds when one sender's path is built again and again, as Shmatikov analyses it (J. Computer Security, 2004)."""

from fractions import Fraction
from typing import NamedTuple

import opsl_param as opsl

FORWARDS = Fraction("0.8")
CORRUPT = Fraction("0.091")  # the chance that a next hop is corrupt


class Visit(NamedTuple):
    sender: int
    holder: int  # the last honest member on the current path
    paths_left: int
    sightings: int = 0  # of the sender by corrupt members, counted up to 2
    stage: str = "hop"  # or "caught", "delivered", "over"


def repeated_crowd(honest: int, paths: int) -> opsl.Game:
    """Any honest member may be the sender. The attacker has no clock, and sees who hands over to a corrupt member."""

    def step(visit: Visit) -> Visit | list[tuple[Visit, Fraction]]:
        if visit.stage != "hop":
            if visit.paths_left == 0:
                return visit._replace(holder=visit.sender, stage="over")
            return visit._replace(holder=visit.sender, paths_left=visit.paths_left - 1, stage="hop")
        sightings = min(visit.sightings + (visit.holder == visit.sender), 2)
        return [
            (visit._replace(sightings=sightings, stage="caught"), CORRUPT),
            (visit._replace(holder=visit.sender, stage="delivered"), (1 - CORRUPT) * (1 - FORWARDS)),
            *((visit._replace(holder=member), (1 - CORRUPT) * FORWARDS / honest) for member in range(honest)),
        ]

    def sees(visit: Visit) -> int | None:
        return visit.holder if visit.stage == "caught" else None

    return opsl.build(
        initial={Visit(sender, sender, paths - 1): Fraction(1, honest) for sender in range(honest)},
        agents={},
        step=step,
        observes={"attacker": {"states": sees, "actions": "none", "steps": "unseen"}},
    )
