"""The Weibull family, its inverse, the exponential and the Gumbel."""

from ssr._families.location_scale import LocationScale, ShapeScale
from ssr._families.standard import MAXIMUM, MINIMUM
from ssr._families.variable import Curve
from ssr._numerics.arrays import Floats


class Weibull(ShapeScale):
    """1 - F = exp(-(x / scale)^shape)."""

    name, scipy_name, standard = "weibull", "weibull_min", MINIMUM


class InverseWeibull(ShapeScale):
    """F = exp(-(scale / x)^shape)."""

    name, scipy_name, standard = "inverse_weibull", "invweibull", MAXIMUM


class Exponential(Weibull):
    """The Weibull family with shape 1."""

    name, scipy_name, known_shape = "exponential", "expon", 1.0

    def parameters(self, curve: Curve) -> dict[str, Floats]:
        return {"scale": super().parameters(curve)["scale"]}


class Gumbel(LocationScale):
    """F = exp(-exp(-(x - location) / scale))."""

    name, scipy_name, standard = "gumbel", "gumbel_r", MAXIMUM
