"""The log odds of R for any two distributions: Chapter 1, (1), for stacks of fitted ones."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from ssr.data.known import Distribution
from ssr.families.base import BaseFamily, Parameters, Variable
from ssr.numerics import Flags, Floats, Ints, Rule, log_integral
from ssr.systems import Order
from ssr.warning import silenced

# The median, and one standard deviation of a normal distribution to each side of it.
_SHARES = special.ndtr([-1.0, 0.0, 1.0])
# The normal score of the smallest probability that floating point holds in full.
_FURTHEST = 37.5


class Ordered(Variable):
    """An order statistic of values from a family."""

    def __init__(self, family: BaseFamily, order: Order) -> None:
        self._family, self._order = family, order
        self.logarithmic, self.bounded = family.logarithmic, family.bounded
        self.moving_range = family.moving_range

    def _tails_of_one(self, params: Parameters, v: Floats) -> list[Floats]:
        return [self._family.log_tail(params, v, upper=upper) for upper in (False, True)]

    def log_density(self, params: Parameters, v: Floats) -> Floats:
        weight = self._order.log_weight(*self._tails_of_one(params, v))
        return weight + self._family.log_density(params, v)

    def log_tail(self, params: Parameters, v: Floats, *, upper: bool) -> Floats:
        below, above = self._tails_of_one(params, v)
        if upper:
            return self._order.mirrored.log_below(above, below)
        return self._order.log_below(below, above)

    def middle(self, params: Parameters) -> tuple[Floats, Floats]:
        cum_hazards = self._order.cum_hazard_of_one(np.log(_SHARES), np.log1p(-_SHARES))
        low, median, high = self._family.quantile(params, cum_hazards[:, None])
        return median, (high - low) / 2

    def upper_limit(self, params: Parameters) -> Floats:
        return self._family.upper_limit(params)

    def nodes(self, params: Parameters, s: Floats) -> tuple[Floats, Floats]:
        return self._family.nodes(params, s)


def ordered(family: BaseFamily, order: Order) -> Variable:
    """Return an order statistic of values from a family."""
    return family if order == Order() else Ordered(family, order)


class Given(Variable):
    """A known distribution. Its parameters are all zero.

    It is integrated over its quantiles, where its density is 1, so that neither an end of its range
    nor a jump in its density slows the integral much.
    """

    logarithmic = False

    def __init__(self, distribution: Distribution) -> None:
        self._distribution = distribution
        low, self._median, high = distribution.ppf(_SHARES)
        self._width = (high - low) / 2

    def log_density(self, params: Parameters, v: Floats) -> Floats:
        return np.zeros_like(v)

    def log_tail(self, params: Parameters, v: Floats, *, upper: bool) -> Floats:
        with silenced():
            return (self._distribution.logsf if upper else self._distribution.logcdf)(v)

    def middle(self, params: Parameters) -> tuple[Floats, Floats]:
        return params.centre + self._median, params.centre + self._width

    def nodes(self, params: Parameters, s: Floats) -> tuple[Floats, Floats]:
        z = np.sinh(s)
        v, inside = np.full_like(z, np.nan), np.abs(z) < _FURTHEST
        with silenced():
            v[inside] = self._distribution.from_cum_hazard(-special.log_ndtr(-z[inside]))
        return v, np.log(np.cosh(s) / np.sqrt(2 * np.pi)) - z**2 / 2

    def is_sharper(self, other: Variable, params: Parameters) -> Flags:
        """Say where its distribution function is a worse integrand than the other's would be."""
        known, width = self._distribution, other.middle(params)[1]
        if other.logarithmic:
            if known.cdf(0.0) > 1e-12:
                # The other has a kink at zero, which this one reaches.
                return np.zeros(width.size, dtype=bool)
            width = self._median * width
        ends = np.isfinite(known.high) or known.low not in (0, -np.inf)
        return self._width < width * (1 / 30 if other.bounded else 8 if ends else 1 / 4)


# The integral runs over sinh(s) widths from the middle, for s up to this.
_REACH = 16.0
_INTEGRALS_AT_ONCE = 1024


