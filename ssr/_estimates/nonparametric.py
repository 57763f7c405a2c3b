"""Estimates that assume no distribution: the share of the units, or of the pairs, that survive."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from ssr._data.known import Known
from ssr._data.sample import Sample, check_scheme, ends
from ssr._estimates.estimate import Estimate, Options
from ssr._numerics import arguments
from ssr._numerics.arrays import Floats
from ssr._numerics.order import Order, System
from ssr._numerics.warning import silenced

NAME = "nonparametric"
_REMEDY = "Use a parametric model, such as 'weibull'."
_NEEDS_A_MODEL = {
    "stress": "n_loads, unless the stress is known or the strength is fixed: a sample says too "
    "little of the largest of many loads",
    "strength": "n_parts, unless the strength is known or the stress is fixed: a sample says too "
    "little of the part that decides",
}


def of_survivors(system: System, measured: str) -> Order:
    """Return the order that turns the share of a side's units that survive into R."""
    order = system.order(measured)
    return order if measured == "stress" else order.mirrored


def can_count(options: Options, side: str) -> bool:
    """Say whether a count of a measured side's units tells of the load or the part that decides."""
    return not options.system.label(side) or bool(options.known and options.known.fixed)


def inside(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Move the ends of each interval a little inwards, so that one that only touches is no tie."""
    inset = 1e-6 * np.nan_to_num(high - low, posinf=0)
    return np.nextafter(low + inset, high), np.nextafter(high - inset, low)


def _placements(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return the share of x at or below each y, and of y below each x, both in rising order."""
    m, n = x.shape[1], y.shape[1]
    is_y = np.argsort(np.hstack([x, y]), kind="stable") >= m
    return (~is_y).cumsum(1)[is_y].reshape(-1, n) / m, is_y.cumsum(1)[~is_y].reshape(-1, m) / n


class Tally(NamedTuple):
    """Each unit's chance to survive the other side, and to fail, with a row for each sample.

    If both sides are measured, the first is for the strengths and the second for the stresses.
    """

    wins: Floats
    losses: Floats

    @property
    def log_odds(self) -> Floats:
        """The log odds of surviving one load."""
        with np.errstate(divide="ignore"):
            return np.log(self.wins.mean(1)) - np.log(self.losses.mean(1))

    def variance(self, sides: int) -> Floats:
        """Return the variance of that share, by DeLong, DeLong and Clarke-Pearson (1988)."""
        return np.sum([each.var(1, ddof=1) / each.shape[1] for each in self[-sides:]], axis=0)


class Counts:
    """Samples of any model, as they are counted with none."""

    def __init__(
        self, options: Options, samples: tuple[Sample, ...], stack: tuple[int, ...]
    ) -> None:
        self.options, self.samples, self.stack = options, samples, stack
        self.sizes = [sample.values.shape[-1] for sample in samples]
        #: R is I(share; a, b), with the a and b of this order.
        self.order = of_survivors(options.system, options.measured[0])

    def tally(self, read: Callable[[Sample], tuple[Floats, Floats]], *, worst: bool) -> Tally:
        """Count each unit at the worst of the two ends that are read for it, or at the best.

        A tie between two samples goes the same way. A tie with a fixed value fails.
        """
        values, known = [], self.options.known
        for name, sample, n in zip(self.options.measured, self.samples, self.sizes, strict=True):
            end = inside(*read(sample))[worst == (name == "stress")]
            values.append(np.broadcast_to(end, (*self.stack, n)).reshape(-1, n))
        if known is None:
            return Tally(*(_placements(*values[::-1])[::-1] if worst else _placements(*values)))
        if known.fixed:
            wins = values[0] > known.given if known.name == "stress" else values[0] < known.given
            return Tally(wins.astype(float), (~wins).astype(float))
        other = known.distribution(self.options.system)
        with np.errstate(all="ignore"), silenced():
            below, above = other.cdf(values[0]), other.sf(values[0])
        return Tally(below, above) if known.name == "stress" else Tally(above, below)

    def over_life(self, share: Floats) -> Floats:
        """Turn log odds that one part survives one load into those of R."""
        if self.order == Order():
            return share
        survival, failure = self.order.log_tails(*special.log_expit([share, -share]))
        return survival - failure


class Nonparametric(Counts, Estimate):
    """The share of the units, or of all pairs, that survive. Between samples, a tie is a half."""

    name, n_parameters = NAME, 0
    irregular = "it needs a parametric model, or collapses when the samples do not overlap"

    def __init__(
        self, options: Options, samples: tuple[Sample, ...], stack: tuple[int, ...]
    ) -> None:
        super().__init__(options, samples, stack)
        options.refuse_shape_and_method()
        if options.common is not None:
            raise ValueError(f"{NAME} has no parameter to share. Leave out common.")
        for name, sample in zip(options.measured, samples, strict=True):
            if not can_count(options, name):
                raise ValueError(f"{NAME} is not offered with {_NEEDS_A_MODEL[name]}. {_REMEDY}")
            _check_outcomes(name, sample, options.known)
        both = zip(self.tally(ends, worst=True), self.tally(ends, worst=False), strict=True)
        self._tally = Tally(*((worst + best) / 2 for worst, best in both))

    @property
    def log_odds(self) -> Floats:
        return self.over_life(self._tally.log_odds)

    def standard_error(self) -> Floats:
        if min(self.sizes) < 2:
            raise ValueError("A standard error needs at least two values on each side.")
        share = self._tally.log_odds
        slope = np.exp(self.order.log_weight(*special.log_expit([share, -share])))
        return slope * np.sqrt(self._tally.variance(len(self.samples)))


def _check_outcomes(name: str, sample: Sample, known: Known | None) -> None:
    """Raise an error unless it is known how each unit of a sample fares against the other side."""
    if not (known and known.fixed):
        method = f"{NAME} against a known distribution" if known else NAME
        check_scheme(name, sample, ("simple",), method, _REMEDY)
        return
    check_scheme(name, sample, ("simple", "censored", "interval"), NAME, _REMEDY)
    (low, high), value = ends(sample), known.given
    problem = (
        f"it is censored, so it may lie on either side of the fixed {known.name}, {value:g}. "
        f"With no model, that must be known of every unit. {_REMEDY}"
    )
    arguments.refuse(name, sample.values, (low < value) & (value < high), problem)
