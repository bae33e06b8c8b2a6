"""PRISM's arithmetic and built-in functions, computed exactly."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial
from math import comb
from typing import Any

import flint
from flint import arb, fmpq, fmpz

from opsl_param.support import limits
from opsl_param.support.errors import InputError
from opsl_param.support.numbers.polynomials import RationalFunction, parts
from opsl_param.support.numbers.rationals import ends_of_ball, simplest_between

_PRECISION = 512


class Irrational:
    """A root or logarithm, inside a proven ball. It can be compared or rounded while the ball settles
    the result, which is how models use one: `ceil(log(N, 2))`."""

    def __init__(self, ball: arb) -> None:
        self.ball = ball

    def __reduce__(self) -> tuple[Any, ...]:
        return Irrational.compute, (_ball_between, *self.ends())

    @staticmethod
    def compute(operation: Callable[..., arb], *arguments: Any) -> Irrational:
        if any(isinstance(argument, RationalFunction) for argument in arguments):
            raise InputError("an open constant cannot be combined with an irrational number")
        with flint.ctx.workprec(_PRECISION):
            ball = operation(*(a.ball if isinstance(a, Irrational) else arb(a) for a in arguments))
        if not ball.is_finite():
            raise InputError("a power, a logarithm or a trigonometric function has no real value here")
        limits.DIGITS.check(abs(int(ball.mid().man_exp()[1])) // 4)
        return Irrational(ball)

    def ends(self) -> tuple[fmpq, fmpq]:
        return ends_of_ball(self.ball)

    def settle(self, monotone: Callable[[fmpq], int]) -> int:
        low, high = map(monotone, self.ends())
        if low != high:
            raise InputError("an irrational number is too close to a boundary to compare or round exactly")
        return low


def _ball_between(low: arb, high: arb) -> arb:
    return low.union(high)


def _exactly(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def apply(left: Any, right: Any) -> Any:
        if isinstance(left, Irrational) or isinstance(right, Irrational):
            return Irrational.compute(operation, left, right)
        if isinstance(left, RationalFunction) and isinstance(right, RationalFunction):
            limits.POLYNOMIAL_TERMS.check(_terms(left) * _terms(right) // 10)
        return operation(left, right)

    return apply


def _terms(value: RationalFunction) -> int:
    return max(map(len, parts(value)))


def _ordered(relation: Callable[[Any, Any], bool]) -> Callable[[Any, Any], bool]:
    def apply(left: Any, right: Any) -> bool:
        if isinstance(left, Irrational) or isinstance(right, Irrational):
            difference = Irrational.compute(operator.sub, left, right)
            return relation(difference.settle(lambda end: (end > 0) - (end < 0)), 0)
        return relation(left, right)

    return apply


def _divide(left: Any, right: Any) -> Any:
    if right == 0:
        raise InputError("division by zero")
    return (fmpq(left) if isinstance(left, int) else left) / right


def digits(number: Any) -> int:
    """About how long the number is, or its longest coefficient."""
    if isinstance(number, RationalFunction):
        return max(digits(c) for part in parts(number) for c in part.raw.coeffs())
    return 0 if isinstance(number, Irrational) else fmpq(number).height_bits() * 3 // 10


def power(base: Any, exponent: Any) -> Any:
    if isinstance(base, Irrational) or isinstance(exponent, Irrational):
        return Irrational.compute(operator.pow, base, exponent)
    top, bottom = int(fmpq(exponent).p), int(fmpq(exponent).q)
    if isinstance(base, RationalFunction):
        if bottom != 1:
            raise InputError("an open constant can only be raised to a whole power")
        _check_polynomial_power(base, abs(top))
        return base**top
    if bottom != 1:
        root = _rational_root(fmpq(base), bottom)
        return Irrational.compute(operator.pow, base, exponent) if root is None else power(root, top)
    if base == 0 and top < 0:
        raise InputError("division by zero")
    if base in (0, 1, -1):
        return base ** (top and 2 - top % 2)
    limits.DIGITS.check(fmpq(base).height_bits() * abs(top) * 3 // 10)
    return (base if top >= 0 else fmpq(base)) ** top


def _check_polynomial_power(base: RationalFunction, exponent: int) -> None:
    degree = int(max(part.raw.total_degree() for part in parts(base))) * exponent
    limits.EXPONENT.check(degree)
    limits.DIGITS.check(digits(base) * exponent)
    limits.POLYNOMIAL_TERMS.check(comb(degree + len(base.variables), degree))


def integer_power(base: int, exponent: int) -> int:
    if exponent < 0:
        raise InputError("an integer has no negative integer power; write the base as a decimal, like 2.0")
    return int(power(base, exponent))


def _rational_root(number: fmpq, degree: int) -> fmpq | None:
    if number in (0, 1):
        return number
    if number < 0 or degree > number.height_bits():
        return None
    root = fmpq(fmpz(number.p).root(degree), fmpz(number.q).root(degree))
    return root if root**degree == number else None


def logarithm(number: Any, base: Any) -> Any:
    result = Irrational.compute(lambda x, b: x.log() / b.log(), number, base)
    if isinstance(number, Irrational) or isinstance(base, Irrational):
        return result
    guess = simplest_between(*result.ends())
    root = fmpq(base) if guess.q == 1 else _rational_root(fmpq(base), int(guess.q))
    plausible = root is not None and abs(guess.p) <= fmpq(number).height_bits()
    return guess if plausible and power(root, int(guess.p)) == number else result


def _rounding(rule: Callable[[fmpq], fmpz]) -> Callable[[Any], int]:
    def apply(number: Any) -> int:
        return number.settle(apply) if isinstance(number, Irrational) else int(rule(fmpq(number)))

    return apply


def modulo(number: Any, modulus: Any) -> int:
    if whole(modulus) <= 0:
        raise InputError("mod needs a positive modulus")
    return whole(number) % whole(modulus)


def whole(number: Any) -> int:
    if isinstance(number, Irrational) or fmpq(number).q != 1:
        raise InputError(f"expected an integer, not {'an irrational' if isinstance(number, Irrational) else number}")
    return int(fmpq(number).p)


_RELATIONS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_RING = {"+": operator.add, "-": operator.sub, "*": operator.mul}

# Integers take the plain operators, as guards run millions of times.
ON_INTEGERS: dict[str, Callable[[Any, Any], Any]] = {**_RELATIONS, **_RING, "/": _divide, "^": integer_power}
ON_REALS: dict[str, Callable[[Any, Any], Any]] = {
    **{symbol: _ordered(relation) for symbol, relation in _RELATIONS.items()},
    **{symbol: _exactly(operation) for symbol, operation in {**_RING, "/": _divide}.items()},
    "^": power,
}
ROUNDINGS = {
    "floor": _rounding(fmpq.floor),
    "ceil": _rounding(fmpq.ceil),
    "round": _rounding(lambda number: (number + fmpq(1, 2)).floor()),  # ties go up, as in PRISM
}


def extreme(numbers: list[Any], sign: int) -> Any:
    """The greatest of the numbers, or the least if the sign is -1. Irrationals that are too close to tell apart get a
    common ball."""
    best = numbers[0]
    for number in numbers[1:]:
        try:
            best = number if ON_REALS[">" if sign > 0 else "<"](number, best) else best
        except InputError:
            best = Irrational.compute(arb.max if sign > 0 else arb.min, best, number)
    return best


def signum(number: Any) -> int:
    return int(ON_REALS[">"](number, 0) - ON_REALS["<"](number, 0))


def absolute(number: Any) -> Any:
    return ON_REALS["*"](signum(number), number)


def truncate(number: Any) -> int:
    return signum(number) * ROUNDINGS["floor"](absolute(number))


def remainder(number: Any, divisor: Any) -> Any:
    """The Euclidean remainder, which is at least 0 and below the size of the divisor."""
    size = absolute(divisor)
    return ON_REALS["-"](number, ON_REALS["*"](size, ROUNDINGS["floor"](ON_REALS["/"](number, size))))


def exponential(number: Any) -> Any:
    return 1 if number == 0 else Irrational.compute(arb.exp, number)


def times_pi(number: Any) -> Any:
    return Irrational.compute(lambda factor: factor * arb.pi(), number)


def index_within(index: Any, length: int) -> int:
    if not (isinstance(index, int) and 0 <= index < length):
        raise InputError(f"the index {index} is outside an array of {length}")
    return index


def _inverted(function: Callable[[arb], arb]) -> Callable[[arb], arb]:
    return lambda number: function(1 / number)


# Each function, and the one rational argument at which its value is rational too (Lindemann), with that value.
_TRIGONOMETRY: dict[str, tuple[Callable[[arb], arb], tuple[int, int] | None]] = {
    **{name: (getattr(arb, name), (0, 0)) for name in ("sin", "tan", "sinh", "tanh", "asin", "atan", "asinh", "atanh")},
    **{name: (getattr(arb, name), (0, 1)) for name in ("cos", "sec", "cosh", "sech")},
    **{name: (getattr(arb, name), (1, 0)) for name in ("acos", "acosh")},
    **{name: (getattr(arb, name), None) for name in ("cot", "csc", "coth", "csch")},
    **{"asec": (_inverted(arb.acos), (1, 0)), "asech": (_inverted(arb.acosh), (1, 0))},
    **{"acot": (_inverted(arb.atan), None), "acoth": (_inverted(arb.atanh), None)},
    **{"acsc": (_inverted(arb.asin), None), "acsch": (_inverted(arb.asinh), None)},
}


def _trigonometric(name: str, number: Any) -> Any:
    function, exact = _TRIGONOMETRY[name]
    return exact[1] if exact and number == exact[0] else Irrational.compute(function, number)


TRIGONOMETRIC = {name: partial(_trigonometric, name) for name in _TRIGONOMETRY}
