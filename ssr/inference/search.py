"""The value of R at which the root of the likelihood ratio, corrected or not, reaches a goal.

A maximum of the likelihood less a penalty on the distance of R from a target is a point of the
profile, wherever the target is, and the penalty's force there is the profile's slope. So no
constraint needs solving: Newton's method moves the target, inside a bracket, until the likelihood
has dropped by the right amount.
"""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ssr import numerics
from ssr.inference.likelihood import Likelihood
from ssr.inference.target import asinh_log_odds, log_odds
from ssr.numerics import Derivatives, Flags, Floats, Ints, Objective

# The pull towards a target, in units of the information about the log odds.
_PULL = 4.0
# A search ends when its root is this near its goal, or when it has tried so many targets.
_TOLERANCE, _MOST_TARGETS = 1e-4, 40
# Where a range can end, many targets are out of reach, and are given up after this many steps.
# When the search has crept this near to such a target it tries again, but only so many times.
_STEPS_NEAR_AN_END, _NEAR_A_FAILURE, _RETRIES = 40, 0.1, 3
# On the way back from an extreme R, a target this far from the origin is on the other side of 1/2.
_PAST_ZERO = 5.0
# The derivatives of R are differences of integrals, so Newton's method cannot settle below this.
# Those of a family from SciPy are differences too, and can be far rougher.
_NOISE, _ROUGH_NOISE = 1e-6, 1e-4
# If asinh(log odds) moves this far and the likelihood has not dropped enough, there is no limit.
_FAR = 30.0
# A measurement adds log(shape) to the likelihood, which keeps the shape from 0. An inspection does
# not, so with inspections the search adds this small multiple of it.
_BARRIER = 0.003

# What to add to the size of the root for some rows, given their parameters, their signed roots, and
# the multipliers of their constraints.
Correction = Callable[[Ints, Floats, Floats, Floats], Floats]


class _Point(NamedTuple):
    """Where a search stands. Targets are counted in widths from the estimate."""

    theta: Floats
    target: Floats
    limit: Floats
    corrected: Flags


class _Bracket:
    """For each search that is still going, the two targets between which its own must lie."""

    def __init__(self, size: int) -> None:
        self.low, self.high = np.zeros(size), np.full(size, np.inf)
        #: The last target at which no maximum was found, and how often one was tried again.
        self.failed, self.retries = np.full(size, np.nan), np.zeros(size)

    @property
    def width(self) -> Floats:
        return self.high - self.low

    def narrow(self, target: Floats, short: Flags, failed: Flags) -> None:
        """Take note of a target that fell short of the goal, or went beyond it."""
        self.low, self.high = np.where(short, target, self.low), np.where(short, self.high, target)
        self.failed = np.where(failed, target, self.failed)

    def reopen(self, rows: Flags) -> None:
        """Forget the upper end of these rows, which may have failed only for a poor start."""
        self.high, self.retries = np.where(rows, np.inf, self.high), self.retries + rows

    def within(self, proposal: Floats, last: Floats) -> Floats:
        """Return the proposal if it is inside, and else the middle. No target more than doubles."""
        inside = (self.low < proposal) & (proposal < np.minimum(self.high, 2 * last))
        return np.where(inside, proposal, np.minimum((self.low + self.high) / 2, 2 * last))

    def keep(self, rows: Flags) -> None:
        """Drop all the other searches."""
        self.low, self.high = self.low[rows], self.high[rows]
        self.failed, self.retries = self.failed[rows], self.retries[rows]


