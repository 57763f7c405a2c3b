"""Estimates that assume no distribution: the share of the units, or of the pairs, that survive."""

from abc import abstractmethod
from typing import Any, NoReturn

import numpy as np
from scipy import special

from ssr._data.known import Known, scipy_stats
from ssr._data.sample import Sample, check_scheme, ends
from ssr._estimates.estimate import Estimate, Options
from ssr._numerics import arguments
from ssr._numerics.arrays import Floats
from ssr._numerics.order import Order, System

NAME = "nonparametric"
_REMEDY = "Use a parametric model, such as 'weibull'."
_NEEDS_A_MODEL = {
    "stress": "n_loads, unless the stress is known or the strength is fixed: a sample says too "
    "little of the largest of many loads",
    "strength": "n_parts, unless the strength is known or the stress is fixed: a sample says too "
    "little of the part that decides",
}


def _lacks(what: str) -> NoReturn:
    raise ValueError(f"The nonparametric model has no {what}. Fit a parametric model for that.")


def of_survivors(system: System, measured: str) -> Order:
    """Return the order that turns the share of a side's units that survive into R."""
    order = system.order(measured)
    return order if measured == "stress" else order.mirrored


class Nonparametric(Estimate):
    """A share that survives one load, from which R follows."""

    name, n_parameters = NAME, 0
    irregular = "it needs a parametric model, or collapses when the samples do not overlap"
    #: Arrays whose rows add up to the numbers that survive one load, and that do not.
    _wins: Floats
    _losses: Floats
    #: R is I(share; a, b), with the a and b of this order.
    _order = Order()

    def __init__(
        self, options: Options, samples: tuple[Sample, ...], stack: tuple[int, ...]
    ) -> None:
        options.refuse_shape_and_method()
        if options.common is not None:
            raise ValueError(
                f"{NAME} has no parameter to share. Leave out common={options.common!r}."
            )
        self.options, self.samples, self.stack = options, samples, stack
        self.sizes = [sample.values.shape[-1] for sample in samples]
        self._count()

    @abstractmethod
    def _count(self) -> None:
        """Find the wins and the losses."""

    @abstractmethod
    def variance(self) -> Floats:
        """Return the variance of the share that survives one load."""

    def _check_plain(self, when: str = "") -> None:
        for name, sample in zip(self.options.measured, self.samples, strict=True):
            check_scheme(name, sample, ("simple",), NAME + when, _REMEDY)

    def flat(self, values: Any) -> Any:
        """Return a row of values for each sample of the stack."""
        n = values.shape[-1]
        return np.broadcast_to(values, (*self.stack, n)).reshape(-1, n)

    @property
    def share(self) -> Floats:
        """The log odds of surviving one load."""
        with np.errstate(divide="ignore"):
            return np.log(self._wins.sum(1)) - np.log(self._losses.sum(1))

    def over_life(self, share: Floats) -> Floats:
        """Turn log odds that one part survives one load into those of R."""
        if self._order == Order():
            return share
        survival, failure = self._order.log_tails(*special.log_expit([share, -share]))
        return survival - failure

    @property
    def log_odds(self) -> Floats:
        return self.over_life(self.share)

    def standard_error(self) -> Floats:
        if min(self.sizes) < 2:
            raise ValueError("A standard error needs at least two values on each side.")
        slope = np.exp(self._order.log_weight(*special.log_expit([self.share, -self.share])))
        return slope * np.sqrt(self.variance())

    def log_likelihood(self) -> Floats:
        _lacks("likelihood")

    @property
    def parameters(self) -> list[dict[str, Floats]]:
        return [{} for _ in self.samples]

    def distribution(self, side: int) -> Any:
        _lacks("fitted distribution")

    def failures(self) -> tuple[int, str]:
        return 0, ""


class MannWhitney(Nonparametric):
    """The share of all pairs of a stress and a strength in which strength wins. A tie is a half."""

    def _count(self) -> None:
        self._check_plain()
        rank, m = scipy_stats().rankdata, self.sizes[0]
        x, y = (self.flat(sample.values) for sample in self.samples)
        pooled = rank(np.hstack([x, y]), axis=1)
        # For each value, how many of the other side lie below it.
        self._losses, self._wins = pooled[:, :m] - rank(x, axis=1), pooled[:, m:] - rank(y, axis=1)

    def variance(self) -> Floats:
        # The formula of DeLong, DeLong and Clarke-Pearson (1988).
        m, n = self.sizes
        return (self._losses / n).var(1, ddof=1) / m + (self._wins / m).var(1, ddof=1) / n


class AgainstKnown(Nonparametric):
    """The mean of each unit's chance against a known side. Against a fixed one, a tie fails."""

    def _count(self) -> None:
        known, sample = self.options.known, self.samples[0]
        assert known is not None
        if known.fixed:
            below, above = self._proof(known)
        else:
            self._check_plain(" against a known distribution")
            other = known.distribution(self.options.system)
            below, above = other.sf(sample.values), other.cdf(sample.values)
        wins, losses = (above, below) if known.name == "stress" else (below, above)
        self._wins, self._losses = self.flat(wins), self.flat(losses)
        self._order = of_survivors(self.options.system, self.options.measured[0])

    def _proof(self, known: Known) -> tuple[Floats, Floats]:
        """Return 1 for each unit that is below the fixed value, and 1 for each that is above."""
        name, sample, value = self.options.measured[0], self.samples[0], known.given
        check_scheme(name, sample, ("simple", "censored", "interval"), NAME, _REMEDY)
        low, high = ends(sample)
        below = high <= value
        if name == "stress":
            below &= low < value
        problem = (
            f"it is censored, so it may lie on either side of the fixed {known.name}, {value:g}. "
            f"With no model, that must be known of every unit. {_REMEDY}"
        )
        arguments.refuse(name, sample.values, (low < value) & (value < high), problem)
        return below.astype(float), (~below).astype(float)

    def variance(self) -> Floats:
        return self._losses.var(1, ddof=1) / self.sizes[0]


def estimate_for(
    options: Options, samples: tuple[Sample, ...], stack: tuple[int, ...]
) -> Nonparametric:
    """Return the estimate that suits the sides."""
    known = options.known
    for side in options.measured:
        if options.system.label(side) and not (known and known.fixed):
            raise ValueError(f"{NAME} is not offered with {_NEEDS_A_MODEL[side]}. {_REMEDY}")
    return (AgainstKnown if known else MannWhitney)(options, samples, stack)
