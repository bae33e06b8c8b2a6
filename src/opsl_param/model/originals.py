"""The Python values from which a game was built, so that a controller can speak in them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from opsl_param.model.views import HIDDEN
from opsl_param.support.files import tidy


@dataclass(frozen=True)
class Originals:
    """It is empty for a game from a file, where everything goes by its name."""

    state_names: Mapping[str, Callable[[Any], str]] = field(default_factory=dict)  # for agents who see the state
    actions: Mapping[tuple[int, tuple[str, ...]], tuple[Any, ...]] = field(default_factory=dict)  # by agent and menu

    def __reduce__(self) -> tuple[Any, ...]:
        return Originals, ()  # users' values may not pickle, and no worker needs them

    def observation_name(self, agent: str, value: Any) -> str:
        return tidy(self.state_names[agent](value)) if agent in self.state_names else letter_name(value)


def letter_name(value: Any) -> str:
    return HIDDEN if value is None else tidy(str(value))


def action_name(action: Any) -> str:
    return "-".join(map(action_name, action)) if isinstance(action, tuple) else tidy(str(action))
