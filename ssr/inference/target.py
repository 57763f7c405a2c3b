"""The target of the inference, R, as a function of the parameters. It is carried as log odds."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from ssr import numerics
from ssr.data.known import Known
from ssr.families.base import Parameters, Scored, Variable
from ssr.inference import overlap
from ssr.inference.likelihood import Likelihood
from ssr.inference.pair import Pair
from ssr.numerics import Derivatives, Floats
from ssr.systems import SINGLE


def _at_fixed(pair: Pair, params: Parameters) -> Floats:
    """Return the place of the fixed side on the axis of the measured one."""
    value = cast(Known, pair.known).given
    return (np.log(value) if pair.families[0].logarithmic else value) - params.centre


def _against(pair: Pair, variable: Variable, params: Parameters, v: Floats) -> Floats:
    """Return the log odds of R for a measured side, when the other is fixed at v."""
    with np.errstate(all="ignore"):
        below, above = (variable.log_tail(params, v, upper=upper) for upper in (False, True))
        return np.clip(above - below if pair.stress_is_known else below - above, -1e300, 1e300)


def gap(pair: Pair, side_params: Sequence[Parameters]) -> Floats:
    """Return the number that decides R for a tied pair, and rises with it.

    It is the score that a value has as a stress, less the one that it has as a strength. A fixed
    side gives its own value the score 0.
    """
    family, x = cast(Scored, pair.tied), side_params[0]
    with np.errstate(all="ignore"):
        if pair.known is None:
            return family.score(x, side_params[1].centre - x.centre) + side_params[1].shift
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
    plain, sides = Parameters(zero + 1, zero, zero), pair.deciding([scores] * len(pair.families))
    if pair.known:
        found = _against(pair, sides[0], plain, -flat if pair.stress_is_known else flat)
    else:
        found = overlap.log_odds(sides[0], plain, sides[1], Parameters(zero + 1, flat, zero))
    return found.reshape(gaps.shape)


def _both(
    pair: Pair, side_params: Sequence[Parameters]
) -> tuple[Variable, Parameters, Variable, Parameters]:
    """Return the stress and the strength, neither of which is fixed, with their parameters."""
    if (given := pair.given) is None:
        return pair.measured[0], side_params[0], pair.measured[1], side_params[1]
    own, zero = (pair.measured[0], side_params[0]), np.zeros_like(side_params[0].centre)
    shape = zero if side_params[0].shape.ndim == 1 else zero[None]
    other = given, Parameters(shape, shape, zero)
    return (*other, *own) if pair.stress_is_known else (*own, *other)


def of_params(pair: Pair, side_params: Sequence[Parameters]) -> Floats:
    """Return the log odds of R for distributions of the measured sides."""
    if pair.tied:
        return of_gap(pair, gap(pair, side_params))
    if pair.known and pair.known.fixed:
        return _against(pair, pair.measured[0], side_params[0], _at_fixed(pair, side_params[0]))
    return overlap.log_odds(*_both(pair, side_params))


def _of_interest(likelihood: Likelihood, side_params: Sequence[Parameters]) -> Floats:
    if likelihood.interest:
        return likelihood.interest(side_params)
    return of_params(likelihood.pair, side_params)


def log_odds(likelihood: Likelihood, theta: Floats) -> Floats:
    """Return the log odds of R at the free parameters, or the `interest` that takes their place."""
    return _of_interest(likelihood, likelihood.side_params(theta))


def _integrated(pair: Pair, side_params: Sequence[Parameters]) -> bool:
    """Say whether R needs an integral over the measurements."""
    if pair.known:
        return not pair.known.fixed
    stress, strength = pair.measured
    return not pair.tied and stress.closed_form(side_params[0], strength, side_params[1]) is None


def _around(likelihood: Likelihood, theta: Floats, moves: Floats, steps: Floats) -> Floats:
    """Return the log odds after each column of `moves`, in `steps`. The first is no move."""
    pair, middles = likelihood.pair, likelihood.side_params(theta)
    changes = np.einsum("ik,km,kb->imb", pair.matrix, moves, steps)
    moved = [
        Parameters(*(np.array(params[:-1])[:, None] + changes[own]), params.centre)
        for params, own in zip(middles, pair.places, strict=True)
    ]
    if likelihood.interest or not _integrated(pair, middles):
        flat = [
            Parameters(*(part.ravel() for part in np.broadcast_arrays(*params))) for params in moved
        ]
        return _of_interest(likelihood, flat).reshape(-1, likelihood.size)
    if pair.known:
        return overlap.nearby(*_both(pair, moved)).reshape(-1, likelihood.size)
    # Most moves leave one side where it was, so each side has few different parameters.
    side_params, places = [], []
    for params, own in zip(moved, pair.places, strict=True):
        keys = [tuple(move) for move in (pair.matrix[own] @ moves).T]
        different = [keys.index(key) for key in dict.fromkeys(keys)]
        side_params.append(params.pick(different))
        places.append([different.index(keys.index(key)) for key in keys])
    return overlap.nearby(*_both(pair, side_params))[places[0], places[1]]


def asinh_log_odds(
    likelihood: Likelihood, theta: Floats, information: Floats, *, second: bool
) -> Derivatives:
    """Return asinh of the log odds, its gradient and, if asked for, minus its Hessian.

    Log odds can grow exponentially with the parameters, and asinh tames that. The derivatives are
    differences, over steps that are small against the uncertainty of each parameter.
    """
    k, longest = len(theta), likelihood.pair.longest
    steps = 3e-4 / np.sqrt(np.maximum(np.abs(information[range(k), range(k)]), 1e-300))
    if longest is not None:
        steps = np.minimum(steps, 1e-3 * longest)

    def values_at(moves: Floats) -> Floats:
        return np.arcsinh(_around(likelihood, theta, moves, steps))

    return numerics.differences(values_at, steps, ways=int(second))


def standard_error(likelihood: Likelihood, theta: Floats) -> Floats:
    """Return the standard error of the log odds, from the observed information."""
    result = np.empty(likelihood.size)
    with np.errstate(all="ignore"):
        for rows, part in likelihood.chunks():
            information = part.derivatives(theta[:, rows])[2]
            value, gradient, _ = asinh_log_odds(part, theta[:, rows], information, second=False)
            variance = (gradient * numerics.solve(information, gradient)).sum(0)
            result[rows] = np.cosh(value) * np.sqrt(variance)
    return result
