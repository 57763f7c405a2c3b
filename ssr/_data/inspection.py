"""Samples whose values are known only to lie between two ends."""

import numpy as np

from ssr._data.distribution import Distribution
from ssr._data.sample import Sample
from ssr._numerics.arrays import Floats

_MOST_ROUNDS = 5000


def completed(sample: Sample, population: Distribution, rng: np.random.Generator) -> Sample:
    """Return a single sample with each failure placed at random between its ends.

    If the population is the true one, the result is a right-censored sample from it.
    """
    if sample.low is None or sample.high is None:
        return sample
    low, high, share = sample.low, sample.high, rng.random(sample.values.size)
    with np.errstate(all="ignore"):
        first, last = -population.logsf(low), -population.logsf(high)
        placed = population.from_hazard(first - np.log1p(share * np.expm1(first - last)))
    placed = np.where(np.isfinite(placed), placed.clip(low, high), sample.values)
    return Sample.censored(np.where(np.isinf(high), low, placed), failed=np.isfinite(high))


def turnbull(sample: Sample) -> tuple[Floats, Floats]:
    """Return values, and the share of a single sample at or below each, with no model assumed.

    This is Turnbull's (1976) estimate. Probability can sit only where a lower end is followed by an
    upper one, and each unit spreads its own over the places that it covers, until nothing moves.
    """
    (low, high), count = np.unique([sample.low, sample.high], axis=1, return_counts=True)
    # An exact value is an interval that starts just below it.
    low = np.where(low == high, np.nextafter(low, -np.inf), low)
    tops = np.unique(high)
    tops = tops[np.unique(np.searchsorted(tops, low, "right"))]
    first, last = (np.searchsorted(tops, end, "right") for end in (low, high))
    below = np.linspace(0, 1, tops.size + 1)
    for _ in range(_MOST_ROUNDS):
        weight = count / count.sum() / (below[last] - below[first])
        starts, stops = (np.bincount(end, weight, below.size) for end in (first, last))
        old, below = below, np.append(0, (np.diff(below) * (starts - stops).cumsum()[:-1]).cumsum())
        if np.abs(below - old).max() < 1e-8:
            break
    return tops[:-1], below[1:-1]
