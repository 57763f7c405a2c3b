"""Maxima, roots, derivatives and integrals, of many small problems at once.

Problems run along the last axis of every array. Each follows its own path and is left alone once it
has converged, so its answer does not depend on the others in the stack.
"""

import itertools
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special
from scipy.linalg import lapack
from scipy.optimize import elementwise

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Seed = int | np.random.Generator | None


def shaped(values: Any, stack: tuple[int, ...]) -> Any:
    """Return a flat array as a copy in the shape of the stack, or as a number if there is none."""
    return np.array(values).reshape(stack) if stack else np.asarray(values).item()


# Maxima, by Newton's method with damping.


# The value (B,), the gradient (k, B) and minus the Hessian (k, k, B), at parameters (k, B).
Derivatives = tuple[Floats, Floats, Floats]
Objective = Callable[[Floats], Derivatives]

MOST_STEPS = 300
# Twice the gain that a step predicts. The last step is still taken, which squares the error.
_CONVERGED = 1e-10


def solve(information: Floats, vector: Floats, *, concave: bool = True) -> Floats:
    """Return information^-1 vector, with any direction of negative curvature turned round."""
    k = len(vector)
    if not concave:
        # A unit diagonal keeps the unit of measurement out of the eigenvalues.
        unit = np.maximum(np.abs(information[range(k), range(k)]), 1e-300) ** -0.5
        scaled = information * unit * unit[:, None]
        usable = np.isfinite(scaled).all((0, 1))
        values, axes = np.linalg.eigh(np.where(usable, scaled, np.eye(k)[..., None]).T)
        along = np.einsum("bij,ib->bj", axes, vector * unit) / np.maximum(np.abs(values), 1e-12)
        return np.where(usable, np.einsum("bij,bj->ib", axes, along) * unit, np.nan)
    if vector.shape[1] == 1:
        # For a single problem, LAPACK is several times quicker than the elimination below.
        _, solution, failed = lapack.dposv(information[..., 0], vector)
        if not failed:
            return solution
    # Elimination without pivoting is stable here, and one singular problem cannot stop the rest.
    rows = np.concatenate([information, vector[:, None]], axis=1)
    for i in range(k):
        pivot = rows[i] / rows[i, i]
        rows -= rows[:, i, None] * pivot
        rows[i] = pivot
    return rows[:, k]


def maximize(
    restrict: Callable[[Ints], Objective],
    start: Floats,
    *,
    concave: bool,
    longest: Floats | None,
    noise: float = 0.0,
    most_steps: int = MOST_STEPS,
    reached: Floats | None = None,
) -> Floats:
    """Return the maximum of each problem, or NaN where there is none to be found.

    `restrict` gives the objective of the listed problems. Those that start at NaN are skipped.
    `longest` bounds each parameter's step, so that a search does not leap onto a distant plateau.
    `noise` is the error of an objective that is not exact: a loss or a gain below it is nothing.
    `reached` is filled in with the best point of each search, whether or not that is a maximum.
    """
    result = np.full_like(start, np.nan)
    rows = np.flatnonzero(np.isfinite(start).all(0))
    point = start[:, rows]
    step, best, going = np.zeros_like(point), np.full(rows.size, -np.inf), np.ones(rows.size, bool)
    objective = restrict(rows)
    with np.errstate(all="ignore"):
        for _ in range(most_steps if rows.size else 0):
            trial = point + step
            value, gradient, information = objective(trial)
            ahead = solve(information, gradient, concave=concave)
            gain = (gradient * ahead).sum(0)
            if longest is not None:
                ahead /= np.maximum((np.abs(ahead) / longest).max(0), 1)
            # NaN fails these tests too, so a step out of the parameter space is halved.
            better = (value >= best) & np.isfinite(value + np.sqrt(gain))
            # Rounding error must not count as a loss.
            value = value - 1e-12 * np.abs(value) - noise
            if np.count_nonzero(better) == better.size:
                point, best, step = trial, value, ahead
            else:
                point, best = np.where(better, trial, point), np.where(better, value, best)
                step = np.where(better, ahead, step / 2)
            if reached is not None:
                reached[:, rows] = np.where(going, point, reached[:, rows])
            done = going & better & (gain < _CONVERGED + noise)
            if np.count_nonzero(done):
                result[:, rows[done]] = (point + step)[:, done]
                going &= ~done
                if not (left := np.count_nonzero(going)):
                    break
                if 2 * left <= going.size:
                    rows, best = rows[going], best[going]
                    point, step = point[:, going], step[:, going]
                    objective, going = restrict(rows), going[going]
    return result


# Roots and derivatives.


def bisect(is_below: Callable[[Floats], Flags], middle: Floats, reach: float) -> Floats:
    """Return where `is_below` turns false, within `reach` of `middle`. It needs no finite value."""
    with np.errstate(all="ignore"):
        for halvings in range(1, 65):
            middle = middle + np.where(is_below(middle), reach, -reach) / 2.0**halvings
    return middle


def root(
    excess: Callable[[Floats, Ints], Floats], start: Floats, rows: Ints, **tolerances: float
) -> Floats:
    """Return the root, near its start, of each of the listed problems' monotone functions."""
    bracket = elementwise.bracket_root(excess, start - 0.5, start + 0.5, args=(rows,)).bracket
    return elementwise.find_root(excess, bracket, args=(rows,), tolerances=tolerances).x


def central(low: Floats, middle: Floats, high: Floats, step: Any) -> tuple[Floats, Floats]:
    """Return the slope and the curvature, which is minus the second derivative, of three values."""
    return (high - low) / (2 * step), (2 * middle - high - low) / step**2


def differences(values_at: Callable[[Floats], Floats], steps: Floats, ways: int) -> Derivatives:
    """Return a function of several parameters, with its derivatives by central differences.

    `values_at` gives it after each column of some moves, which are counted in `steps`. Mixed
    derivatives come from moving each two parameters forwards, and if `ways` is 2, backwards too.
    If it is 0, they are left out.
    """
    k = len(steps)
    (i, j), eye = np.triu_indices(k if ways else 0, 1), np.eye(k)
    both = eye[:, i] + eye[:, j]
    values = values_at(np.hstack([np.zeros((k, 1)), eye, -eye, both, -both][: 3 + ways]))
    (middle,), up, down, *crossed = np.split(values, 1 + np.cumsum([0, k, k, i.size]))
    slope, curvature = central(down, middle, up, steps)
    information = eye[:, :, None] * curvature
    for side, moved in zip((up, down)[:ways], crossed, strict=False):
        information[i, j] += (side[i] + side[j] - moved - middle) / (ways * steps[i] * steps[j])
    information[j, i] = information[i, j]
    return middle, slope, information


# Integrals. The trapezoidal rule converges geometrically for a smooth function that dies away at
# both ends, so the work lies in finding where each function lives.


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
