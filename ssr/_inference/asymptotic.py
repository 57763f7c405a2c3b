"""Limits from the large-sample theory of the likelihood.

Each function takes probabilities, and returns for each a limit, in log odds, that should lie above
the truth with that probability.
"""

import numpy as np
from scipy import special

from ssr import _newton
from ssr._checks import Floats, Ints
from ssr._inference.limits import moved
from ssr._inference.solution import Solution
from ssr._models.pair import Likelihood

# The pull towards a trial value of the log odds, in units of the information about them.
_PULL = 4.0
_MOST_TARGETS = 40
# If asinh(log odds) moves this far and the likelihood has not dropped enough, there is no limit.
_FAR = 30.0


def obstacle(solution: Solution) -> str | None:
    """Return the reason why large-sample theory fails for a fit, or None if it holds."""
    if solution.pair.method == "mml":
        return "the modified estimate is not the peak of the likelihood, and need not be consistent"
    if not solution.pair.regular:
        return "the power model's range ends at a parameter, so its estimate is not nearly normal"
    return None


def reliability_se(solution: Solution) -> Floats:
    """Return the standard error of the estimate of R, by the delta method."""
    return (
        special.expit(solution.log_odds) * special.expit(-solution.log_odds) * solution.log_odds_se
    )


def wald(solution: Solution, probabilities: Floats) -> Floats:
    """Treat the estimate of R as normal."""
    return moved(
        solution.log_odds, special.ndtri(probabilities)[:, None] * reliability_se(solution)
    )


def logit(solution: Solution, probabilities: Floats) -> Floats:
    """Treat its log odds as normal."""
    return solution.log_odds + special.ndtri(probabilities)[:, None] * solution.log_odds_se


def _pulled(likelihood: Likelihood, start: Floats, target: Floats, pull: Floats) -> Floats:
    """Maximise the likelihood less a penalty on the distance of asinh(log odds) from a target."""

    def restrict(rows: Ints) -> _newton.Objective:
        part = likelihood.take(rows)

        def objective(theta: Floats) -> _newton.Derivatives:
            value, gradient, information = part.derivatives(theta)
            place, slope, bend = part.compressed_log_odds(theta, information, curvature=True)
            force = pull[rows] * (target[rows] - place)
            return (
                value - force**2 / pull[rows] / 2,
                gradient + force * slope,
                information + pull[rows] * slope[:, None] * slope + force * bend,
            )

        return objective

    return _newton.maximize(restrict, start, concave=False, longest=likelihood.pair.longest)


def _profile(likelihood: Likelihood, theta: Floats, se: Floats, z: float) -> Floats:
    """Return the log odds at which the signed root of the likelihood ratio equals z.

    A penalised maximum is a point of the profile wherever its target is, and the penalty's force
    there is the profile's slope. So no constraint needs solving: Newton's method moves the target,
    inside a bracket, until the likelihood has dropped by the right amount.
    """
    peak, estimate = likelihood.derivatives(theta)[0], likelihood.log_odds(theta)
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
        reached = (np.arcsinh(part.log_odds(found)) - origin[rows]) / unit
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


def profile(solution: Solution, probabilities: Floats) -> Floats:
    """Invert the likelihood-ratio test."""
    limits = np.tile(solution.log_odds, (probabilities.size, 1))
    with np.errstate(all="ignore"):
        for limit, z in zip(limits, special.ndtri(probabilities), strict=True):
            for rows, part in solution.likelihood.chunks() if z else ():
                limit[rows] = _profile(part, solution.theta[:, rows], solution.log_odds_se[rows], z)
    return limits
