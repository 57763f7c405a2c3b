"""The log odds of R for any two fitted distributions."""

import numpy as np

from ssr._families.family import Curve, Family
from ssr._numerics.arrays import Flags, Floats, Ints
from ssr._numerics.quadrature import log_integral

# The integral runs over sinh(s) widths from the middle, for s up to this.
_REACH = 16.0
_CHUNK = 1024


def _log_odds(over: Family, own: Curve, other: Family, theirs: Curve) -> Floats:
    """Return the log odds that the other variable is the larger, by integrating over the first."""
    middle, _ = over.middle(own)

    def across(v: Floats, at: Ints | slice) -> Floats:
        """Carry points from the first family's axis to the other's."""
        if over.logarithmic == other.logarithmic:
            return v + (own.centre - theirs.centre)[at]
        u = v + own.centre[at]
        carried = np.exp(u) if over.logarithmic else np.log(np.maximum(u, 1e-300))
        return carried - theirs.centre[at]

    def smaller_tail(chosen: Ints, upper: bool) -> Floats:
        def integrand(rows: Ints, s: Floats) -> Floats:
            at = chosen[rows]
            v, stretch = over.nodes(own.take(at), s)
            tail = other.log_tail(theirs.take(at), across(v, at), upper=upper)
            return over.log_density(own.take(at), v) + tail + stretch

        reach = np.full(chosen.size, _REACH)
        return log_integral(integrand, -reach, reach)

    # Only the smaller of R and 1 - R is integrated, so that it keeps its relative accuracy.
    unlikely = other.log_tail(theirs, across(middle, slice(None)), upper=True) < -np.log(2)
    result = np.empty_like(middle)
    for upper in (True, False):
        chosen = np.flatnonzero(unlikely == upper)
        if chosen.size:
            log = smaller_tail(chosen, upper)
            result[chosen] = (log - np.log(-np.expm1(log))) * (1 if upper else -1)
    return result


def _over_the_whole_line(positive: Family, own: Curve, whole: Family, theirs: Curve) -> Flags:
    """Say where to integrate over a family on the whole line, when the other one is positive.

    The positive distribution has a kink at zero, so that serves only far from there.
    """
    middle, width = whole.middle(theirs)
    spread = width / (theirs.centre + middle)
    return (
        (spread > 0) & (spread < np.minimum(positive.middle(own)[1], 0.1)) & (not positive.bounded)
    )


def _over_stress(stress: Family, x: Curve, strength: Family, y: Curve) -> Flags:
    """Say where to integrate over the stress, and not over the strength."""
    if stress.logarithmic and not strength.logarithmic:
        return ~_over_the_whole_line(stress, x, strength, y)
    if strength.logarithmic and not stress.logarithmic:
        return _over_the_whole_line(strength, y, stress, x)
    # The other distribution function is smooth across the density that ends first, and if neither
    # ends, across the narrower one.
    later = stress.upper_limit(x) - strength.upper_limit(y)
    return np.where(np.isnan(later), stress.middle(x)[1] <= strength.middle(y)[1], later <= 0)


def log_odds(stress: Family, x: Curve, strength: Family, y: Curve) -> Floats:
    """Return the log odds of P(stress < strength), integrating where no formula gives them."""
    with np.errstate(all="ignore"):
        result = stress.closed_form(x, strength, y)
        if result is None:
            result = np.full_like(x.shift, np.nan)
        if (missing := np.isnan(result) & ~np.isnan(x.shift + y.shift)).any():
            first = _over_stress(stress, x, strength, y)
            for sign, (over, own, other, theirs), wanted in (
                (1, (stress, x, strength, y), first),
                (-1, (strength, y, stress, x), ~first),
            ):
                chosen = np.flatnonzero(wanted & missing)
                for start in range(0, chosen.size, _CHUNK):
                    rows = chosen[start : start + _CHUNK]
                    result[rows] = sign * _log_odds(over, own.take(rows), other, theirs.take(rows))
    # Far beyond the smallest float, the integral may underflow even as a logarithm.
    return np.clip(result, -1e300, 1e300)
