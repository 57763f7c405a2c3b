"""A stack of samples, arranged for arithmetic.

Units run along the first axis and the samples along the last, because NumPy sums short columns much
faster than short rows.
"""

from typing import Any, NamedTuple

import numpy as np

from ssr.data import censoring, schemes
from ssr.data.sample import Sample, midpoints, survived_zero
from ssr.numerics import Flags, Floats, Ints


class Intervals(NamedTuple):
    """The ends of each unit on a family's axis, and its weight, which is 0 if they are equal."""

    low: Floats
    high: Floats
    weight: Floats


class Stack(NamedTuple):
    """The values v on a family's axis, less their centre, with the likelihood's exponents."""

    v: Floats
    centre: Floats
    e: Floats | None
    a: Floats | None
    b: Floats | None
    intervals: Intervals | None = None

    @staticmethod
    def from_sample(
        sample: Sample, shape: tuple[int, ...], *, logarithmic: bool, top: bool
    ) -> "Stack":
        """Arrange a sample, repeated to fill `shape`. The centre is its mean, or else its `top`."""
        n = sample.values.shape[-1]

        def arrange(array: Any) -> Any:
            if array.shape[:-1] != shape:
                array = np.broadcast_to(array, (*shape, n))
            return array.reshape(-1, n).T

        if sample.low is not None:
            return Stack._of_ends(arrange(sample.low), arrange(sample.high), logarithmic)
        v = np.array(arrange(sample.values), order="C")
        exponents = schemes.scheme_of(sample).exponents()
        e, a, b = (w if w is None else w[:, None] if w.ndim == 1 else arrange(w) for w in exponents)
        if logarithmic:
            if b is not None and not v.all():
                # A unit that outlasted zero adds nothing, so it gets no weight and any value.
                void = arrange(survived_zero(sample))
                least = np.where(void, v.max() or 1.0, v).min(0)
                v, b = np.where(void, least, v), np.where(void, 0.0, b)
            np.log(v, out=v)
        centre = v.max(0) if top else v.mean(0)
        v -= centre
        return Stack(v, centre, e, a, b)

    @staticmethod
    def _of_ends(low: Floats, high: Floats, logarithmic: bool) -> "Stack":
        """Arrange intervals. In a single sample, those that are alike become one."""
        count: Floats = np.ones((len(low), 1))
        if low.shape[1] == 1:
            (low, high), tally = np.unique([low, high], axis=1, return_counts=True)
            count = tally[:, None].astype(float)
        with np.errstate(all="ignore"):
            if logarithmic:
                low, high = np.log(np.maximum(low, 0)), np.log(high)
            # A positive value that is known only to be above zero adds nothing.
            void = np.isinf(low) & np.isinf(high)
            v = np.where(void, 0, midpoints(low, high))
        centre = (count * v).sum(0) / np.maximum((count * ~void).sum(0), 1)
        intervals = Intervals(low - centre, high - centre, count * ((low < high) & ~void))
        return Stack(
            np.where(void, 0, v - centre), centre, count * (low == high), None, None, intervals
        )

    @property
    def exponents(self) -> schemes.Exponents:
        """The exponents of the density, and of the lower and upper tails."""
        return self.e, self.a, self.b

    def take(self, rows: Ints | slice) -> "Stack":
        """Return some samples of the stack."""
        e, a, b = (w if w is None or w.shape[1] == 1 else w[:, rows] for w in self.exponents)
        v = self.v[:, rows] if isinstance(rows, slice) else self.v.take(rows, axis=1)
        intervals = self.intervals and Intervals(*(part[:, rows] for part in self.intervals))
        return Stack(v, self.centre[rows], e, a, b, intervals)

    def rough(self) -> "Stack":
        """Return the stack with each interval taken as a measurement, to find starting values."""
        return self if self.intervals is None else Stack(self.v, self.centre, None, None, None)

    def over_failures(self, terms: Floats) -> Floats:
        """Sum a term for each unit over those that were observed exactly."""
        return (terms if self.e is None else self.e * terms).sum(0)

    @property
    def failures(self) -> Floats | int:
        """The number of values that were observed exactly."""
        return len(self.v) if self.e is None else self.e.sum(0)

    @property
    def bracketed(self) -> tuple[Floats | int, Floats | int]:
        """The number of units with a lower end, and with an upper one. A shift needs both."""
        if self.intervals is None:
            return len(self.v), self.failures
        low, high, weight = self.intervals
        lower, upper = (self.failures + (weight * np.isfinite(end)).sum(0) for end in (low, high))
        return lower, upper

    @property
    def varied(self) -> Any:
        """Whether any value lies above a failure, without which a shape has no finite estimate."""
        if self.intervals is not None:
            return self.intervals.low.max(0) > self.intervals.high.min(0)
        failures = self.v if self.e is None else np.where(self.e > 0, self.v, np.inf)
        return self.v.max(0) > failures.min(0)

    def _in_order(self) -> tuple[Floats, Flags, Flags]:
        """Return a censored stack sorted, with which units failed and which survived.

        At a tie, failures come first. A unit with no weight is neither.
        """
        failed, survived = (
            np.broadcast_to(np.asarray(w) > 0, self.v.shape) for w in (self.e, self.b)
        )
        order = np.lexsort((~failed, self.v), axis=0)
        failed, survived = (np.take_along_axis(part, order, 0) for part in (failed, survived))
        return np.take_along_axis(self.v, order, 0), failed, survived

    def limit_quantiles(self, count: int) -> Floats:
        """Return evenly spaced quantiles of the censoring limits, or infinity beyond those seen."""
        v, failed, survived = self._in_order()
        beyond = censoring.kaplan_meier(survived.T, (failed | survived).T.astype(float)).T
        # The shares are a little off the middle, so that rounding cannot tip them over a step.
        places = [(beyond > share).sum(0) for share in (np.arange(count) + 0.5001) / count]
        return np.take_along_axis(np.vstack([v, np.inf + v[:1]]), np.array(places), 0)

    def ends_at_failures(self) -> Flags:
        """Say which samples have survivors, all taken off test at a failure, as under Type II."""
        v, failed, survived = self._in_order()
        last_failure = np.maximum.accumulate(np.where(failed, v, -np.inf))
        return np.asarray(survived.any(0) & ~(survived & (v > last_failure)).any(0))

    def open_share(self) -> Floats:
        """Return the share of the units that were left open at limits that were set beforehand."""
        if self.intervals is not None:
            units = self.failures + self.intervals.weight.sum(0)
            return 2 - np.add(*self.bracketed) / units
        if self.e is None or self.b is None:
            return np.zeros(self.centre.size)
        return self.b.sum(0) / (self.e + self.b).sum(0) * ~self.ends_at_failures()

    def withdrawals(self) -> tuple[int, ...]:
        """Return how many units left the test at each failure, if it was censored by Type II.

        The answer is empty for any other scheme, and if the samples of the stack differ in it.
        """
        if self.e is None or self.b is None or not self.ends_at_failures().all():
            return ()
        _, failed, survived = self._in_order()
        if not ((failed | survived).all() and (failed == failed[:, :1]).all()):
            return ()
        places = np.flatnonzero(failed[:, 0])
        return tuple((np.diff(places, append=len(failed)) - 1).tolist())
