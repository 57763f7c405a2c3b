"""The load or strength that decides, where it is an order statistic or a known distribution."""

import numpy as np
from scipy import special

from ssr._data.known import Distribution
from ssr._families.family import BaseFamily
from ssr._families.variable import Curve, Variable
from ssr._numerics.arrays import Flags, Floats
from ssr._numerics.order import Order
from ssr._numerics.warning import silenced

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

    def _tails_of_one(self, curve: Curve, v: Floats) -> list[Floats]:
        return [self._family.log_tail(curve, v, upper=upper) for upper in (False, True)]

    def log_density(self, curve: Curve, v: Floats) -> Floats:
        weight = self._order.log_weight(*self._tails_of_one(curve, v))
        return weight + self._family.log_density(curve, v)

    def log_tail(self, curve: Curve, v: Floats, *, upper: bool) -> Floats:
        below, above = self._tails_of_one(curve, v)
        if upper:
            return self._order.mirrored.log_below(above, below)
        return self._order.log_below(below, above)

    def middle(self, curve: Curve) -> tuple[Floats, Floats]:
        hazards = self._order.hazard_of_one(np.log(_SHARES), np.log1p(-_SHARES))
        low, median, high = self._family.quantile(curve, hazards[:, None])
        return median, (high - low) / 2

    def upper_limit(self, curve: Curve) -> Floats:
        return self._family.upper_limit(curve)

    def nodes(self, curve: Curve, s: Floats) -> tuple[Floats, Floats]:
        return self._family.nodes(curve, s)


def ordered(family: BaseFamily, order: Order) -> Variable:
    """Return an order statistic of values from a family."""
    return family if order == Order() else Ordered(family, order)


class Given(Variable):
    """A known distribution. Its curves are all zero.

    It is integrated over its quantiles, where its density is 1, so that neither an end of its range
    nor a jump in its density slows the integral much.
    """

    logarithmic = False

    def __init__(self, distribution: Distribution) -> None:
        self._distribution = distribution
        low, self._median, high = distribution.ppf(_SHARES)
        self._width = (high - low) / 2

    def log_density(self, curve: Curve, v: Floats) -> Floats:
        return np.zeros_like(v)

    def log_tail(self, curve: Curve, v: Floats, *, upper: bool) -> Floats:
        with silenced():
            return (self._distribution.logsf if upper else self._distribution.logcdf)(v)

    def middle(self, curve: Curve) -> tuple[Floats, Floats]:
        return curve.centre + self._median, curve.centre + self._width

    def nodes(self, curve: Curve, s: Floats) -> tuple[Floats, Floats]:
        z = np.sinh(s)
        v, inside = np.full_like(z, np.nan), np.abs(z) < _FURTHEST
        with silenced():
            v[inside] = self._distribution.from_hazard(-special.log_ndtr(-z[inside]))
        return v, np.log(np.cosh(s) / np.sqrt(2 * np.pi)) - z**2 / 2

    def is_sharper(self, other: Variable, curve: Curve) -> Flags:
        """Say where its distribution function is a worse integrand than the other's would be."""
        known, width = self._distribution, other.middle(curve)[1]
        if other.logarithmic:
            if known.cdf(0.0) > 1e-12:
                # The other has a kink at zero, which this one reaches.
                return np.zeros(width.size, dtype=bool)
            width = self._median * width
        ends = np.isfinite(known.high) or known.low not in (0, -np.inf)
        return self._width < width * (1 / 30 if other.bounded else 8 if ends else 1 / 4)
