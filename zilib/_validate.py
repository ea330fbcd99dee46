"""Argument checks whose errors give the name, the value and what is allowed."""

import difflib
import importlib.util
import math
from collections.abc import Collection, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from zilib._types import Seed

MAX_COUNT = 10**9


def real(name: str, value: object, low: float, high: float = math.inf, ends: str = "()") -> float:
    """Return a number in the interval whose brackets are `ends`."""
    if math.isinf(high) and math.isfinite(low):
        allowed = f"a finite number {'above' if ends[0] == '(' else 'of at least'} {low:g}"
    else:
        allowed = f"a number in {ends[0]}{low:g}, {high:g}{ends[1]}"
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be {allowed}, got {value!r}")
    number = float(value)
    above = number > low or (ends[0] == "[" and number == low)
    below = number < high or (ends[1] == "]" and number == high)
    if not (above and below):
        raise ValueError(f"{name} must be {allowed}, got {value}")
    return number


def whole(name: str, value: object, low: int, high: int = 10**9) -> int:
    """Return a whole number from `low` to `high`; 200.0 counts as one."""
    allowed = f"a whole number from {low:,} to {high:,}"
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be {allowed}, got {value!r}")
    if not (low <= float(value) <= high and float(value).is_integer()):
        raise ValueError(f"{name} must be {allowed}, got {value}")
    return int(float(value))


def one_of(name: str, value: object, options: Collection[str]) -> str:
    """Return `value` if it is among the options."""
    if not isinstance(value, str) or value not in options:
        listed = ", ".join(map(repr, options))
        raise ValueError(f"{name} must be one of {listed}, got {value!r}.{hint(value, options)}")
    return value


def hint(value: object, options: Iterable[str]) -> str:
    """A sentence that suggests the option nearest to a misspelt one, or nothing."""
    by_folded = {option.casefold(): option for option in options}
    nearest = difflib.get_close_matches(str(value).casefold(), by_folded, n=1, cutoff=0.5)
    return f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""


def flag(name: str, value: object) -> bool:
    """Return True or False; the text "no" must not pass for True."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {value!r}")
    return bool(value)


def several(name: str, value: object) -> list[Any]:
    """Return the values given, where a single one stands for a list of one."""
    many = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
    values = list(value) if many and isinstance(value, Iterable) else [value]
    if not values:
        raise ValueError(f"{name} must hold at least one value, got {value!r}")
    return values


def generator(rng: Seed) -> np.random.Generator:
    """Return a random generator from a seed, a generator or None."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        allowed = "a non-negative whole number, a numpy Generator or None"
        raise type(error)(f"rng must be {allowed}, got {rng!r}") from None


def target_arl(value: object, name: str = "arl0") -> float:
    """Return an in-control ARL that a design can aim at."""
    return real(name, value, 1, 1e9, "(]")


def confidence_level(value: object) -> float:
    """Return the share of users to whom a guarantee applies."""
    return real("confidence", value, 0.5, 0.9999, "[]")


def installed(purpose: str, modules: Iterable[str], extras: str) -> None:
    """Refuse unless these optional modules are there."""
    if missing := [name for name in modules if importlib.util.find_spec(name) is None]:
        advice = f'In a clone of the project, pip install ".[{extras}]"'
        raise ValueError(f"{purpose} needs {', '.join(missing)}. {advice}")
