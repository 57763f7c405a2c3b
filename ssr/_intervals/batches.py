"""Limits for values in batches, from the generalized pivot of Krishnamoorthy and Mathew.

Each side gives draws of its true distribution, and the limits are quantiles of their R.
"""

import numpy as np

from ssr._estimates.batched import Batched, Batches
from ssr._estimates.parametric import Parametric
from ssr._families.variable import Curve
from ssr._interval import Limits, Request
from ssr._intervals import pivotal
from ssr._numerics.arrays import Floats

# The proposals have this many degrees of freedom, so that their tails outlast the likelihood's.
_FREEDOM = 4
# With more failures than this, the likelihood is a normal curve.
_MANY = 1000

#: Draws of a side's true distribution, and of the part of its variance that lies between batches.
Draws = tuple[Curve, Floats]


def _of_batches(side: Batches, row: int, count: int, rng: np.random.Generator) -> Draws:
    # With k batches and N values, B = between / chi2(k - 1) and W = within / chi2(N - k).
    # Chapter 10, (5): mu = (mean of the batch means) - Z sqrt(B / k), and sigma^2 = B + (1 - h) W.
    b = side.between[row] / rng.chisquare(side.freedom[0], count)
    w = side.within[row] / rng.chisquare(side.freedom[1], count)
    error = rng.standard_normal(count) * np.sqrt(b / side.sizes.size)
    sigma = np.sqrt(b + (1 - side.h) * w)
    curve = Curve(1 / sigma, -error / sigma, np.full(count, side.means[:, row].mean()))
    return curve, np.maximum(b - side.h * w, 0)


def _of_likelihood(side: Parametric, row: int, count: int, rng: np.random.Generator) -> Curve:
    """Draw from the posterior under the prior that matches the pivot where there is one.

    That prior is flat in the location and in the logarithm of the scale. The draws are proposed
    from a t distribution about the peak, and resampled by their importance weights.
    """
    one, peak = side.likelihood.take(np.array([row])), side.theta[:, [row]]
    root = np.linalg.cholesky(np.linalg.inv(one.derivatives(peak)[2][..., 0]))
    steps = rng.standard_normal((len(peak), count))
    chosen = np.arange(count)
    if np.sum(one.sides[0].failures) <= _MANY:
        steps /= np.sqrt(rng.chisquare(_FREEDOM, count) / _FREEDOM)
        weights = (_FREEDOM + len(peak)) / 2 * np.log1p((steps**2).sum(0) / _FREEDOM)
        with np.errstate(all="ignore"):
            for part in np.array_split(chosen, 1 + count * len(one.sides[0].v) // 2**18):
                theta = peak + root @ steps[:, part]
                weights[part] += one.take(np.zeros_like(part)).derivatives(theta)[0]
                if side.pair.families[0].linear and len(peak) == 2:
                    weights[part] -= 2 * np.log(theta[0])
        weights = np.exp(np.nan_to_num(weights - np.nanmax(weights), nan=-np.inf))
        chosen = rng.choice(count, count, p=weights / weights.sum())
    *parameters, centre = one.curves(peak + root @ steps[:, chosen])[0]
    return Curve(*parameters, np.repeat(centre, count))


def draws(side: Batches | Parametric, row: int, count: int, seed: int, place: int) -> Draws:
    """Return draws of the true distribution of one side of one sample."""
    rng = np.random.default_rng([seed, place])
    if isinstance(side, Batches):
        return _of_batches(side, row, count, rng)
    if pivotal.obstacle(side):
        return _of_likelihood(side, row, count, rng), np.zeros(count)
    (found,) = pivotal.candidates(side, row, count, seed)
    # A few simulated samples can lack an estimate, and others then take their places.
    return found.take(np.arange(count) % found.shift.size), np.zeros(count)


def candidates(estimate: Batched, row: int, count: int, seed: int) -> list[Curve]:
    """Return candidates for the true distribution of each side of one sample."""
    return [draws(side, row, count, seed, i)[0] for i, side in enumerate(estimate.sides)]


def obstacle(estimate: Batched) -> str | None:
    """Return the reason why the side that has no batches cannot be drawn, if there is one."""
    others = (side for side in estimate.sides if isinstance(side, Parametric))
    return next((pivotal.obstacle(side) for side in others if side.irregular), None)


def limits(estimate: Batched, request: Request) -> Limits:
    """Return the generalized limits."""
    count, seed = request.draws(100_000 if estimate.pair.tied else 10_000), request.seed()
    found: Floats = np.full((request.probabilities.size, estimate.log_odds.size), np.nan)
    for row in np.flatnonzero(~np.isnan(estimate.log_odds)).tolist():
        drawn = [draws(side, row, count, seed, i) for i, side in enumerate(estimate.sides)]
        readings = estimate.readings([curve for curve, _ in drawn], drawn[-1][1])
        each = [pivotal.quantiles(*reading, request)[:, None] for reading in readings]
        found[:, [row]] = request.widest(each[0], each[-1])
    return found, 0
