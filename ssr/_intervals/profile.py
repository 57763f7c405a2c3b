"""Limits from the profile likelihood."""

from collections.abc import Callable

import numpy as np

from ssr._estimates.parametric import Parametric
from ssr._intervals import ended_range
from ssr._intervals.request import Limits, Request
from ssr._intervals.search import Correction, Search
from ssr._likelihood.likelihood import Likelihood
from ssr._likelihood.target import log_odds
from ssr._numerics.arrays import Floats
from ssr._numerics.warning import warn

Corrector = Callable[[Likelihood, Floats], Correction]

# Beyond these log odds, a search that fails may have met the end of a fitted range.
_EXTREME = 5.0


def profile(
    estimate: Parametric,
    request: Request,
    corrector: Corrector | None = None,
    tether: float = 0.0,
) -> Limits:
    """Invert the likelihood-ratio test, with its root corrected if a way to do so is given."""
    scores = estimate.critical_values(request.probabilities)
    limits = np.tile(estimate.log_odds, (len(scores), 1))
    with np.errstate(all="ignore"):
        for rows, part in estimate.likelihood.chunks():
            theta, se = estimate.theta[:, rows], estimate.log_odds_se[rows]
            correction = corrector(part, theta) if corrector else None
            for limit, z, probability in zip(limits, scores, request.probabilities, strict=True):
                if side := np.sign(probability - 0.5):
                    search = Search(part, theta, se, side, tether)
                    goals = np.abs(z[rows])
                    limit[rows] = search.limits(goals, correction)
                    if any(estimate.peaks) and not part.interest:
                        _rescue(limit[rows], part, theta, side, goals, corrector, tether)
    return limits, 0


def _rescue(
    limits: Floats,
    likelihood: Likelihood,
    theta: Floats,
    side: float,
    goals: Floats,
    corrector: Corrector | None,
    tether: float,
) -> None:
    """Fill in the limits that are missing because a fitted range ends near the other side."""
    lost = np.isnan(limits) & np.isfinite(theta[0])
    if (rows := np.flatnonzero(lost & (np.abs(log_odds(likelihood, theta)) > _EXTREME))).size:
        some, own = likelihood.take(rows), theta[:, rows]
        correction = corrector(some, own) if corrector else None
        limits[rows] = ended_range.limits(some, own, side, goals[rows], correction, tether)
    if count := np.count_nonzero(lost & np.isnan(limits)):
        warn(
            f"For {count:,} of the limits, the likelihood loses its smooth peak on the way to the "
            "limit, so no method can be trusted. Fix a parameter, or choose a simpler model."
        )
