"""What each sampling scheme means: for the likelihood, for a simulation and for a check.

A value is handled as its cumulative hazard, -log(1 - F), which keeps its digits in both tails and
is standard exponential whatever the distribution.
"""

import math
from abc import ABC, abstractmethod
from typing import Protocol, cast

import numpy as np
from scipy import special

from ssr._data import censoring
from ssr._data.known import Distribution
from ssr._data.sample import Sample, ends
from ssr._numerics.arrays import Floats, Ints

#: e, a and b, where a unit adds e log f + a log F + b log(1 - F) to the likelihood. None stands for
#: the values of a plain observation, which are 1, 0 and 0.
Exponents = tuple[Floats | None, Floats | None, Floats | None]


class Population(Protocol):
    """A distribution that can be drawn from."""

    def from_hazard(self, hazard: Floats) -> Floats:
        """Return the values at which -log(1 - F) equals `hazard`."""


class Scheme(ABC):
    """The meaning of one sample's scheme."""

    #: What messages call the values, when there are too few of them.
    noun = "different values"

    def __init__(self, sample: Sample) -> None:
        self.sample, self.n = sample, sample.values.shape[-1]

    @abstractmethod
    def exponents(self) -> Exponents:
        """Return the exponents of the likelihood."""

    @abstractmethod
    def hazards(self, shape: tuple[int, ...], rng: np.random.Generator, ranking: float) -> Floats:
        """Draw the units' hazards, with this correlation between judged and true rank."""

    @abstractmethod
    def uniforms(self, hazard: Floats) -> Floats:
        """Turn the units' hazards into independent uniform values, undoing `hazards`."""

    @abstractmethod
    def strata(self) -> Ints | None:
        """Label the units, alike for those that can be exchanged. Return None if none can."""

    def draw(
        self,
        population: Population,
        shape: tuple[int, ...],
        rng: np.random.Generator,
        ranking: float,
    ) -> Sample:
        """Draw samples, with values of this shape."""
        return self.sample._with(values=population.from_hazard(self.hazards(shape, rng, ranking)))


class Simple(Scheme):
    """Independent units, each measured."""

    def exponents(self) -> Exponents:
        return None, None, None

    def hazards(self, shape: tuple[int, ...], rng: np.random.Generator, ranking: float) -> Floats:
        return -np.log1p(-rng.random(shape))

    def uniforms(self, hazard: Floats) -> Floats:
        return -np.expm1(-hazard)

    def strata(self) -> Ints:
        return np.zeros(self.n, dtype=np.int64)


class Censored(Simple):
    """Independent units, some of which outlasted their test."""

    def exponents(self) -> Exponents:
        failed = np.asarray(self.sample.failed, dtype=float)
        return failed, None, (1 - failed) * censoring.counts(self.sample)

    def draw(
        self,
        population: Population,
        shape: tuple[int, ...],
        rng: np.random.Generator,
        ranking: float,
    ) -> Sample:
        if self.sample._count is not None:
            distribution = cast(Distribution, population)
            return censoring.draw_condensed(self.sample, distribution, shape[0], rng)
        values = population.from_hazard(self.hazards(shape, rng, ranking))
        limits = censoring.draw_limits(self.sample, shape, rng)
        return self.sample._with(values=np.minimum(values, limits), failed=values <= limits)


class Inspected(Simple):
    """Independent units, each known to lie between two ends. Only equal ends are a measurement.

    The inspections that a unit would have had are not known, so such a sample cannot be drawn
    again. `inspection.completed` makes of it one that can.
    """

    def exponents(self) -> Exponents:
        return np.equal(*ends(self.sample)).astype(float), None, None


class InBatches(Simple):
    """Units that share their batch's offset. Each alone is a plain draw.

    They are fitted by `Batched`, and cannot be drawn again from one distribution.
    """


class Ranked(Scheme):
    """Each unit is the k-th of m, and the k-th of m uniform values is Beta(k, m - k + 1)."""

    def __init__(self, sample: Sample) -> None:
        super().__init__(sample)
        self.k, self.m = np.asarray(sample.rank), np.asarray(sample.set_size)

    def exponents(self) -> Exponents:
        return None, self.k - 1.0, (self.m - self.k).astype(float)

    def hazards(self, shape: tuple[int, ...], rng: np.random.Generator, ranking: float) -> Floats:
        shares = rng.beta(self.k, self.m - self.k + 1, shape)
        if ranking == 1:
            return -np.log1p(-shares)
        noise = math.sqrt(1 - ranking**2) * rng.standard_normal(shape)
        return -special.log_ndtr(-(ranking * special.ndtri(shares) + noise))

    def uniforms(self, hazard: Floats) -> Floats:
        return special.betainc(self.k, self.m - self.k + 1, -np.expm1(-hazard))

    def strata(self) -> Ints:
        return np.unique([self.m, self.k], axis=1, return_inverse=True)[1].ravel()


class Records(Scheme):
    """The hazard grows by a standard exponential amount from each record to the next."""

    noun = "records"

    def exponents(self) -> Exponents:
        return None, None, np.append(np.full(self.n - 1, -1.0), 0)

    def hazards(self, shape: tuple[int, ...], rng: np.random.Generator, ranking: float) -> Floats:
        return rng.standard_exponential(shape).cumsum(-1)

    def uniforms(self, hazard: Floats) -> Floats:
        return -np.expm1(-np.diff(hazard, prepend=0))

    def strata(self) -> None:
        return None


_SCHEMES: dict[str, type[Scheme]] = {
    "simple": Simple,
    "censored": Censored,
    "interval": Inspected,
    "batched": InBatches,
    "ranked": Ranked,
    "records": Records,
}


def scheme_of(sample: Sample) -> Scheme:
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
