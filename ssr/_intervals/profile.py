"""Limits from the profile likelihood."""

from collections.abc import Callable

import numpy as np

from ssr._estimates.parametric import Parametric
from ssr._intervals import ended_range
from ssr._intervals.request import Limits, Request
from ssr._intervals.search import Correction, Search
from ssr._likelihood.likelihood import Likelihood
from ssr._numerics.arrays import Floats


def profile(
    estimate: Parametric,
    request: Request,
    corrector: Callable[[Likelihood, Floats], Correction] | None = None,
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
                    lost = np.flatnonzero(np.isnan(limit[rows]) & np.isfinite(theta[0]))
                    if lost.size and any(estimate.peaks) and not part.interest:
                        some, own = part.take(lost), theta[:, lost]
                        again = corrector(some, own) if corrector else None
                        found = ended_range.limits(some, own, side, goals[lost], again, tether)
                        limit[rows][lost] = found
    return limits, 0