class Search:
    """A search on one side of each estimate of a stack: above it if `side` is 1, and below if -1.

    `penalty` is the greatest force with which a log shape is drawn back to its estimate. `origin`
    stands in for the estimate's log odds, if those are too extreme to start from.
    """

    def __init__(
        self,
        likelihood: Likelihood,
        theta: Floats,
        se: Floats,
        side: float,
        penalty: float = 0.0,
        origin: Floats | None = None,
    ) -> None:
        self._likelihood, self._theta, self._side = likelihood, theta, side
        self._peak, _, self._information = likelihood.derivatives(theta)
        estimate = log_odds(likelihood, theta) if origin is None else origin
        self._returning, longest = origin is not None, likelihood.pair.longest
        # A tail that is found by subtraction ends, as far as floating point can tell.
        self._can_end = any(f.moving_range or any(f.rough_tails) for f in likelihood.pair.families)
        self._origin = np.arcsinh(estimate)
        self._unit = side * np.minimum(se / np.hypot(1, estimate), 1)
        self._penalty = 0.0 if longest is None else penalty * np.isfinite(longest)
        pair = likelihood.pair
        self._barred = [
            pair.free.index(own.start)
            for family, own, data in zip(pair.families, pair.places, likelihood.sides, strict=True)
            if own.start in pair.free and family.linear and data.intervals is not None
        ]

    def _objective(self, rows: Ints, target: Floats) -> Objective:
        """Return the likelihood, less the penalties."""
        part, unit, home = self._likelihood.take(rows), self._unit[rows], self._theta[:, rows]
        aim, pull, diagonal = self._origin[rows] + unit * target, _PULL / unit**2, range(len(home))

        def objective(theta: Floats) -> Derivatives:
            value, gradient, information = part.derivatives(theta)
            place, slope, curvature = asinh_log_odds(part, theta, information, second=True)
            force, length = pull * (aim - place), np.hypot(1, theta - home)
            information = information + pull * slope[:, None] * slope + force * curvature
            for i in self._barred:
                value = value + _BARRIER * (np.log(theta[i] / home[i]) - theta[i] / home[i] + 1)
                gradient[i] += _BARRIER * (1 / theta[i] - 1 / home[i])
                information[i, i] += _BARRIER / theta[i] ** 2
            information[diagonal, diagonal] += self._penalty / length**3
            return (
                value - force**2 / pull / 2 - (self._penalty * (length - 1)).sum(0),
                gradient + force * slope - self._penalty * (theta - home) / length,
                information,
            )

        return objective

    def _pulled(self, rows: Ints, start: Floats, target: Floats) -> Floats:
        """Return the penalised maximum."""
        return numerics.maximize(
            lambda some: self._objective(rows[some], target[some]),
            start,
            concave=False,
            longest=self._likelihood.pair.longest,
            noise=_ROUGH_NOISE if self._can_end else _NOISE,
            most_steps=_STEPS_NEAR_AN_END if self._can_end else numerics.MOST_STEPS,
        )

    def _drop(self, rows: Ints, theta: Floats) -> tuple[Floats, Floats]:
        """Return the size of the root, and how many widths R has moved."""
        part = self._likelihood.take(rows)
        root = np.sqrt(2 * np.maximum(self._peak[rows] - part.derivatives(theta)[0], 0))
        return root, (np.arcsinh(log_odds(part, theta)) - self._origin[rows]) / self._unit[rows]

    def _follow(self, rows: Ints, at: _Point, goals: Floats, correction: Correction | None) -> None:
        """Move these rows of a point along the profile, in place, until they reach their goals."""
        bracket = _Bracket(rows.size)
        last_root = np.full(rows.size, np.nan)
        last_extra: Floats = np.zeros(rows.size)
        for _ in range(_MOST_TARGETS):
            if not rows.size:
                break
            target, goal, unit = at.target[rows], goals[rows], self._unit[rows]
            found = self._pulled(rows, at.theta[:, rows], target)
            root, reached = self._drop(rows, found)
            at.theta[:, rows] = np.where(np.isfinite(root), found, at.theta[:, rows])
            force, extra = _PULL * (target - reached), last_extra
            if correction:
                extra = correction(rows, found, -self._side * root, -force / unit)
            at.corrected[rows] |= np.isfinite(extra)
            # Where the correction cannot be computed, the nearest one that could serves.
            extra = np.where(np.isfinite(extra), extra, last_extra)

            # Newton's step. The likelihood has dropped by root^2 / 2, and falls at the rate of the
            # force, so the root grows at the rate force / root.
            rate = np.nan_to_num(1 + (extra - last_extra) / (root - last_root), nan=1).clip(0.3, 3)
            change = (goal - root - extra) / rate
            wanted, close = reached + change * root / force, np.abs(change) < _TOLERANCE
            # A target that failed was too ambitious, which on the way back is too near the origin.
            short = (change > 0) | (self._returning & np.isnan(root))
            bracket.narrow(target, short, np.isnan(root))

            cornered, abandoned = self._stuck(bracket, short, np.isfinite(root))
            endless = abandoned | (short & (np.abs(unit) * reached > _FAR))
            distance = np.where(close & (force > 0), wanted, reached)
            limit = np.sinh(self._origin[rows] + unit * distance)
            limit[endless] = self._side * np.inf
            if not self._likelihood.interest:
                # On the way in from an extreme R, a blocked search has no limit to offer.
                limit[abandoned & (self._side * self._origin[rows] < 0)] = np.nan
            going = ~(close | cornered | endless)
            # On the way back, every point that is not short is a safe limit, so the last is kept.
            kept = ~going | (self._returning & ~short)
            at.limit[rows[kept]] = limit[kept]

            proposal = bracket.within(wanted + force * (root + change) / root / _PULL, target)
            at.target[rows[going]] = proposal[going]
            if self._returning:
                going &= bracket.width > _NEAR_A_FAILURE / 100
                going &= np.abs(unit) * bracket.low < _PAST_ZERO
            rows, last_root, last_extra = rows[going], root[going], extra[going]
            bracket.keep(going)

    def _stuck(self, bracket: _Bracket, short: Flags, solved: Flags) -> tuple[Flags, Flags]:
        """Say which searches must end where they stand, and which must give up."""
        # The correction jumps where the maximum moves from one peak to another.
        cornered = solved & (bracket.width < _TOLERANCE)
        # A limit that is blocked by the end of a range is put on the safe side of it.
        blocked = solved & (bracket.width < _NEAR_A_FAILURE)
        if self._returning:
            cornered |= blocked & ~short & ((bracket.low == bracket.failed) | (bracket.low == 0))
        elif self._can_end:
            bracket.reopen(blocked & short & (bracket.high == bracket.failed))
        return cornered, bracket.retries > _RETRIES

    def _exchanged(self, rows: Ints, theta: Floats) -> Floats:
        """Return parameters at which each side has moved as far as the other has at `theta`."""
        move, information = theta - self._theta[:, rows], self._information[..., rows]
        pair = self._likelihood.pair
        of_stress = (np.array(pair.free) < pair.places[0].stop)[:, None]
        parts = move * of_stress, move * ~of_stress
        x, y = (np.sqrt(np.einsum("ib,ijb,jb->b", part, information, part)) for part in parts)
        return self._theta[:, rows] + parts[0] * y / x + parts[1] * x / y

    def _higher_peak(self, at: _Point) -> Ints:
        """Move a point to a second peak wherever that is higher, and return those rows.

        With separate shapes, either side can do most of the widening that moves R.
        """
        rows = np.flatnonzero(np.isfinite(at.limit))
        if not rows.size:
            return rows
        target, first = at.target[rows], at.theta[:, rows]
        second = self._pulled(rows, self._exchanged(rows, first), target)
        heights = []
        for theta in first, second:
            root, reached = self._drop(rows, theta)
            heights.append(-(root**2) - _PULL * (target - reached) ** 2)
        higher = heights[1] > heights[0] + 1e-4
        at.theta[:, rows[higher]] = second[:, higher]
        return rows[higher]

    def limits(
        self, goals: Floats, correction: Correction | None = None, start: Floats | None = None
    ) -> Floats:
        """Return the log odds at which the size of each root reaches its goal."""
        first, pair = goals * (1 + 1 / _PULL), self._likelihood.pair
        if start is not None:
            first = np.maximum(
                (np.arcsinh(log_odds(self._likelihood, start)) - self._origin) / self._unit, 1
            )
        theta = self._theta.copy() if start is None else start
        # A limit that is all but at the estimate has no need of a correction.
        at = _Point(theta, first, np.full_like(goals, np.nan), goals < 0.1)
        rows = np.flatnonzero(np.isfinite(1 / self._unit + first + theta[0]))
        self._follow(rows, at, goals, correction)
        if not (pair.tied or pair.common or pair.known or self._likelihood.interest):
            self._follow(self._higher_peak(at), at, goals, correction)
        # A limit whose correction could never be computed is the profile's, and too narrow.
        return np.where(at.corrected | np.isinf(at.limit), at.limit, np.nan)


