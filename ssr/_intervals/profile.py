"""Limits from the profile likelihood."""

import numpy as np
from scipy import special

from ssr._estimates.parametric import Parametric
from ssr._intervals.request import Limits, Request
from ssr._likelihood.likelihood import Likelihood
from ssr._likelihood.target import compressed, log_odds
from ssr._numerics import newton
from ssr._numerics.arrays import Floats, Ints

# The pull towards a trial value of the log odds, in units of the information about them.
_PULL = 4.0
_MOST_TARGETS = 40
# If asinh(log odds) moves this far and the likelihood has not dropped enough, there is no limit.
_FAR = 30.0


def _pulled(likelihood: Likelihood, start: Floats, target: Floats, pull: Floats) -> Floats:
    """Maximise the likelihood less a penalty on the distance of asinh(log odds) from a target."""

    def restrict(rows: Ints) -> newton.Objective:
        part = likelihood.take(rows)

        def objective(theta: Floats) -> newton.Derivatives:
            value, gradient, information = part.derivatives(theta)
            place, slope, bend = compressed(part, theta, information, curvature=True)
            force = pull[rows] * (target[rows] - place)
            return (
                value - force**2 / pull[rows] / 2,
                gradient + force * slope,
                information + pull[rows] * slope[:, None] * slope + force * bend,
            )

        return objective

    return newton.maximize(restrict, start, concave=False, longest=likelihood.pair.longest)


def _profile(likelihood: Likelihood, theta: Floats, se: Floats, z: float) -> Floats:
    """Return the log odds at which the signed root of the likelihood ratio equals z.

    A penalised maximum is a point of the profile wherever its target is, and the penalty's force
    there is the profile's slope. So no constraint needs solving: Newton's method moves the target,
    inside a bracket, until the likelihood has dropped by the right amount.
    """
    peak, estimate = likelihood.derivatives(theta)[0], log_odds(likelihood, theta)
    origin, side, goal = np.arcsinh(estimate), np.sign(z), abs(z)
    # Distances from the estimate are counted in this width.
    width = np.minimum(se / np.hypot(1, estimate), 1)
    limit, rows = np.full_like(se, np.nan), np.flatnonzero(np.isfinite(width))
    theta, target = theta[:, rows], np.full(rows.size, goal * (1 + 1 / _PULL))
    low, high = np.zeros_like(target), np.full_like(target, np.inf)
    for _ in range(_MOST_TARGETS):
        if not rows.size:
            break
        part, unit = likelihood.take(rows), side * width[rows]
        found = _pulled(part, theta, origin[rows] + unit * target, _PULL / unit**2)
        root = np.sqrt(2 * np.maximum(peak[rows] - part.derivatives(found)[0], 0))
        reached = (np.arcsinh(log_odds(part, found)) - origin[rows]) / unit
        force = _PULL * (target - reached)
        wanted = reached + (goal - root) * root / force
        # A target that failed was too ambitious.
        short = root < goal
        low, high = np.where(short, target, low), np.where(short, high, target)
        close, endless = np.abs(root - goal) < 1e-4, short & (np.abs(unit) * reached > _FAR)
        limit[rows[close]] = np.sinh(origin[rows] + unit * np.where(force > 0, wanted, reached))[
            close
        ]
        limit[rows[endless]] = side * np.inf
        proposal = wanted + force * goal / root / _PULL
        inside = (low < proposal) & (proposal < np.minimum(high, 2 * target))
        target = np.where(inside, proposal, np.minimum((low + high) / 2, 2 * target))
        theta = np.where(np.isfinite(root), found, theta)
        going = ~close & ~endless
        rows, theta, target = rows[going], theta[:, going], target[going]
        low, high = low[going], high[going]
    return limit


def profile(estimate: Parametric, request: Request) -> Limits:
    """Invert the likelihood-ratio test."""
    limits = np.tile(estimate.log_odds, (request.probabilities.size, 1))
    with np.errstate(all="ignore"):
        for limit, z in zip(limits, special.ndtri(request.probabilities), strict=True):
            for rows, part in estimate.likelihood.chunks() if z else ():
                limit[rows] = _profile(part, estimate.theta[:, rows], estimate.log_odds_se[rows], z)
    return limits, 0
