"""Newcombe's (2006) method 5, for the Mann-Whitney estimate.

The variance is taken at the trial R and not at the estimate, as in Wilson's interval for a
proportion, so it does not vanish at an estimate of 0 or 1.
"""

import numpy as np
from scipy import special
from scipy.optimize import elementwise

from ssr._estimates.nonparametric import Nonparametric
from ssr._intervals.request import Limits, Request
from ssr._numerics.arrays import Floats


def obstacle(estimate: Nonparametric) -> str | None:
    """Return the reason why the method cannot be used, or None if it can."""
    return "it compares two independent samples" if estimate.options.known else None


def score(estimate: Nonparametric, request: Request) -> Limits:
    """Return the values of R that lie the right number of their own standard errors away."""
    m, n = estimate.sizes

    def excess(log_odds: Floats, fitted: Floats, z: Floats) -> Floats:
        r, q = special.expit(log_odds), special.expit(-log_odds)
        variance = r * q * (1 + ((m + n) / 2 - 1) * (q / (1 + q) + r / (1 + r))) / (m * n)
        gap = r * special.expit(-fitted) - q * special.expit(fitted)
        return gap / np.sqrt(variance) - z

    fitted, z = np.broadcast_arrays(
        estimate.log_odds, special.ndtri(request.probabilities)[:, None]
    )
    root = elementwise.find_root(excess, (-60.0, 60.0), args=(fitted, z)).x
    return np.where(np.isinf(fitted) & (np.sign(fitted) * z >= 0), fitted, root), 0
