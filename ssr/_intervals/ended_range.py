"""Limits when a fitted range ends short of the other side, so that the estimate of R is 0 or 1.

The log odds are then infinite, and the usual search has no slope to follow. So it starts from
nearby parameters under which the sides do overlap, and comes back towards the estimate.
"""

import itertools

import numpy as np

from ssr._intervals.search import Correction, Search
from ssr._likelihood.likelihood import Likelihood
from ssr._likelihood.target import log_odds
from ssr._numerics import newton
from ssr._numerics.arrays import Floats

# No limit is put beyond these log odds, since differences are not reliable so near an end.
_FURTHEST = 20.0
# Starts are tried at these numbers of standard errors from the estimate.
_DISTANCES = 0.5, 1, 2, 4, 8, 16


def _overlapping(likelihood: Likelihood, theta: Floats) -> Floats:
    """Return the likeliest of some parameters whose R is not extreme, or NaN if none is."""
    information = likelihood.derivatives(theta)[2]
    start, best = np.full_like(theta, np.nan), np.full(likelihood.size, -np.inf)
    for i, unit in enumerate(np.eye(len(theta))):
        # The other parameters move with this one, as their estimates do, or else they stay.
        along = newton.solve(information, unit[:, None] + 0 * theta)
        for sign, distance, moving in itertools.product(
            (1, -1), _DISTANCES, (np.ones((1, 1)), unit[:, None])
        ):
            trial = theta + sign * distance * moving * along / np.sqrt(along[i])
            value = likelihood.derivatives(trial)[0]
            better = (value > best) & (np.abs(log_odds(likelihood, trial)) < _FURTHEST / 2)
            start, best = np.where(better, trial, start), np.where(better, value, best)
    return start


def limits(
    likelihood: Likelihood,
    theta: Floats,
    side: float,
    goals: Floats,
    correction: Correction | None,
    tether: float,
) -> Floats:
    """Return the limits on one side, for samples whose usual search could not start."""
    estimate = log_odds(likelihood, theta)
    origin = estimate.clip(-_FURTHEST, _FURTHEST)
    start = np.where(side * estimate < 0, _overlapping(likelihood, theta), np.nan)
    search = Search(likelihood, theta, np.hypot(1, origin) / 2, side, tether, origin)
    found = search.limits(goals, correction, start)
    return np.where(side * estimate > _FURTHEST, side * np.inf, found)
