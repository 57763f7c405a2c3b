"""What each sampling scheme means: for the likelihood, for a simulation and for a check.

A value is handled as its cumulative hazard, -log(1 - F), which keeps its digits in both tails and
is standard exponential whatever the distribution.
"""

import math
from typing import Protocol, cast

import numpy as np
from scipy import special

from ssr.data import censoring
from ssr.data.known import Distribution
from ssr.data.sample import Sample, ends
from ssr.numerics import Floats, Ints

#: e, a and b, where a unit adds e log f + a log F + b log(1 - F) to the likelihood. None stands for
#: the values of a plain observation, which are 1, 0 and 0.
Exponents = tuple[Floats | None, Floats | None, Floats | None]


class Population(Protocol):
    """A distribution that can be drawn from."""

    def from_cum_hazard(self, cum_hazard: Floats) -> Floats:
        """Return the values at which -log(1 - F) equals `cum_hazard`."""


class Simple:
    """Independent units, each measured. The other schemes say how they differ from this."""

    #: What messages call the values, when there are too few of them.
    noun = "different values"

    def __init__(self, sample: Sample) -> None:
        self.sample, self.n = sample, sample.values.shape[-1]

    def exponents(self) -> Exponents:
        """Return the exponents of the likelihood."""
        return None, None, None

    def cum_hazards(self, shape: tuple[int, ...], rng: np.random.Generator, rho: float) -> Floats:
        """Draw the units' cumulative hazards, with this correlation of judged and true rank."""
        return -np.log1p(-rng.random(shape))

    def uniforms(self, cum_hazard: Floats) -> Floats:
        """Turn those into independent uniform values."""
        return -np.expm1(-cum_hazard)

    def strata(self) -> Ints | None:
        """Label the units, alike for those that can be exchanged. Return None if none can."""
        return np.zeros(self.n, dtype=np.int64)

    def draw(
        self, population: Population, shape: tuple[int, ...], rng: np.random.Generator, rho: float
    ) -> Sample:
        """Draw samples, with values of this shape."""
        return self.sample._with(
            values=population.from_cum_hazard(self.cum_hazards(shape, rng, rho))
        )


class Censored(Simple):
    """Independent units, some of which outlasted their test."""

    def exponents(self) -> Exponents:
        failed = np.asarray(self.sample.failed, dtype=float)
        return failed, None, (1 - failed) * censoring.counts(self.sample)

    def draw(
        self, population: Population, shape: tuple[int, ...], rng: np.random.Generator, rho: float
    ) -> Sample:
        if self.sample._count is not None:
            distribution = cast(Distribution, population)
            return censoring.draw_condensed(self.sample, distribution, shape[0], rng)
        values = population.from_cum_hazard(self.cum_hazards(shape, rng, rho))
        limits = censoring.draw_limits(self.sample, shape, rng)
        return self.sample._with(values=np.minimum(values, limits), failed=values <= limits)


class Inspected(Simple):
    """Independent units, each known to lie between two ends. Only equal ends are a measurement.

    The inspections that a unit would have had are not known, so such a sample cannot be drawn
    again. `censoring.completed` makes of it one that can.
    """

    def exponents(self) -> Exponents:
        return np.equal(*ends(self.sample)).astype(float), None, None


class Ranked(Simple):
    """Each unit is the k-th of m, and the k-th of m uniform values is Beta(k, m - k + 1).

    So it adds log f + (k - 1) log F + (m - k) log(1 - F) to the log-likelihood, as in chapter 6.
    """

    def __init__(self, sample: Sample) -> None:
        super().__init__(sample)
        self.k, self.m = np.asarray(sample.rank), np.asarray(sample.set_size)

    def exponents(self) -> Exponents:
        return None, self.k - 1.0, (self.m - self.k).astype(float)

    def cum_hazards(self, shape: tuple[int, ...], rng: np.random.Generator, rho: float) -> Floats:
        shares = rng.beta(self.k, self.m - self.k + 1, shape)
        if rho == 1:
            return -np.log1p(-shares)
        noise = math.sqrt(1 - rho**2) * rng.standard_normal(shape)
        return -special.log_ndtr(-(rho * special.ndtri(shares) + noise))

    def uniforms(self, cum_hazard: Floats) -> Floats:
        return special.betainc(self.k, self.m - self.k + 1, -np.expm1(-cum_hazard))

    def strata(self) -> Ints:
        return np.unique([self.m, self.k], axis=1, return_inverse=True)[1].ravel()


class Records(Simple):
    """The cumulative hazard grows by a standard exponential amount from each record to the next."""

    noun = "records"

    def exponents(self) -> Exponents:
        return None, None, np.append(np.full(self.n - 1, -1.0), 0)

    def cum_hazards(self, shape: tuple[int, ...], rng: np.random.Generator, rho: float) -> Floats:
        return rng.standard_exponential(shape).cumsum(-1)

    def uniforms(self, cum_hazard: Floats) -> Floats:
        return -np.expm1(-np.diff(cum_hazard, prepend=0))

    def strata(self) -> None:
        return None


_SCHEMES: dict[str, type[Simple]] = {
    "simple": Simple,
    "censored": Censored,
    "interval": Inspected,
    # Each unit of a batch is by itself a plain draw.
    "batched": Simple,
    "ranked": Ranked,
    "records": Records,
}


def scheme_of(sample: Sample) -> Simple:
    """Return the meaning of a sample's scheme."""
    return _SCHEMES[sample.scheme](sample)


def draw(
    pattern: Sample,
    population: Population,
    stack: tuple[int, ...],
    rng: np.random.Generator,
    *,
    ranking_correlation: float = 1.0,
) -> Sample:
    """Draw a stack of samples from a population, by the scheme that produced a single sample."""
    scheme = scheme_of(pattern)
    return scheme.draw(population, (*stack, scheme.n), rng, ranking_correlation)


def balanced(sample: Sample) -> bool:
    """Say whether sets of each size have each of their ranks measured equally often."""
    if sample.rank is None or sample.set_size is None:
        return True
    return all(
        np.ptp(np.bincount(sample.rank[sample.set_size == m] - 1, minlength=m)) == 0
        for m in np.unique(sample.set_size)
    )


def is_fair(sample: Sample) -> bool:
    """Say whether the values stand for the population, as records and unbalanced ranks do not."""
    return sample.scheme != "records" and balanced(sample)


def unranked(sample: Sample) -> Sample:
    """Return a sample without its ranks, if it has any."""
    return (
        sample if sample.rank is None else sample._with(scheme="simple", rank=None, set_size=None)
    )