class _Integral(NamedTuple):
    """The chance that one variable is above another, or below it, over the other's density."""

    over: Variable
    own: Parameters
    other: Variable
    theirs: Parameters
    upper: bool

    def take(self, rows: Ints) -> "_Integral":
        return self._replace(own=self.own.take(rows), theirs=self.theirs.take(rows))

    def log_tail(self, theirs: Parameters, v: Floats) -> Floats:
        """Return a tail of the other family, at points on the axis of the integral."""
        if self.over.logarithmic == self.other.logarithmic:
            carried = v + (self.own.centre - theirs.centre)
        elif self.over.logarithmic:
            carried = np.exp(v + self.own.centre) - theirs.centre
        else:
            carried = np.log(np.maximum(v + self.own.centre, 1e-300)) - theirs.centre
        return self.other.log_tail(theirs, carried, upper=self.upper)

    def solve(self) -> Rule:
        def integrand(rows: Ints, s: Floats) -> Floats:
            part = self.take(rows)
            v, stretch = self.over.nodes(part.own, s)
            return self.over.log_density(part.own, v) + part.log_tail(part.theirs, v) + stretch

        reach = np.full(self.own.centre.size, _REACH)
        # The end of the other's range is a kink, past which each further digit costs far more.
        return log_integral(integrand, -reach, reach, 1e-5 if self.other.moving_range else 1e-7)

    def varied(self, rule: Rule, owns: Parameters, theirs: Parameters) -> Floats:
        """Return the log integral for each of some nearby distributions against some others.

        The nodes stay where they are, so each one is evaluated once, however often it is paired.
        """
        result = np.empty((len(owns.shape), len(theirs.shape), rule.value.size))
        for steps in np.unique(rule.steps):
            rows = np.flatnonzero(rule.steps == steps)
            part, fractions = self.take(rows), np.arange(1, steps)[:, None, None] / steps
            v, stretch = self.over.nodes(
                part.own, (rule.low + (rule.high - rule.low) * fractions)[..., rows]
            )
            density = self.over.log_density(owns.take(rows), v) + stretch
            tail = part.log_tail(theirs.take(rows), v)
            # The first of each is the middle one. Its tail moves to the density's factor, so
            # that neither factor underflows where the product matters.
            factors = (
                np.exp([density + tail[:, :1] - rule.value[rows]]),
                np.exp([tail - tail[:, :1]]),
            )
            one, two = (np.where(factor[0] < np.inf, factor[0], 0) for factor in factors)
            sums = np.einsum("nib,njb->ijb", one, two)
            result[..., rows] = np.log(sums / sums[0, 0]) + rule.value[rows]
        return result

    def log_odds(self, log: Floats) -> Floats:
        """Return the log odds that the other variable is the larger, from the log integral."""
        return (log - np.log(-np.expm1(log))) * (1 if self.upper else -1)


def _over_the_whole_line(
    positive: Variable, own: Parameters, whole: Variable, theirs: Parameters
) -> Flags:
    """Say where to integrate over a family on the whole line, when the other one is positive.

    The positive distribution has a kink at zero, so that serves only far from there.
    """
    middle, width = whole.middle(theirs)
    spread = width / (theirs.centre + middle)
    return (
        (spread > 0) & (spread < np.minimum(positive.middle(own)[1], 0.1)) & (not positive.bounded)
    )


def _over_stress(stress: Variable, x: Parameters, strength: Variable, y: Parameters) -> Flags:
    """Say where to integrate over the stress, and not over the strength."""
    if isinstance(stress, Given):
        return stress.is_sharper(strength, y)
    if isinstance(strength, Given):
        return ~strength.is_sharper(stress, x)
    if stress.logarithmic and not strength.logarithmic:
        return ~_over_the_whole_line(stress, x, strength, y)
    if strength.logarithmic and not stress.logarithmic:
        return _over_the_whole_line(strength, y, stress, x)
    # The other distribution function is smooth across the density that ends first, and if neither
    # ends, across the narrower one.
    later = stress.upper_limit(x) - strength.upper_limit(y)
    return np.where(np.isnan(later), stress.middle(x)[1] <= strength.middle(y)[1], later <= 0)


def _integrals(
    stress: Variable, x: Parameters, strength: Variable, y: Parameters, wanted: Flags
) -> Iterator[tuple[Ints, int, _Integral]]:
    """Yield rows, 1 if their integral is over the stress and otherwise -1, and the integral."""
    first = _over_stress(stress, x, strength, y)
    for sign, whole, chosen in (
        (1, _Integral(stress, x, strength, y, True), first),
        (-1, _Integral(strength, y, stress, x, True), ~first),
    ):
        if not (own := np.flatnonzero(chosen & wanted)).size:
            continue
        # Only the smaller of R and 1 - R is integrated, so that it keeps its relative accuracy.
        part = whole.take(own)
        unlikely = part.log_tail(part.theirs, part.over.middle(part.own)[0]) < -np.log(2)
        for upper in True, False:
            rows = own[unlikely == upper]
            for start in range(0, rows.size, _INTEGRALS_AT_ONCE):
                some = rows[start : start + _INTEGRALS_AT_ONCE]
                yield some, sign, whole.take(some)._replace(upper=upper)


def log_odds(stress: Variable, x: Parameters, strength: Variable, y: Parameters) -> Floats:
    """Return the log odds of P(stress < strength), integrating where no formula gives them."""
    with np.errstate(all="ignore"):
        result = stress.closed_form(x, strength, y)
        if result is None:
            result = np.full_like(x.shift, np.nan)
        if (missing := np.isnan(result) & ~np.isnan(x.shift + y.shift)).any():
            for rows, sign, integral in _integrals(stress, x, strength, y, missing):
                result[rows] = sign * integral.log_odds(integral.solve().value)
    # Far beyond the smallest float, the integral may underflow even as a logarithm.
    return np.clip(result, -1e300, 1e300)


def nearby(stress: Variable, xs: Parameters, strength: Variable, ys: Parameters) -> Floats:
    """Return the log odds for each of several stresses against each strength, by integration.

    Their parameters run along the first axis, all very near the first. No density may
    jump at a parameter.
    """
    x, y = xs.pick(0), ys.pick(0)
    result = np.full((len(xs.shape), len(ys.shape), x.centre.size), np.nan)
    with np.errstate(all="ignore"):
        fitted = ~np.isnan(x.shift + y.shift)
        for rows, sign, integral in _integrals(stress, x, strength, y, fitted):
            rule = integral.solve()
            if sign > 0:
                logs = integral.varied(rule, xs.take(rows), ys.take(rows))
            else:
                logs = integral.varied(rule, ys.take(rows), xs.take(rows)).swapaxes(0, 1)
            result[..., rows] = sign * integral.log_odds(logs)
    return result
