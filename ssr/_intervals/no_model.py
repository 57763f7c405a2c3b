"""Limits that assume no distribution, and the warning that rounding can spoil them."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from ssr._data.sample import ends
from ssr._estimates.nonparametric import Nonparametric
from ssr._interval import Limits, Request
from ssr._numerics.arrays import Flags, Floats

# Clopper and Pearson's limits with no model, at an effective sample size.
#
# The idea is Korn and Graubard's (1998). The size is that of a binomial sample whose share would
# have DeLong's variance, after a little is added to both so that no overlap does not mean no doubt.
# It is never below the size of the smaller sample, where the limits are the plain binomial ones.
# Against a fixed side they always are.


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


# Where rounding can mislead a bound with no model.
#
# Such a bound counts the units that lie on each side of a threshold. If a group of them was rounded
# to a value close to it, some were counted on the wrong side, and more data do not lessen the
# error. The threshold is a fixed value, or else a side that scatters less than the rounding.

_QUARTILES = np.array([0.25, 0.5, 0.75])


def _measurements(estimate: Nonparametric, side: int) -> Floats:
    """Return the exact values of each sample in rising order, and then NaN for the censored."""
    low, high = ends(estimate.samples[side])
    return np.sort(estimate.flat(np.where(low == high, low, np.nan)))


def _quartiles(estimate: Nonparametric, side: int) -> Floats:
    """Return the quartiles of the side opposite this one, as a column for each."""
    known = estimate.options.known
    if known is None:
        return np.quantile(estimate.flat(estimate.samples[1 - side].values), _QUARTILES, axis=1)
    if known.fixed:
        return np.full((3, 1), known.given)
    return known.distribution(estimate.options.system).ppf(_QUARTILES)[:, None]


def _steps(values: Floats) -> tuple[Floats, Flags]:
    """Return the largest step to which each value can have been rounded, and where gaps show it.

    A step is no larger than the smallest gap in the sample, nor than any value but 0.
    """
    gaps = np.diff(values)
    smallest = np.where(gaps > 0, gaps, np.inf).min(1, keepdims=True)
    steps = np.where(values == 0, smallest, np.minimum(smallest, np.abs(values)))
    return np.where(np.isinf(steps), 0, steps), np.isfinite(smallest)


def rounding_doubts(estimate: Nonparametric, alternative: str) -> Iterator[tuple[Flags, str]]:
    """Yield which samples have a limit that rounding may have moved inwards, and what to say."""
    known = estimate.options.known
    fixed = known is not None and known.fixed
    for side, name in enumerate(estimate.options.measured):
        values, other = _measurements(estimate, side), "stress" if name != "stress" else "strength"
        if not (tied := np.diff(values, prepend=np.nan) == 0).any():
            continue
        (steps, shown), (low, middle, high) = _steps(values), _quartiles(estimate, side)[..., None]
        margins = (values - middle) * (1 if name == "strength" else -1)
        near = tied & (np.abs(margins) < steps / 2 * (1 - 1e-9)) & (high - low < steps / 2)
        # One value repeated is more likely to be a fixed side, or the load at which a proof
        # test broke its units. It is doubted only where it is all that shows them to survive.
        near &= shown | (fixed & (margins > 0))
        if fixed and alternative != "two-sided":
            # Only units that count as survivors can put a lower bound too high, and a tie fails.
            near &= (margins > 0) == (alternative == "greater")
        if not near.any():
            continue
        # Every digit is written, since the remedy must hit the tied value exactly.
        value = repr(float(values[near][0])).removesuffix(".0")
        remedy = "Use values with more digits, or a model"
        if fixed and margins[near][0] > 0:
            remedy = f"To be safe, count them as failures, by giving {other}={value}"
        yield (
            near.any(1),
            f"may be too narrow, because values of {name} are tied at {value}. If they were "
            f"rounded, some of them may really lie on the other side of the {other}. {remedy}",
        )
