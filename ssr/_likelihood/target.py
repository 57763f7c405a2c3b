"""The target of the inference, R, as a function of the parameters. It is carried as log odds."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from ssr._data.known import Known
from ssr._families.family import Scored
from ssr._families.variable import Curve, Variable
from ssr._likelihood import overlap
from ssr._likelihood.likelihood import Likelihood
from ssr._likelihood.pair import Pair
from ssr._numerics import newton
from ssr._numerics.arrays import Floats
from ssr._numerics.order import SINGLE


def _at_fixed(pair: Pair, curve: Curve) -> Floats:
    """Return the place of the fixed side on the axis of the measured one."""
    value = cast(Known, pair.known).given
    return (np.log(value) if pair.families[0].logarithmic else value) - curve.centre


def _against(pair: Pair, variable: Variable, curve: Curve, v: Floats) -> Floats:
    """Return the log odds of R for a measured side, when the other is fixed at v."""
    with np.errstate(all="ignore"):
        below, above = (variable.log_tail(curve, v, upper=upper) for upper in (False, True))
        return np.clip(above - below if pair.stress_is_known else below - above, -1e300, 1e300)


def gap(pair: Pair, curves: Sequence[Curve]) -> Floats:
    """Return the number that decides R for a tied pair, and rises with it.

    It is the score that a value has as a stress, less the one that it has as a strength. A fixed
    side gives its own value the score 0.
    """
    family, x = cast(Scored, pair.tied), curves[0]
    with np.errstate(all="ignore"):
        if pair.known is None:
            return family.score(x, curves[1].centre - x.centre) + curves[1].shift
        score = np.where(np.isnan(x.shift), np.nan, family.any_score(x, _at_fixed(pair, x)))
    return -score if pair.stress_is_known else score


def of_gap(pair: Pair, gaps: Floats) -> Floats:
    """Return the log odds of R for a tied pair."""
    family = cast(Scored, pair.tied)
    standard = family.standard
    if not pair.known and pair.system == SINGLE and (found := standard.log_odds(gaps)) is not None:
        return found
    # R is the same as for two standard distributions that lie the gap apart, so we integrate those.
    scores = family.pivot(1.0, shape_known=True).family
    flat, zero = gaps.ravel(), np.zeros(gaps.size)
    plain, sides = Curve(zero + 1, zero, zero), pair.deciding([scores] * len(pair.families))
    if pair.known:
        found = _against(pair, sides[0], plain, -flat if pair.stress_is_known else flat)
    else:
        found = overlap.log_odds(sides[0], plain, sides[1], Curve(zero + 1, flat, zero))
    return found.reshape(gaps.shape)


def _both(pair: Pair, curves: Sequence[Curve]) -> tuple[Variable, Curve, Variable, Curve]:
    """Return the stress and the strength, neither of which is fixed, each with its curves."""
    if (given := pair.given) is None:
        return pair.measured[0], curves[0], pair.measured[1], curves[1]
    own, zero = (pair.measured[0], curves[0]), np.zeros_like(curves[0].centre)
    shape = zero if curves[0].shape.ndim == 1 else zero[None]
    other = given, Curve(shape, shape, zero)
    return (*other, *own) if pair.stress_is_known else (*own, *other)


def of_curves(pair: Pair, curves: Sequence[Curve]) -> Floats:
    """Return the log odds of R for distributions of the measured sides."""
    if pair.tied:
        return of_gap(pair, gap(pair, curves))
    if pair.known and pair.known.fixed:
        return _against(pair, pair.measured[0], curves[0], _at_fixed(pair, curves[0]))
    return overlap.log_odds(*_both(pair, curves))


def _of_interest(likelihood: Likelihood, curves: Sequence[Curve]) -> Floats:
    if likelihood.interest:
        return likelihood.interest(curves)
    return of_curves(likelihood.pair, curves)


def log_odds(likelihood: Likelihood, theta: Floats) -> Floats:
    """Return the log odds of R at the free parameters, or the `interest` that takes their place."""
    return _of_interest(likelihood, likelihood.curves(theta))


def _integrated(pair: Pair, curves: Sequence[Curve]) -> bool:
    """Say whether R needs an integral over the measurements."""
    if pair.known:
        return not pair.known.fixed
    stress, strength = pair.measured
    return not pair.tied and stress.closed_form(curves[0], strength, curves[1]) is None


def _around(likelihood: Likelihood, theta: Floats, moves: Floats, steps: Floats) -> Floats:
    """Return the log odds after each column of `moves`, in `steps`. The first is no move."""
    pair, middles = likelihood.pair, likelihood.curves(theta)
    changes = np.einsum("ik,km,kb->imb", pair.matrix, moves, steps)
    moved = [
        Curve(*(np.array(curve[:-1])[:, None] + changes[own]), curve.centre)
        for curve, own in zip(middles, pair.places, strict=True)
    ]
    if likelihood.interest or not _integrated(pair, middles):
        flat = [Curve(*(part.ravel() for part in np.broadcast_arrays(*curve))) for curve in moved]
        return _of_interest(likelihood, flat).reshape(-1, likelihood.size)
    if pair.known:
        return overlap.nearby(*_both(pair, moved)).reshape(-1, likelihood.size)
    # Most moves leave one side where it was, so each side has few different curves.
    curves, places = [], []
    for curve, own in zip(moved, pair.places, strict=True):
        keys = [tuple(move) for move in (pair.matrix[own] @ moves).T]
        different = [keys.index(key) for key in dict.fromkeys(keys)]
        curves.append(curve.pick(different))
        places.append([different.index(keys.index(key)) for key in keys])
    return overlap.nearby(*_both(pair, curves))[places[0], places[1]]


def asinh_log_odds(
    likelihood: Likelihood, theta: Floats, information: Floats, *, curvature: bool
) -> newton.Derivatives:
    """Return asinh of the log odds, its gradient and, if asked for, minus its Hessian.

    Log odds can grow exponentially with the parameters, and asinh tames that. The derivatives are
    differences, over steps that are small against the uncertainty of each parameter.
    """
    k, longest = len(theta), likelihood.pair.longest
    steps = 3e-4 / np.sqrt(np.maximum(np.abs(information[range(k), range(k)]), 1e-300))
    if longest is not None:
        steps = np.minimum(steps, 1e-3 * longest)
    (i, j), eye = np.triu_indices(k if curvature else 0, 1), np.eye(k)
    moves = np.hstack([np.zeros((k, 1)), eye, -eye, eye[:, i] + eye[:, j]])
    values = np.arcsinh(_around(likelihood, theta, moves, steps))
    (middle,), up, down, both = np.split(values, [1, k + 1, 2 * k + 1])
    bend = eye[:, :, None] * (2 * middle - up - down)
    bend[i, j] = bend[j, i] = up[i] + up[j] - both - middle
    return middle, (up - down) / (2 * steps), bend / steps / steps[:, None]


def standard_error(likelihood: Likelihood, theta: Floats) -> Floats:
    """Return the standard error of the log odds, from the observed information."""
    result = np.empty(likelihood.size)
    with np.errstate(all="ignore"):
        for rows, part in likelihood.chunks():
            information = part.derivatives(theta[:, rows])[2]
            value, gradient, _ = asinh_log_odds(part, theta[:, rows], information, curvature=False)
            variance = (gradient * newton.solve(information, gradient)).sum(0)
            result[rows] = np.cosh(value) * np.sqrt(variance)
    return result
