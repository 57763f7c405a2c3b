"""The target of the inference, R, as a function of the parameters. It is carried as log odds."""

import numpy as np

from ssr._families.family import Curve, Scored
from ssr._families.location_scale import Scores
from ssr._likelihood import overlap
from ssr._likelihood.likelihood import Likelihood
from ssr._likelihood.pair import Pair
from ssr._numerics import newton
from ssr._numerics.arrays import Floats


def gap(family: Scored, x: Curve, y: Curve) -> Floats:
    """Return the score of stress less that of strength, which is constant for tied sides."""
    with np.errstate(all="ignore"):
        return family.score(x, y.centre - x.centre) + y.shift


def of_gap(family: Scored, gaps: Floats) -> Floats:
    """Return the log odds of R for tied sides, from the gap between their scores."""
    if (known := family.standard.log_odds(gaps)) is not None:
        return known
    scores, zero = Scores(family.standard), np.zeros(gaps.size)
    x, y = Curve(zero + 1, zero, zero), Curve(zero + 1, gaps.ravel(), zero)
    return overlap.log_odds(scores, x, scores, y).reshape(gaps.shape)


def of_curves(pair: Pair, x: Curve, y: Curve) -> Floats:
    """Return the log odds of R for distributions of stress and strength."""
    if pair.tied:
        return of_gap(pair.tied, gap(pair.tied, x, y))
    return overlap.log_odds(pair.families[0], x, pair.families[1], y)


def log_odds(likelihood: Likelihood, theta: Floats) -> Floats:
    """Return the log odds of R at the free parameters."""
    return of_curves(likelihood.pair, *likelihood.curves(theta))


def _around(likelihood: Likelihood, theta: Floats, moves: Floats, steps: Floats) -> Floats:
    """Return the log odds after each column of `moves`, in `steps`. The first is no move."""
    pair, middles = likelihood.pair, likelihood.curves(theta)
    four = np.einsum("ik,km,kb->imb", pair.matrix, moves, steps)
    x, y = (
        Curve(curve.shape + shape, curve.shift + shift, curve.centre)
        for curve, (shape, shift) in zip(middles, (four[:2], four[2:]), strict=True)
    )
    stress, strength = pair.families
    if pair.tied or stress.closed_form(middles[0], strength, middles[1]) is not None:
        x, y = (Curve(*(part.ravel() for part in np.broadcast_arrays(*curve))) for curve in (x, y))
        return of_curves(pair, x, y).reshape(-1, likelihood.size)
    # Most moves leave one side where it was, so each side has few different curves.
    curves, places = [], []
    for curve, own in zip((x, y), np.split(pair.matrix @ moves, 2), strict=True):
        keys = [tuple(move) for move in own.T]
        different = [keys.index(key) for key in dict.fromkeys(keys)]
        curves.append(Curve(curve.shape[different], curve.shift[different], curve.centre))
        places.append([different.index(keys.index(key)) for key in keys])
    return overlap.nearby(stress, curves[0], strength, curves[1])[places[0], places[1]]


def compressed(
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
            value, gradient, _ = compressed(part, theta[:, rows], information, curvature=False)
            variance = (gradient * newton.solve(information, gradient)).sum(0)
            result[rows] = np.cosh(value) * np.sqrt(variance)
    return result
