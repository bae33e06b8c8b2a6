"""Python prints a set in the order of its hashes, which differs from run to run. Names must not."""

import re

_TOKEN = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|frozenset\(\{|[()\[\]{}]|, |\w+|.""", re.DOTALL)
_SET = "frozenset({"


def with_sorted_sets(name: str) -> str:
    """The name with the members of each set in order. It is the same however the sets were printed."""
    return _sorted(name, keeps_numbers=False)


def stable_name(name: str) -> str:
    """The name as it is shown. Sets of whole numbers stay as printed, since their hashes are the same in every run."""
    return _sorted(name, keeps_numbers=True)


def _sorted(name: str, keeps_numbers: bool) -> str:
    if _SET not in name:
        return name
    brackets: list[tuple[str, list[str]]] = [("", [""])]  # those that are open, each with its items so far
    for token in _TOKEN.findall(name):
        if token == _SET:
            brackets += [("frozenset(", [""]), (_SET, [""])]
        elif token in ("(", "[", "{"):
            brackets.append((token, [""]))
        elif token in (")", "]", "}") and len(brackets) > 1:
            opening, items = brackets.pop()
            if opening == _SET and not (keeps_numbers and all(item.lstrip("-").isdigit() for item in items)):
                items.sort()
            brackets[-1][1][-1] += opening.replace(_SET, "{") + ", ".join(items) + token
        elif token == ", ":
            brackets[-1][1].append("")
        else:
            brackets[-1][1][-1] += token
    return "".join(opening.replace(_SET, "{") + ", ".join(items) for opening, items in brackets)
