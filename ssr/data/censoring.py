"""Censored and inspected samples: their estimates with no model, and how to simulate them."""

from collections.abc import Callable

import numpy as np

from ssr.data.known import Distribution
from ssr.data.sample import Sample, ends
from ssr.numerics import Flags, Floats

# Survivors that are grouped together are about this share of the units still under test, or less.
_GROUP = 0.02
# So many units seldom share a value by chance.
_SHARED = 3


def counts(sample: Sample) -> Floats:
    """Return how many units each value stands for."""
    return np.ones(sample.values.shape[-1]) if sample._count is None else sample._count


def kaplan_meier(ended: Flags, count: Floats) -> Floats:
    """Return the chance of lasting past each of some sorted values, if those marked are ends."""
    at_risk = count[..., ::-1].cumsum(-1)[..., ::-1]
    return np.cumprod(1 - ended * count / np.maximum(at_risk, 1), axis=-1)


def draw_limits(sample: Sample, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    """Draw the value at which each unit's test would have ended, as in Davison and Hinkley (1997).

    A survivor's limit is known. A failure's is drawn from the Kaplan-Meier estimate of the limits,
    given that it was not reached.
    """
    values, survived = sample.values, ~np.asarray(sample.failed)
    order = np.lexsort((survived, values))
    beyond = kaplan_meier(survived[order], counts(sample)[order])
    drawn = beyond[np.argsort(order)] * rng.random(shape)
    limits = np.append(values[order], np.inf)[np.searchsorted(-beyond, -drawn)]
    return np.where(survived, values, limits)


def draw_type_two(
    withdrawals: tuple[int, ...],
    from_cum_hazard: Callable[[Floats], Floats],
    stack: tuple[int, ...],
    rng: np.random.Generator,
) -> Sample:
    """Draw a stack of tests in which so many units are withdrawn at each failure.

    With m units on test, the cumulative hazard grows to the next failure by a standard exponential
    amount over m. The units withdrawn together are held as one value with a count, so the cost
    depends on the number of failures alone.
    """
    withdrawn = np.array(withdrawals)
    on_test = (1 + withdrawn)[::-1].cumsum()[::-1]
    failures = from_cum_hazard(
        (rng.standard_exponential((*stack, on_test.size)) / on_test).cumsum(-1)
    )
    count = np.append(np.ones(withdrawn.size), withdrawn[withdrawn > 0])
    return Sample(np.zeros(1))._with(
        scheme="censored",
        values=np.concatenate([failures, failures[..., withdrawn > 0]], axis=-1),
        failed=np.arange(count.size) < withdrawn.size,
        _count=count,
    )


def may_be_type_one(sample: Sample) -> Flags:
    """Say which tests seem to end at a failure, but may have run to a fixed limit.

    Failures that are found only at the end of a test are often recorded at its limit. The signs are
    several failures there, or no other failure.
    """
    if (failed := sample.failed) is None:
        return np.zeros(sample.values.shape[:-1], dtype=bool)
    last = sample.values == sample.values.max(-1, keepdims=True)
    found = (last & failed).sum(-1)
    return (last & ~failed).any(-1) & ((found > 1) | ((found == 1) & (failed.sum(-1) == 1)))


def as_type_one(sample: Sample) -> Sample:
    """Return such tests with their last failures known only to lie after any earlier one."""
    if not (rows := may_be_type_one(sample)).any():
        return sample
    low, high = ends(sample)
    found = rows[..., None] & (high == low.max(-1, keepdims=True))
    before = np.max(high, -1, where=~found & (high < np.inf), initial=-np.inf, keepdims=True)
    return Sample.intervals(low=np.where(found, before, low), high=high)


def possible_ends(sample: Sample) -> tuple[Floats, Floats]:
    """Return the least and the most that each unit may be, allowing for how it was recorded.

    Ties show rounding. Its step is at most the smallest gap between measurements, unless the step
    varies, as with significant figures. So a value that many units share reaches halfway to the
    next such value on each side.
    """
    low, high = map(np.array, ends(as_type_one(sample)))
    exact = low == high
    tied = (np.diff(np.sort(np.where(exact, low, np.nan))) == 0).any(-1)
    for row in map(tuple, np.argwhere(tied)):
        measured = low[row][exact[row]]
        values, places, times = np.unique(measured, return_inverse=True, return_counts=True)
        steps, shared = np.full((2, values.size), min(np.diff(values), default=0)), times >= _SHARED
        if (gaps := np.diff(values[shared])).size:
            steps[:, shared] = np.r_[gaps[0], gaps], np.r_[gaps, gaps[-1]]
        low[row][exact[row]] -= steps[0, places] / 2
        high[row][exact[row]] += steps[1, places] / 2
    return low, high


def spelled_out(sample: Sample) -> Sample:
    """Return a censored sample with a value for each unit, where it had one for each group."""
    times = counts(sample).astype(np.intp)
    failed = np.repeat(np.asarray(sample.failed), times)
    return Sample.censored(np.repeat(sample.values, times, axis=-1), failed=failed)


def condensed(sample: Sample) -> Sample:
    """Return a single sample with its failures as they are, and its survivors counted in groups.

    Each group is put at its median, so survivors that are tied do not move.
    """
    failed = np.asarray(sample.failed)
    survivors = np.sort(sample.values[~failed])
    at_risk = survivors.size - np.searchsorted(survivors, survivors)
    labels = -np.floor(np.log(at_risk) / _GROUP)
    _, first, sizes = np.unique(labels, return_index=True, return_counts=True)
    values = np.append(sample.values[failed], survivors[first + sizes // 2])
    count = np.append(np.ones(failed.sum()), sizes)
    return sample._with(values=values, failed=np.arange(values.size) < failed.sum(), _count=count)


def draw_condensed(
    sample: Sample, population: Distribution, size: int, rng: np.random.Generator
) -> Sample:
    """Draw a stack like a condensed sample: how many of each group fail, and then where."""
    failed = np.asarray(sample.failed)
    limits = sample.values[~failed]
    # One more group holds the units that are tested until they fail.
    chances = np.append(population.cdf(limits), 1)
    groups = np.searchsorted(limits, draw_limits(sample, (size, failed.size), rng)[:, failed])
    joined = np.array([np.bincount(row, minlength=chances.size) for row in groups])
    tested = joined + np.append(counts(sample)[~failed], 0).astype(np.int64)
    failures = rng.binomial(tested, chances)

    # Samples with fewer failures than the most are padded with survivors that stand for no unit.
    real = np.arange(failures.sum(1).max()) < failures.sum(1)[:, None]
    reach = np.repeat(np.tile(chances, size), failures.ravel().astype(np.intp))
    values = np.full(real.shape, limits[0])
    values[real] = population.from_cum_hazard(-np.log1p(-reach * rng.random(reach.size)))
    return sample._with(
        values=np.hstack([values, np.tile(limits, (size, 1))]),
        failed=np.pad(real, ((0, 0), (0, limits.size))),
        _count=np.hstack([real, (tested - failures)[:, :-1]]).astype(float),
    )


# Samples whose values are known only to lie between two ends.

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
        placed = population.from_cum_hazard(first - np.log1p(share * np.expm1(first - last)))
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
