"""The power-function distribution of Chapter 7, F = (x / scale)^shape up to the scale."""

from types import MappingProxyType

import numpy as np

from ssr.data.stack import Stack
from ssr.families.base import Parameters, Pivot, Standard, Terms
from ssr.families.location_scale import ScorePivot, ShapeScale, location
from ssr.numerics import Floats


class Bounded(Standard):
    """Minus a standard exponential variable: F = exp(z), up to z = 0."""

    spread = 1.0

    def density(self, z: Floats) -> Terms:
        # The family that uses this keeps z at or below 0.
        return z, np.ones_like(z), np.zeros_like(z)

    below = density

    def above(self, z: Floats) -> Terms:
        odds = 1 / np.expm1(-z)
        return np.log(-np.expm1(z)), -odds, odds * (1 + odds)

    def terms(self, z: Floats, e: Floats | None, a: Floats | None, b: Floats | None) -> Terms:
        power = (1.0 if e is None else e) + (0.0 if a is None else a) + np.zeros_like(z)
        if b is None:
            return power * z, power, np.zeros_like(power)
        # At the boundary 1 - F is 0, which is harmless where its exponent is 0 too.
        value, slope, curvature = self.above(np.where(b == 0, -1, z))
        return power * z + b * value, power + b * slope, b * curvature

    def from_cum_hazard(self, cum_hazard: Floats) -> Floats:
        return np.log(-np.expm1(-cum_hazard))

    def shift(self, z: Floats) -> Floats:
        return z.max(0)


class Power(ShapeScale):
    """A location-scale family whose range ends at a parameter.

    The centre is the largest value, so that the range holds the data just when the shift is zero or
    more. The likelihood is concave, and its maximum often lies on that boundary.
    """

    name, scipy_name, standard = "power", "powerlaw", Bounded()
    bounded, linear = True, False
    refuses = MappingProxyType(
        {
            "records": "the likelihood is infinite at the largest record",
            "interval": "intervals do not show where its range ends",
        }
    )

    def pivot(self, shape: float, *, shape_known: bool) -> Pivot:
        return ScorePivot(_PowerScores(), 1.0)

    def estimate(self, data: Stack) -> Floats:
        # For a simple sample this is the estimate itself.
        shape = np.where(data.varied & (data.failures > 0), -len(data.v) / data.v.sum(0), np.nan)
        if data.a is None and data.b is None:
            return np.array([shape, np.zeros_like(shape)])
        # If the largest value is known to have a larger one beside it, the boundary is impossible.
        possible = np.isfinite(self.derivatives((shape, np.zeros_like(shape)), data)[0])
        found = self.climb(
            data, np.where(possible, [shape, np.zeros_like(shape)], np.nan), slice(1)
        )
        # By concavity, that is the maximum unless the likelihood rises on leaving the boundary.
        settled = self.derivatives(found, data)[1][1] <= 0
        start = np.where(settled, np.nan, [shape, np.full_like(shape, 1 / len(data.v))])
        return np.where(settled, found, self.climb(data, start))

    def upper_limit(self, params: Parameters) -> Floats:
        return location(params)

    def nodes(self, params: Parameters, s: Floats) -> tuple[Floats, Floats]:
        depth = np.sinh(s)
        return (params.shift - np.exp(depth)) / params.shape, depth + np.log(
            np.cosh(s) / params.shape
        )

    def log_tail(self, params: Parameters, v: Floats, *, upper: bool) -> Floats:
        z = np.minimum(self.score(params, v), 0)
        return self.standard.above(z)[0] if upper else z

    def middle(self, params: Parameters) -> tuple[Floats, Floats]:
        return (params.shift - np.log(2)) / params.shape, 1 / params.shape


class _PowerScores(Power):
    """The family that is fitted to samples of standard scores."""

    logarithmic = False
