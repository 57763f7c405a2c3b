"""The power-function distribution, F = (x / scale)^shape up to the scale."""

from typing import Any

import numpy as np

from ssr._checks import Floats
from ssr._distribution import scipy_stats
from ssr._models import laws
from ssr._models.family import Curve, Data
from ssr._models.location_scale import LocationScale


class Power(LocationScale):
    """A location-scale family whose range ends at a parameter.

    The centre is the largest value, so that the range holds the data just when the shift is zero or
    more. The likelihood is concave, and its maximum often lies on that boundary.
    """

    bounded = True

    def __init__(self, name: str, *, logarithmic: bool = True) -> None:
        super().__init__(name, laws.BOUNDED, logarithmic=logarithmic)

    def estimate(self, data: Data) -> Floats:
        # For a simple sample this is the estimate itself.
        shape = np.where(data.varied & (data.failures > 0), -len(data.v) / data.v.sum(0), np.nan)
        if data.a is None and data.b is None:
            return np.array([shape, 0 * shape])
        # If the largest value is known to have a larger one beside it, the boundary is impossible.
        possible = np.isfinite(self.derivatives(shape, 0 * shape, data)[0])
        found = self.climb(data, np.where(possible, [shape, 0 * shape], np.nan), slice(1))
        # By concavity, that is the maximum unless the likelihood rises on leaving the boundary.
        settled = self.derivatives(found[0], found[1], data)[1][1] <= 0
        start = np.where(settled, np.nan, [shape, np.full_like(shape, 1 / len(data.v))])
        return np.where(settled, found, self.climb(data, start))

    def upper_limit(self, curve: Curve) -> Floats:
        return curve.centre + curve.shift / curve.shape

    def nodes(self, curve: Curve, s: Floats) -> tuple[Floats, Floats]:
        depth = np.sinh(s)
        return (curve.shift - np.exp(depth)) / curve.shape, depth + np.log(np.cosh(s) / curve.shape)

    def log_tail(self, curve: Curve, v: Floats, *, upper: bool) -> Floats:
        z = np.minimum(self.score(curve, v), 0)
        return self.law.above(z)[0] if upper else z

    def middle(self, curve: Curve) -> tuple[Floats, Floats]:
        return (curve.shift - np.log(2)) / curve.shape, 1 / curve.shape

    def distribution(self, **parameters: Any) -> Any:
        return scipy_stats().powerlaw(parameters["shape"], scale=parameters["scale"])


POWER = Power("power")
