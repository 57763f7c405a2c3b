"""Clopper and Pearson's limits with no model, at an effective sample size.

The idea is Korn and Graubard's (1998). The size is that of a binomial sample whose share would have
DeLong's variance, after a little is added to both so that no overlap does not mean no doubt. It is
never below the size of the smaller sample, where the limits are the plain binomial ones. Against
a fixed side they always are.
"""

import numpy as np
from scipy import special

from ssr._estimates.nonparametric import Nonparametric
from ssr._intervals.request import Limits, Request


def binomial(estimate: Nonparametric, request: Request) -> Limits:
    """Return limits that assume nothing about either side's shape or spread."""
    k = min(estimate.sizes)
    r, q = special.expit(estimate.share), special.expit(-estimate.share)
    size = np.ones_like(r)
    if k > 1:
        size = np.maximum(k, (r * q + 1 / k) / (estimate.variance() + 1 / k**2))
    limits = []
    for probability in request.probabilities:
        # An upper limit on R is a lower one on 1 - R.
        sign, share, tail = (1, r, probability) if probability <= 0.5 else (-1, q, 1 - probability)
        lower = special.betaincinv(size * share, size * (1 - share) + 1, tail)
        limits.append(sign * special.logit(np.where(share > 0, lower, 0)))
    return estimate.over_life(np.array(limits)), 0
