"""Values that cannot be changed once they are made, so that trusted code can show them to code that is not."""

from typing import Any, NoReturn, TypeVar

import numpy as np

Key = TypeVar("Key")
Value = TypeVar("Value")


def _refuse(self: object, *_: object, **__: object) -> NoReturn:
    raise TypeError(f"a {type(self).__name__} cannot be changed")


class FrozenDict(dict[Key, Value]):
    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


class Frozen:
    """A base for classes whose constructor ends by calling `freeze`."""

    def freeze(self) -> None:
        public = {name: frozen(value) for name, value in vars(self).items() if not name.startswith("_")}
        vars(self).update(public, _is_frozen=True)

    def __setattr__(self, name: str, value: object) -> None:
        if "_is_frozen" in vars(self) and not name.startswith("_"):
            _refuse(self)
        vars(self)[name] = value


def frozen(value: Any) -> Any:
    """The value with tuples for its lists. Its arrays are made read-only. A plain tuple is taken to be frozen."""
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif isinstance(value, list):
        return tuple(map(frozen, value))
    elif type(value) is dict:
        return FrozenDict(value)
    elif isinstance(value, tuple) and hasattr(value, "_fields"):
        return type(value)(*map(frozen, value))
    return value