# Limits when a fitted range ends short of the other side, so that the estimate of R is 0 or 1.
#
# The log odds are then infinite, and the usual search has no slope to follow. So it starts from
# nearby parameters under which the sides do overlap, and comes back towards the estimate.

# No limit is put beyond these log odds, since differences are not reliable so near an end.
_FURTHEST = 20.0
# Starts are tried at these numbers of standard errors from the estimate.
_DISTANCES = 0.5, 1, 2, 4, 8, 16


def _overlapping(likelihood: Likelihood, theta: Floats) -> Floats:
    """Return the likeliest of some parameters whose R is not extreme, or NaN if none is."""
    information = likelihood.derivatives(theta)[2]
    start, best = np.full_like(theta, np.nan), np.full(likelihood.size, -np.inf)
    for i, unit in enumerate(np.eye(len(theta))):
        # The other parameters move with this one, as their estimates do, or else they stay.
        along = numerics.solve(information, np.broadcast_to(unit[:, None], theta.shape))
        for sign, distance, moving in itertools.product(
            (1, -1), _DISTANCES, (np.ones((1, 1)), unit[:, None])
        ):
            trial = theta + sign * distance * moving * along / np.sqrt(along[i])
            value = likelihood.derivatives(trial)[0]
            better = (value > best) & (np.abs(log_odds(likelihood, trial)) < _FURTHEST / 2)
            start, best = np.where(better, trial, start), np.where(better, value, best)
    return start


def beyond_the_range(
    likelihood: Likelihood,
    theta: Floats,
    side: float,
    goals: Floats,
    correction: Correction | None,
    penalty: float,
) -> Floats:
    """Return the limits on one side, for samples whose usual search could not start."""
    estimate = log_odds(likelihood, theta)
    origin = estimate.clip(-_FURTHEST, _FURTHEST)
    start = np.where(side * estimate < 0, _overlapping(likelihood, theta), np.nan)
    search = Search(likelihood, theta, np.hypot(1, origin) / 2, side, penalty, origin)
    found = search.limits(goals, correction, start)
    return np.where(side * estimate > _FURTHEST, side * np.inf, found)
