"""The Weibull family, its inverse, the exponential and the Gumbel."""

import numpy as np

from ssr.families.base import Parameters, Standard, Terms, mirror
from ssr.families.location_scale import LocationScale, ShapeScale
from ssr.numerics import Floats, log_sum


class GumbelMinimum(Standard):
    """The logarithm of a standard exponential variable: 1 - F = exp(-exp(z))."""

    spread, sign = np.pi / np.sqrt(6), 1
    gamma_schemes = ("simple", "censored", "records")

    def density(self, z: Floats) -> Terms:
        w = np.exp(z)
        return z - w, 1 - w, w

    def below(self, z: Floats) -> Terms:
        safe = np.clip(z, -700, 700)
        w = np.exp(safe)
        cdf = -np.expm1(-w)
        ratio = w / cdf
        slope = ratio * (1 - cdf)
        return np.log(cdf) + np.minimum(z - safe, 0), slope, slope * (ratio - 1)

    def above(self, z: Floats) -> Terms:
        w = np.exp(np.minimum(z, 700))
        return -w, -w, w

    def from_cum_hazard(self, cum_hazard: Floats) -> Floats:
        return np.log(cum_hazard)

    def shift(self, z: Floats) -> Floats:
        return log_sum(z) - np.log(len(z))


class GumbelMaximum(Standard):
    """The mirror image of `GumbelMinimum`: F = exp(-exp(-z))."""

    spread, sign = GumbelMinimum.spread, -1
    gamma_schemes = ("simple",)

    def density(self, z: Floats) -> Terms:
        w = np.exp(-z)
        return -z - w, w - 1, w

    def below(self, z: Floats) -> Terms:
        return mirror(MINIMUM.above(-z))

    def above(self, z: Floats) -> Terms:
        return mirror(MINIMUM.below(-z))

    def from_cum_hazard(self, cum_hazard: Floats) -> Floats:
        # Past 30, -log F equals 1 - F to within rounding.
        near = np.minimum(cum_hazard, 30)
        log_cdf = np.where(near < 1, np.log(-np.expm1(-near)), np.log1p(-np.exp(-near.clip(1))))
        return -np.log(-log_cdf) + (cum_hazard - near)

    def shift(self, z: Floats) -> Floats:
        return -MINIMUM.shift(-z)


MINIMUM, MAXIMUM = GumbelMinimum(), GumbelMaximum()


class Weibull(ShapeScale):
    """1 - F = exp(-(x / scale)^shape)."""

    name, scipy_name, standard = "weibull", "weibull_min", MINIMUM


class InverseWeibull(ShapeScale):
    """F = exp(-(scale / x)^shape)."""

    name, scipy_name, standard = "inverse_weibull", "invweibull", MAXIMUM


class Exponential(Weibull):
    """The Weibull family with shape 1."""

    name, scipy_name, known_shape = "exponential", "expon", 1.0

    def named(self, params: Parameters) -> dict[str, Floats]:
        return {"scale": super().named(params)["scale"]}


class Gumbel(LocationScale):
    """F = exp(-exp(-(x - location) / scale))."""

    name, scipy_name, standard = "gumbel", "gumbel_r", MAXIMUM
