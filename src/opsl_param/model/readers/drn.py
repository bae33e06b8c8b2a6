"""Storm's explicit format. States and observations are named by number."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from flint import fmpq

from opsl_param.model.expressions.compiler import DOUBLE
from opsl_param.model.expressions.scope import Vocabulary
from opsl_param.model.game import Game
from opsl_param.model.names import NumberNames
from opsl_param.model.readers.choices import CONTROLLER, choice_names
from opsl_param.model.readers.commands.initial import uniform_draw
from opsl_param.model.readers.constants import Settings
from opsl_param.model.readers.probabilities import ProbabilityReader
from opsl_param.model.rewards import ListedRewards, Rewards, as_reward
from opsl_param.model.rows import NumberedRow
from opsl_param.model.views import SeesAgents, View, perfect_view
from opsl_param.support import limits
from opsl_param.support.arrays import Column, flags_at
from opsl_param.support.errors import InputError, Place, located, quoted
from opsl_param.support.files import Text
from opsl_param.support.transitions import TransitionsBuilder

_SECTIONS = ("type", "value_type", "parameters", "placeholders", "reward_models", "nr_states", "nr_choices")
_STATE = re.compile(r"state\s+([0-9]{1,18})(?!\S)((?:\s*(?:\{\s*[0-9]{1,18}\s*\}|\[[^\]]*\]))*)(.*)")
_ACTION = re.compile(r"action(?:\s+([^\s\[][^\[]*?))?\s*(?:\[([^\]]*)\])?")
_ENTRY = re.compile(r"([0-9]{1,18})\s*:\s*(.+)")
_UNLABELLED = "__NOLABEL__"

Lines = Iterator[tuple[int, str]]


@dataclass
class _Choice:
    line: int
    label: str
    rewards: str | None
    targets: list[int] = field(default_factory=list)
    probabilities: list[str] = field(default_factory=list)


@dataclass
class _State:
    line: int
    observation: str | None
    rewards: str | None
    labels: list[str]
    choices: list[_Choice] = field(default_factory=list)


def read_drn(file: Text, settings: Settings) -> Game:
    numbered = enumerate(map(str.strip, file.content.split("\n")), start=1)
    lines = ((number, line) for number, line in numbered if line and not line.startswith("//"))
    return _Reader(file.name, _header(lines, file.name), _reward_names(file.content), settings).game(lines)


def _header(lines: Lines, source: str) -> dict[str, list[str]]:
    """The lines of each section."""
    sections: dict[str, list[str]] = {}
    for number, line in lines:
        if line == "@model":
            return sections
        if match := re.fullmatch(r"@(\w+)\s*:?\s*(.*)", line):
            if match[1] not in _SECTIONS or match[1] in sections:
                raise InputError(f"the section {quoted(line)} is unknown or repeated", Place(source, number))
            sections[match[1]] = [match[2]] if match[2] else []
        elif sections:
            next(reversed(sections.values())).append(line)
        else:
            raise InputError(f"expected a section such as `@type: MDP`, not {quoted(line)}", Place(source, number))
    raise InputError("the line `@model` is missing")


def _reward_names(content: str) -> list[str]:
    """The names of the reward structures. Storm writes a space after each, so one without a name shows only as an extra
    space."""
    line = re.search(r"@reward_models[ \t]*\n(.*)", content)
    return line[1].split(" ") if line else []


class _Reader:
    def __init__(self, source: str, header: dict[str, list[str]], spaced_names: list[str], settings: Settings) -> None:
        words = {section: " ".join(header.get(section, [])).split() for section in _SECTIONS}
        self._source, self._settings, self._kind = source, settings, " ".join(words["type"]).lower()
        if self._kind not in ("dtmc", "mdp", "pomdp"):
            raise InputError(
                f"the DRN type {quoted(' '.join(words['type']))} is not supported; DTMC, MDP and POMDP are"
            )
        if "interval" in "".join(words["value_type"]).lower():
            raise InputError("interval probabilities are not supported")
        if not re.fullmatch("[0-9]{1,18}", size := " ".join(words["nr_states"])):
            raise InputError("`@nr_states` must be followed by a number")
        limits.STATES.check(int(size))
        self._size, self._choices, self._structures = int(size), words["nr_choices"], words["reward_models"]
        self._unnamed = [*spaced_names, ""].index("")  # the position of a structure without a name, if there is one
        names = list(dict.fromkeys(words["parameters"]))
        settings.refuse_others(names)
        constants = {name: settings.define(name, DOUBLE) for name in names} | settings.define_extra(names)
        self._vocabulary = Vocabulary({}, constants, {})
        self._numbers = ProbabilityReader(self._vocabulary)
        pairs = (line.partition(":") for line in header.get("placeholders", []))
        self._placeholders = {name.strip(): text for name, _, text in pairs}
        self._rows: dict[tuple[str, ...], NumberedRow] = {}

    def game(self, lines: Lines) -> Game:
        parameters, agents = self._settings.parameters, () if self._kind == "dtmc" else (CONTROLLER,)
        transitions, labels = TransitionsBuilder(parameters.table), dict[str, list[int]]()
        menus, observations, by_state, by_choice = [], [], [], []
        for number, state in enumerate(self._states(lines)):
            if not state.choices or (len(state.choices) > 1 and not agents):
                cause = f"state {number} has {len(state.choices)} actions; it needs one{' at least' * len(agents)}"
                raise InputError(cause, Place(self._source, state.line))
            transitions.add_vertex(self._row(number, choice) for choice in state.choices)
            menus.append((choice_names(tuple(choice.label for choice in state.choices)),) * len(agents))
            observations.append(state.observation or "")
            by_state.append(state.rewards)
            by_choice += [choice.rewards for choice in state.choices]
            for label in state.labels:
                labels.setdefault(label, []).append(number)
        if len(menus) != self._size or self._choices not in ([], [str(len(by_choice))]):
            raise InputError(
                f"the header's sizes are not those of the {len(menus)} states and {len(by_choice)} choices"
            )
        if "init" not in labels:
            raise InputError("no state has the label `init`")
        names, initial = NumberNames(self._size), sorted(set(labels["init"]))
        views = dict.fromkeys(agents, perfect_view(names, agents))
        if self._kind == "pomdp":
            views[CONTROLLER] = View.of(Column.of(observations), SeesAgents((0,)))
        draw = uniform_draw(len(initial), self._source, not self._settings.has_initial)
        return Game(
            agents=agents,
            names=names,
            draw=tuple((initial[position], share) for position, share in draw),
            labels={label: flags_at(labels[label], self._size) for label in sorted(labels)},
            menus=Column.of(menus),
            transitions=transitions.finish(),
            views=views,
            vocabulary=self._vocabulary,
            open_constants=parameters.constants,
            positive=[*parameters.positive],
            rewards=self._rewards(Column.of(by_state), Column.of(by_choice)),
        )

    def _states(self, lines: Lines) -> Iterator[_State]:
        state, count = None, 0
        for number, line in lines:
            if state and state.choices and (entry := _ENTRY.fullmatch(line)) and int(entry[1]) < self._size:
                state.choices[-1].targets.append(int(entry[1]))
                state.choices[-1].probabilities.append(entry[2])
            elif state and (action := _ACTION.fullmatch(line)):
                label = re.sub(r"[\s,]", "_", action[1] or "").removeprefix(_UNLABELLED)
                state.choices.append(_Choice(number, label, action[2]))
            elif (head := _STATE.fullmatch(line)) and int(head[1]) == count < self._size:
                yield from [state] if state else []
                state, count = self._state(number, head[2], head[3]), count + 1
            else:
                wanted = f"`state {count}`, an action, or `STATE : PROBABILITY` with a state below {self._size}"
                raise InputError(f"expected {wanted}; not {quoted(line)}", Place(self._source, number))
        yield from [state] if state else []

    def _state(self, line: int, marks: str, rest: str) -> _State:
        observation, rewards = re.search(r"\{(.*?)\}", marks), re.search(r"\[(.*?)\]", marks)
        if bool(observation) != (self._kind == "pomdp"):
            raise InputError(
                "a state has an observation, like {3}, just if the type is POMDP", Place(self._source, line)
            )
        labels = [in_quotes or plain for in_quotes, plain in re.findall(r'"([^"]+)"|(\S+)', rest)]
        return _State(line, observation and str(int(observation[1])), rewards and rewards[1], labels)

    def _number(self, text: str) -> Any:
        return self._numbers.number(self._placeholders.get(text.strip(), text))

    def _row(self, state: int, choice: _Choice) -> NumberedRow:
        if (texts := tuple(choice.probabilities)) not in self._rows:
            with located(place := Place(self._source, choice.line)):
                numbers = map(self._number, texts)
                self._rows[texts] = self._settings.parameters.numbered(numbers, lambda: f"in state {state}", place)
        positions, probabilities = self._rows[texts]
        return [choice.targets[position] for position in positions], probabilities

    def _rewards(self, by_state: Column[str | None], by_choice: Column[str | None]) -> list[ListedRewards]:
        lengths = {text.count(",") + 1 for text in (*by_state.values, *by_choice.values) if text}
        count = max(lengths, default=len(self._structures))
        if len(lengths) > 1 or len(self._structures) not in (0, count - 1, count):
            raise InputError("a list of rewards has not one entry for each name after `@reward_models`")

        def column(texts: Column[str | None], position: int) -> Column[Any]:
            return texts.map(lambda text: as_reward(self._number(text.split(",")[position])) if text else fmpq(0))

        names: list[str | None] = [*self._structures]
        names[self._unnamed : self._unnamed] = [None] * (count - len(names))
        return [ListedRewards(name, Rewards(column(by_state, i), column(by_choice, i))) for i, name in enumerate(names)]
