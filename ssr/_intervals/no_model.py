"""Limits that assume no distribution, and the last word that they have on those of a model.

They are Clopper and Pearson's, at an effective sample size. The idea is Korn and Graubard's (1998).
The size is that of a binomial sample whose share would have DeLong's variance, after a little is
added to both so that no overlap does not mean no doubt. It is never below the size of the smaller
sample, where the limits are the plain binomial ones. Against a fixed side they always are.
"""

import numpy as np
from scipy import special

from ssr._data.censoring import possible_ends
from ssr._data.schemes import is_fair
from ssr._estimates.estimate import Estimate
from ssr._estimates.nonparametric import Counts, Tally, can_count
from ssr._interval import Limits, Refusal, Request, describe
from ssr._numerics.arrays import Floats

# A limit is contradicted if it lies beyond the opposite limit with no model, at this rate of error.
_PLAINLY = 0.001


def _limit(
    counts: Counts, tally: Tally, tail: float, *, lower: bool, sharp: bool = False
) -> Floats:
    """Return the log odds of a lower or an upper limit that errs with the chance `tail`.

    What is added to the variance allows for rare events that were not seen. A `sharp` limit adds
    nothing where the question is whether a rare event that was seen is real, since with a few parts
    under many loads that would hide every failure. Student's t allows for the variance's error.
    """
    # An upper limit on R is a lower one on 1 - R.
    sign, k = 1 if lower else -1, min(counts.sizes)
    r, q = special.expit(sign * tally.log_odds), special.expit(-sign * tally.log_odds)
    size = np.ones_like(r)
    if k > 1:
        variance = tally.variance(len(counts.sizes))
        size = (r * q + 1 / k) / (variance + 1 / k**2)
        if sharp:
            student = (special.ndtri(tail) / special.stdtrit(k - 1, tail)) ** 2
            plain = student * r * q / np.where(variance > 1e-24, variance, np.inf)
            size = np.where(r < 0.5, plain, size)
    size = np.maximum(size, k)
    found = np.where(r > 0, special.betaincinv(size * r, size * q + 1, tail), 0)
    return counts.over_life(sign * special.logit(found))


def binomial(counts: Counts, request: Request) -> Limits:
    """Return limits that assume nothing of either side's shape, and allow for its rounding."""
    limits = []
    for p, lower in zip(request.probabilities, request.lower.tolist(), strict=True):
        tally = counts.tally(possible_ends, worst=lower)
        limits.append(_limit(counts, tally, min(p, 1 - p), lower=lower))
    return np.array(limits), 0


def at_least_the_count(estimate: Estimate, request: Request, found: Floats) -> Floats:
    """Raise lower limits to those with no model, if the samples have them."""
    options, samples = estimate.options, estimate.samples
    sides = zip(options.measured, samples, strict=True)
    if not all(can_count(options, n) and is_fair(s) and s.batch is None for n, s in sides):
        return found
    counted = binomial(Counts(options, samples, estimate.stack), request)[0]
    return np.where(request.lower[:, None], np.maximum(found, counted), found)


def _seen(counts: Counts, share: float) -> str:
    """Say how often one part survived one load."""
    known, n = counts.options.known, counts.sizes[0]
    if not (known and known.fixed):
        return f"by a count of the values, strength exceeds stress with chance {describe(share)}"
    values = f"the {n:,} values of {counts.options.measured[0]}"
    return f"{n * (1 - share):,.0f} of {values} fail against a {known.name} of {known.given:.4g}"


def contradicted(counts: Counts, claims: Floats, *, lower: bool) -> Refusal:
    """Say which lower limits, or upper ones, the values plainly contradict.

    Censoring and rounding are read in the claim's favour.
    """
    tally = counts.tally(possible_ends, worst=not lower)
    limit = _limit(counts, tally, _PLAINLY, lower=not lower, sharp=True)
    if not (rows := claims > limit if lower else claims < limit).any():
        return Refusal(rows, "")
    claim, share, most = special.expit([claims, tally.log_odds, limit])[:, rows.argmax()]
    claimed, allowed = ("least", "most") if lower else ("most", "least")
    return Refusal(
        rows,
        f"The data contradict the model. It puts R at {describe(claim)} at {claimed}, but "
        f"{_seen(counts, share)}, so R is {describe(most)} at {allowed}.",
    )
