"""The book's one likelihood, for a stack of samples under a pair of families, and its maximum.

Each unit adds e log f + a log F + b log(1 - F), with the exponents that `data/schemes.py` gives it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from ssr import numerics
from ssr.data.sample import Sample
from ssr.data.stack import Intervals, Stack
from ssr.families.base import BaseFamily, Parameters, Scored, ShapeShift, Theta
from ssr.inference.pair import Pair
from ssr.numerics import Derivatives, Flags, Floats, Ints, Objective
from ssr.papers import modified_ml

# By Chapter 8, (2), a unit that is known only to lie in an interval adds log(F(high) - F(low)).
# That is the difference of two tails, and a family's own `derivatives` give the logarithm of each,
# so no family needs to know of intervals.


def _tail(family: BaseFamily, params: Parameters, end: Floats, upper: Floats) -> Derivatives:
    """Return the logarithm of each unit's own tail. It is 0 if the end is infinite."""
    finite = np.isfinite(end)
    v, weight = np.where(finite, end, 0)[None], finite[None].astype(float)
    units = Stack(v, params.centre, np.zeros_like(v), weight * (1 - upper), weight * upper)
    return family.derivatives(params[:-1], units)


def interval_terms(family: BaseFamily, params: Parameters, intervals: Intervals) -> Derivatives:
    """Return the term of one unit in each interval, with the intervals on the last axis but one."""
    used = intervals.weight != 0
    low, high, each = intervals.low[used], intervals.high[used], params.take(used.nonzero()[1])
    # The tails are taken on the side where they are small, so that their difference keeps digits.
    upper = np.isfinite(low)
    upper[upper] = family.log_tail(each.take(upper.nonzero()[0]), low[upper], upper=True) < -0.7
    upper |= np.isinf(high)
    inner, outer = np.where(upper, low, high), np.where(upper, high, low)
    near, far = (_tail(family, each, end, upper.astype(float)) for end in (inner, outer))
    gap = np.where(np.isfinite(outer + far[0]), near[0] - far[0], np.inf)
    odds = 1 / np.expm1(gap)
    slope, curvature = (np.where(odds > 0, near[i] - far[i], 0) for i in (1, 2))
    value, gradient, information = (np.zeros((family.size,) * i + used.shape) for i in range(3))
    value[used] = near[0] + np.log(-np.expm1(-gap))
    gradient[:, used] = near[1] + odds * slope
    information[:, :, used] = near[2] + odds * (curvature + (1 + odds) * slope * slope[:, None])
    return value, gradient, information


def side_derivatives(family: BaseFamily, theta: Theta, data: Stack) -> Derivatives:
    """Return the log-likelihood of one side, with its derivatives."""
    found = family.derivatives(theta, data)
    if data.intervals is None:
        return found
    more = interval_terms(family, Parameters(*theta, data.centre), data.intervals)
    value, gradient, information = (
        points + (data.intervals.weight * part).sum(-2)
        for points, part in zip(found, more, strict=True)
    )
    return value, gradient, information


# Values in one chunk of a stack: few enough for the working arrays to stay in the cache.
_VALUES_IN_CACHE = 2**16
# A log shape whose standard error passes this is running away, and not converging.
_RUNAWAY = 100.0
# Within that limit, moving a log shape by 1 from a true peak costs more log-likelihood than this.
_LEAST_DROP = 1e-5


