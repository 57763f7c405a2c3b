"""The log odds of R for two fitted distributions that share no shape."""

import numpy as np

from ssr._checks import Floats, Ints
from ssr._models.family import Curve, Family
from ssr._models.laws import GAUSSIAN
from ssr._models.location_scale import distance
from ssr._models.nakagami import NAKAGAMI, below_power
from ssr._models.power import POWER
from ssr._quadrature import log_integral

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


def _across_axes(positive: Family, own: Curve, normal: Curve) -> Floats:
    """Return -1 to integrate over a positive family, and 1 to integrate over a normal one.

    The positive distribution has a kink at zero, so the normal serves only when it is far from
    there.
    """
    spread = 1 / (normal.centre * normal.shape + normal.shift)
    narrow = (spread > 0) & (spread < np.minimum(positive.middle(own)[1], 0.1))
    return np.where(narrow & (not positive.bounded), 1.0, -1.0)


def log_odds(stress: Family, x: Curve, strength: Family, y: Curve) -> Floats:
    """Return the log odds of P(stress < strength) for each pair of curves."""
    result = np.full_like(x.shift, np.nan)
    with np.errstate(all="ignore"):
        if (stress, strength) == (NAKAGAMI, POWER):
            return below_power(x, y)
        if stress is strength and getattr(stress, "law", None) is GAUSSIAN:
            return GAUSSIAN.log_odds(np.sqrt(2) * distance(x, y))
        # The other distribution function is smooth across the density that ends first, and if
        # neither ends, across the narrower one.
        excess: Floats = stress.upper_limit(x) - strength.upper_limit(y)
        excess = np.where(np.isnan(excess), stress.middle(x)[1] - strength.middle(y)[1], excess)
        if stress.logarithmic != strength.logarithmic:
            excess = (
                _across_axes(stress, x, y) if stress.logarithmic else -_across_axes(strength, y, x)
            )
        excess[np.isnan(x.shift + y.shift)] = np.nan
        for sign, (over, own, other, theirs), wanted in (
            (1, (stress, x, strength, y), excess <= 0),
            (-1, (strength, y, stress, x), excess > 0),
        ):
            chosen = np.flatnonzero(wanted)
            for start in range(0, chosen.size, _CHUNK):
                rows = chosen[start : start + _CHUNK]
                result[rows] = sign * _log_odds(over, own.take(rows), other, theirs.take(rows))
    # Far beyond the smallest float, the integral may underflow even as a logarithm.
    return np.clip(result, -1e300, 1e300)
