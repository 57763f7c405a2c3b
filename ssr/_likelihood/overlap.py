"""The log odds of R for any two distributions."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ssr._families.variable import Curve, Variable
from ssr._likelihood.deciding import Given
from ssr._numerics.arrays import Flags, Floats, Ints
from ssr._numerics.quadrature import Rule, log_integral

# The integral runs over sinh(s) widths from the middle, for s up to this.
_REACH = 16.0
_INTEGRALS_AT_ONCE = 1024


class _Integral(NamedTuple):
    """The chance that one variable is above another, or below it, over the other's density."""

    over: Variable
    own: Curve
    other: Variable
    theirs: Curve
    upper: bool

    def take(self, rows: Ints) -> "_Integral":
        return self._replace(own=self.own.take(rows), theirs=self.theirs.take(rows))

    def log_tail(self, theirs: Curve, v: Floats) -> Floats:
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

    def varied(self, rule: Rule, owns: Curve, theirs: Curve) -> Floats:
        """Return the log integral for each of some nearby curves against each of some others.

        The nodes stay where they are, so each curve is evaluated once, however often it is paired.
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
            # The first curves are the middle ones. Their tail moves to the density's factor, so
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


def _over_the_whole_line(positive: Variable, own: Curve, whole: Variable, theirs: Curve) -> Flags:
    """Say where to integrate over a family on the whole line, when the other one is positive.

    The positive distribution has a kink at zero, so that serves only far from there.
    """
    middle, width = whole.middle(theirs)
    spread = width / (theirs.centre + middle)
    return (
        (spread > 0) & (spread < np.minimum(positive.middle(own)[1], 0.1)) & (not positive.bounded)
    )


def _over_stress(stress: Variable, x: Curve, strength: Variable, y: Curve) -> Flags:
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
    stress: Variable, x: Curve, strength: Variable, y: Curve, wanted: Flags
) -> Iterator[tuple[Ints, int, _Integral]]:
    """Yield rows, 1 if their integral is over the stress and otherwise -1, and the integral."""
    first = _over_stress(stress, x, strength, y)
    for sign, whole, chosen in (
        (1, _Integral(stress, x, strength, y, True), first),
        (-1, _Integral(strength, y, stress, x, True), ~first),
    ):
        if not (candidates := np.flatnonzero(chosen & wanted)).size:
            continue
        # Only the smaller of R and 1 - R is integrated, so that it keeps its relative accuracy.
        part = whole.take(candidates)
        unlikely = part.log_tail(part.theirs, part.over.middle(part.own)[0]) < -np.log(2)
        for upper in True, False:
            rows = candidates[unlikely == upper]
            for start in range(0, rows.size, _INTEGRALS_AT_ONCE):
                some = rows[start : start + _INTEGRALS_AT_ONCE]
                yield some, sign, whole.take(some)._replace(upper=upper)


def log_odds(stress: Variable, x: Curve, strength: Variable, y: Curve) -> Floats:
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


def nearby(stress: Variable, xs: Curve, strength: Variable, ys: Curve) -> Floats:
    """Return the log odds for each curve of stress against each of strength, by integration.

    The curves run along the first axis, all very near the first. No density may jump at a
    parameter.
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
