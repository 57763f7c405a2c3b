"""Integrals of many functions at once.

The trapezoidal rule converges geometrically for a smooth function that dies away at both ends, so
the work lies in finding where each function lives. Problems run along the last axis.
"""

import itertools
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from ssr._numerics.arrays import Floats, Ints

# The logarithm of the listed problems' integrands, at points of shape (nodes, problems).
LogIntegrand = Callable[[Ints, Floats], Floats]

# An integrand counts as dead this far below its peak, in natural logarithms.
_DEPTH = 32.0
_LOOK = np.linspace(0, 1, 33)[:, None]
_MOST_LOOKS = 30
# An integral that still changes by this much with the most nodes is NaN.
_MOST_NODES, _UNSETTLED = 2**14, 1e-3


@cache
def gauss(count: int) -> tuple[Floats, Floats]:
    """Return Gauss-Legendre nodes and weights on (0, 1)."""
    nodes, weights = special.roots_legendre(count)
    return (nodes + 1) / 2, weights / 2


def log_sum(logs: Floats) -> Floats:
    """Return log(sum(exp(logs))) over the first axis. SciPy's is several times slower."""
    top = logs.max(0, initial=-1e300)
    return top + np.log(np.exp(logs - top).sum(0))


def _evaluate(integrand: LogIntegrand, rows: Ints, points: Floats) -> Floats:
    """Evaluate an integrand, and take it to be zero wherever it overflows."""
    with np.errstate(all="ignore"):
        logs = integrand(rows, points)
    return np.where(logs < np.inf, logs, -np.inf)


def locate(integrand: LogIntegrand, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Narrow each range down to where its integrand is alive."""
    low, high, rows = low.copy(), high.copy(), np.arange(low.size)
    for _ in range(_MOST_LOOKS):
        points = low[rows] + (high[rows] - low[rows]) * _LOOK
        logs = _evaluate(integrand, rows, points)
        alive = logs >= logs.max(0) - _DEPTH
        first = np.maximum(alive.argmax(0) - 1, 0)
        last = np.minimum(len(_LOOK) - alive[::-1].argmax(0), len(_LOOK) - 1)
        low[rows], high[rows] = (points[end, np.arange(rows.size)] for end in (first, last))
        rows = rows[last - first < len(_LOOK) // 3]
        if not rows.size:
            break
    return low, high


class Rule(NamedTuple):
    """The logarithms of some integrals, and for each a range and a number of steps that will do."""

    value: Floats
    low: Floats
    high: Floats
    steps: Ints


def log_integral(integrand: LogIntegrand, low: Floats, high: Floats, change: float = 1e-7) -> Rule:
    """Return the logarithm of each integral, halving the step until it changes by less."""
    low, high = locate(integrand, low, high)
    rows, count = np.arange(low.size), 32
    result, steps = np.full(low.size, -np.inf), np.full(low.size, count)
    fractions = np.arange(1, count) / count
    while rows.size:
        width = (high - low)[rows]
        logs = _evaluate(integrand, rows, low[rows] + width * fractions[:, None])
        old = result[rows]
        with np.errstate(all="ignore"):
            result[rows] = np.logaddexp(old - np.log(2), log_sum(logs) + np.log(width / count))
            # The error is about the square of the change.
            moved = np.abs(result[rows] - old) / np.maximum(1, np.abs(result[rows]) / 50)
        rows, moved = rows[moved > change], moved[moved > change]
        steps[rows] = count
        count *= 2
        fractions = np.arange(1, count, 2) / count
        if count > _MOST_NODES:
            result[rows[moved > _UNSETTLED]] = np.nan
            break
    return Rule(result, low, high, steps)


def piecewise(integrand: Callable[[Ints, Floats], Floats], cuts: list[Floats]) -> Floats:
    """Integrate bounded functions, each smooth between its cuts, to an absolute error below 1e-7.

    The tanh-sinh rule crowds its nodes at the cuts, where such functions change fastest.
    """
    total = np.zeros_like(cuts[0])
    for low, high in itertools.pairwise(cuts):
        total[np.isnan(high - low)] = np.nan
        wide = np.flatnonzero(high > low)
        for chunk in np.array_split(wide, wide.size // 2048 + 1):
            total[chunk] += _tanh_sinh(integrand, chunk, low[chunk], (high - low)[chunk])
    return total


def _tanh_sinh(
    integrand: Callable[[Ints, Floats], Floats], rows: Ints, low: Floats, width: Floats
) -> Floats:
    result, going, count = np.zeros_like(low), np.arange(low.size), 16
    t = np.linspace(-2.8, 2.8, count + 1)[:, None]
    while going.size:
        share = special.expit(np.pi * np.sinh(t))
        weights = 5.6 / count * np.pi * np.cosh(t) * share * (1 - share)
        with np.errstate(all="ignore"):
            values = integrand(rows[going], low[going] + width[going] * share)
        old = result[going]
        result[going] = old / 2 + (weights * values).sum(0) * width[going]
        moved = np.abs(result[going] - old)
        if count == _MOST_NODES:
            result[going[moved > _UNSETTLED]] = np.nan
            break
        going = going[(moved > 1e-7) | (count == 16)]
        count *= 2
        t = np.linspace(-2.8, 2.8, count + 1)[1::2, None]
    return result