@dataclass(frozen=True)
class Likelihood:
    """The joint likelihood of a stack of samples. Parameters have shape (free, stack)."""

    pair: Pair
    sides: tuple[Stack, ...]
    #: A function of the sides' distributions that limits are wanted for, if that is not R.
    interest: Callable[[Sequence[Parameters]], Floats] | None = None

    @staticmethod
    def from_samples(
        pair: Pair, samples: tuple[Sample, ...], stack: tuple[int, ...]
    ) -> "Likelihood":
        """Bind a model to samples."""
        sides = (
            Stack.from_sample(sample, stack, logarithmic=family.logarithmic, top=family.bounded)
            for sample, family in zip(samples, pair.families, strict=True)
        )
        return Likelihood(pair, tuple(sides))

    @property
    def size(self) -> int:
        """The number of samples in the stack."""
        return self.sides[0].centre.size

    def take(self, rows: Ints | slice) -> "Likelihood":
        """Return the likelihood of some samples of the stack."""
        return Likelihood(self.pair, tuple(side.take(rows) for side in self.sides), self.interest)

    def chunks(self) -> Iterator[tuple[slice, "Likelihood"]]:
        """Split the stack into pieces that keep memory flat."""
        step = max(2 * _VALUES_IN_CACHE // sum(len(side.v) for side in self.sides), 1)
        for start in range(0, self.size, step):
            rows = slice(start, start + step)
            yield rows, self if step >= self.size else self.take(rows)

    def side_params(self, theta: Floats) -> list[Parameters]:
        """Return the distribution of each side."""
        full = self.pair.matrix.dot(theta) + self.pair.offset
        sides = zip(self.pair.places, self.sides, strict=True)
        return [Parameters(*full[own], data.centre) for own, data in sides]

    def derivatives(self, theta: Floats) -> Derivatives:
        """Return the log-likelihood on the families' axes, with its derivatives."""
        matrix, (k, size) = self.pair.matrix, theta.shape
        full = theta if k == len(matrix) else matrix.dot(theta) + self.pair.offset
        value: Any = 0.0
        gradient, blocks = np.empty_like(full), np.zeros((len(full), len(full), size))
        for family, own, data in zip(self.pair.families, self.pair.places, self.sides, strict=True):
            found = side_derivatives(family, full[own], data)
            value, gradient[own], blocks[own, own] = value + found[0], found[1], found[2]
        if k == len(matrix):
            return value, gradient, blocks
        if self.pair.common:
            second = self.pair.places[1].start
            gradient[0] += gradient[second]
            blocks[0] += blocks[second]
            blocks[:, 0] += blocks[:, second]
        free = self.pair.free
        return value, gradient.take(free, 0), blocks.take(free, 0).take(free, 1)

    def restrict(self, rows: Ints) -> Objective:
        """Return `derivatives` for some samples of the stack."""
        return (self if rows.size == self.size else self.take(rows)).derivatives

    def start(self, given: Sequence[Floats | None]) -> Floats:
        """Return starting values, which are NaN for a sample that has no finite estimate.

        `given` has those of any side whose family has no shape and shift to guess.
        """
        full, places = self.pair.offset.repeat(self.size, axis=1), self.pair.places
        for group in self.pair.groups:
            family, sides = self.pair.families[group[0]], [self.sides[i] for i in group]
            if not isinstance(family, ShapeShift):
                for i in group:
                    full[places[i]] = given[i]
                continue
            shape = full[places[group[0]].start]
            if self.pair.shapes[group[0]] is None:
                varied = sides[0].varied | sides[-1].varied if len(sides) > 1 else sides[0].varied
                shape = np.where(varied, family.first_shape([x.rough() for x in sides]), np.nan)
            for i, data in zip(group, sides, strict=True):
                shift = family.first_shift(shape, data.rough())
                if data.e is not None:
                    shift = np.where(np.minimum(*data.bracketed), shift, np.nan)
                full[places[i]] = shape, shift
        return full[self.pair.free]

    def maximize(self, given: Sequence[Floats | None] = ()) -> Floats:
        """Return the estimates, or NaN where there is none. `given` is as for `start`."""
        theta = np.empty((len(self.pair.free), self.size))
        with np.errstate(all="ignore"):
            for rows, part in self.chunks():
                own = [None if each is None else each[:, rows] for each in given]
                theta[:, rows] = part._by_sides() if self.pair.irregular else part._climb(own)
        return theta

    def _climb(self, given: Sequence[Floats | None]) -> Floats:
        longest, noise = self.pair.longest, max(family.noise for family in self.pair.families)
        found = numerics.maximize(
            self.restrict,
            self.start(given),
            concave=self.pair.concave,
            longest=longest,
            noise=noise,
        )
        if longest is not None and np.isfinite(longest).any():
            logs = np.flatnonzero(np.isfinite(longest[:, 0]))
            spread = self.spread(found)[logs].max(0)
            found[:, ~(spread < _RUNAWAY)] = np.nan
            if (vague := np.flatnonzero((spread < _RUNAWAY) & ((spread > 1) | (noise > 0)))).size:
                found[:, vague[self.take(vague)._on_plateau(found[:, vague], logs)]] = np.nan
        return found

    def _on_plateau(self, theta: Floats, logs: Ints) -> Flags:
        """Say where the likelihood does not fall on both sides of each of these log shapes.

        On a plateau, rounding error in the derivatives can pass for a peak. A long step shows
        whether it is one.
        """
        steps = np.eye(len(theta))[logs, :, None]
        beside = [self.derivatives(theta + step)[0] for step in (*steps, *-steps)]
        return np.fmax.reduce(beside) > self.derivatives(theta)[0] - _LEAST_DROP

    def _by_sides(self) -> Floats:
        found = []
        for group in self.pair.groups:
            family = cast(ShapeShift, self.pair.families[group[0]])
            sides = [self.sides[i] for i in group]
            if self.pair.method == "mml":
                found += modified_ml.estimate(cast(Scored, family).standard, sides)
            else:
                found.append(family.estimate(sides[0]))
        theta = np.concatenate(found)[self.pair.free]
        return np.where(np.isnan(theta).any(0), np.nan, theta)

    def spread(self, theta: Floats) -> Floats:
        """Return the standard error of each parameter."""
        information = self.derivatives(theta)[2]
        units = np.eye(len(theta))[:, :, None] * np.ones(self.size)
        return np.sqrt([numerics.solve(information, unit)[i] for i, unit in enumerate(units)])

    def log_likelihood(self, theta: Floats) -> Floats:
        """Return the log-likelihood of the measurements in their own unit, less any constants."""
        with np.errstate(all="ignore"):
            value = self.derivatives(theta)[0]
        for family, data in zip(self.pair.families, self.sides, strict=True):
            if family.logarithmic:
                value = value - data.over_failures(data.v + data.centre)
        return value
