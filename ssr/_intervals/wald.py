"""Limits that take the estimate of R, or of its log odds, to be normal."""

import numpy as np
from scipy import special

from ssr._estimates.parametric import Parametric
from ssr._interval import Limits, Request
from ssr._numerics.arrays import Floats


def moved(log_odds: Floats, change: Floats) -> Floats:
    """Return the log odds of R + change, cut to [0, 1]."""
    side = np.where(log_odds > 0, -1, 1)
    return side * special.logit(np.clip(special.expit(side * log_odds) + side * change, 0, 1))


def wald(estimate: Parametric, request: Request) -> Limits:
    """Treat the estimate of R as normal."""
    # Chapter 3: R ± z R (1 - R) s, where s is the standard error of the log odds.
    slope = special.expit(estimate.log_odds) * special.expit(-estimate.log_odds)
    change = estimate.critical_values(request.probabilities) * slope * estimate.log_odds_se
    return moved(estimate.log_odds, change), 0


def logit(estimate: Parametric, request: Request) -> Limits:
    """Treat its log odds as normal."""
    z = estimate.critical_values(request.probabilities)
    return estimate.log_odds + z * estimate.log_odds_se, 0
