"""Numerical tools, for arrays and arguments at which NumPy and SciPy lose digits or time."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import special

from zilib._types import Floats, Reals

BLOCK = 1 << 16  # elements in a temporary array: small enough to stay in the cache
LARGE_SHAPE = 1e5  # beyond this, SciPy cuts short the series for the incomplete gamma function
NEGLIGIBLE_EXCESS = 1e-14  # an excess of variance, as a share, that changes no probability
NODES, WEIGHTS = np.polynomial.legendre.leggauss(40)


def blocks(count: int, size_of_each: int, budget: int = BLOCK) -> Iterator[slice]:
    length = max(budget // max(size_of_each, 1), 1)
    return (slice(start, start + length) for start in range(0, count, length))


def integral(function: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Gauss and Legendre's rule, for columns of ends."""
    half = (high - low) / 2
    return np.asarray((function(low + half * (NODES + 1)) @ WEIGHTS)[:, None] * half)


def gamma_tail(shape: Reals, x: Reals, upper: bool) -> Floats:
    """The regularised incomplete gamma function, above or below x."""
    usual = special.gammaincc if upper else special.gammainc
    if np.max(shape, initial=0) <= LARGE_SHAPE:
        return np.asarray(usual(shape, x))
    shape, x = np.broadcast_arrays(shape, x)
    large = (shape > LARGE_SHAPE) & np.isfinite(shape) & (x > 0)
    tail = np.array(usual(np.where(large, 1, shape), x))
    if large.any():
        tail[large] = _temme(shape[large], x[large], 1 if upper else -1)
    return tail


def _temme(shape: Reals, x: Reals, sign: int) -> Floats:
    """Two terms of Temme's uniform expansion (DLMF 8.12). Any tail beyond the clip underflows."""
    d = np.clip((x - shape) / shape, -0.2, 0.2)
    # d - log(1 + d) by its series, which subtracts nothing large.
    eta = d * np.sqrt(2 * np.polyval([(-1) ** j / j for j in range(26, 1, -1)], d))
    first = np.polyval([1 / 25515, -139 / 777600, 1 / 2835, 1 / 864, -2 / 135, 1 / 12, -1 / 3], eta)
    second = np.polyval([1 / 378, -1 / 288, -1 / 540], eta)
    z = eta * np.sqrt(shape)
    correction = np.exp(-z * z / 2) / np.sqrt(2 * math.pi * shape) * (first + second / shape)
    return np.asarray(np.maximum(special.ndtr(-sign * z) + sign * correction, 0))


def log_rising(step: Reals, k: Reals) -> Floats:
    """log of 1(1 + step)(1 + 2·step)... to k factors, which stays accurate as `step` nears 0."""
    shape = 1 / np.maximum(step, 1e-100)
    big = shape > 30
    if not big.any():
        return _by_gammas(shape, k)
    if big.all():
        return _by_stirling(shape, k)
    if np.size(step) * np.size(k) < 2000:  # computing both is then quicker than sorting them out
        return np.where(big, _by_stirling(shape, k), _by_gammas(shape, k))
    steps, ks, big = np.broadcast_arrays(step, k, big)
    value = np.empty(big.shape)
    if np.shape(step) == (len(value), 1):  # a step for each row, whose own terms are then shared
        steps, big = np.asarray(step), big[:, 0]
    for part in (big, ~big):
        value[part] = log_rising(steps[part], ks[part])
    return value


def _by_gammas(shape: Floats, k: Reals) -> Floats:
    return np.asarray(special.gammaln(shape + k) - special.gammaln(shape) - k * np.log(shape))


def _by_stirling(shape: Floats, k: Reals) -> Floats:
    top = shape + k
    stirling = (top - 0.5) * np.log1p(k / shape) - k
    return np.asarray(stirling + _stirling_error(top) - _stirling_error(shape))


def _stirling_error(x: Floats) -> Floats:
    u = 1 / x
    v = u * u
    return np.asarray((1 / 12 - v * (1 / 360 - v / 1260)) * u)


def times_log(k: Reals, log: Reals) -> Floats:
    """k times a logarithm, where 0 times minus infinity is 0. Quicker than `xlogy` for a table."""
    if np.all(np.isfinite(log)):
        return np.asarray(k * log, dtype=float)
    return np.asarray(k * np.where(np.equal(k, 0), 0, log), dtype=float)
