"""Damped Newton ascent for many small problems at once.

Problems run along the last axis of every array. Each follows its own path and is left alone once it
has converged, so its answer does not depend on the others in the stack.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from ssr._numerics.arrays import Floats, Ints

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
