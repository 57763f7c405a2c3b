"""Families whose score is a straight line: the Weibull, its inverse and the exponential."""

from typing import Any

import numpy as np

from ssr._checks import Floats
from ssr._distribution import scipy_stats
from ssr._models import laws
from ssr._models.family import Curve, Data, Scored
from ssr._newton import Derivatives
from ssr._quadrature import summer


def distance(x: Curve, y: Curve) -> Floats:
    """Return how far the location of y lies above that of x, in units of their joint scale."""
    apart = y.centre - x.centre + y.shift / y.shape - x.shift / x.shape
    return apart / np.hypot(1 / x.shape, 1 / y.shape)


class LocationScale(Scored):
    """The score is ``shape * v - shift``, and the log-likelihood is concave in the two."""

    concave = True

    def __init__(self, name: str, law: laws.Law, *, logarithmic: bool = True) -> None:
        self.name, self.law, self.logarithmic = name, law, logarithmic

    def encode(self, shape: Any) -> Any:
        return shape

    def decode(self, shape: Floats) -> Floats:
        return shape

    def stretch(self, shape: Floats, centre: Floats, v: Floats) -> Floats:
        return shape * v

    def log_slope(self, shape: Floats, centre: Floats, v: Floats) -> Floats:
        return np.log(shape)

    def at_centre(self, shape: Floats, centre: Floats) -> Floats:
        return shape * centre

    def middle(self, curve: Curve) -> tuple[Floats, Floats]:
        return curve.shift / curve.shape, 1 / curve.shape

    def derivatives(self, shape: Floats, shift: Floats, data: Data) -> Derivatives:
        v, count = data.v, data.failures
        z = shape * v
        z -= shift
        value, slope, bend = self.law.terms(z, data.e, data.a, data.b)
        moment, total, per_shape = bend * v, summer(len(v)), count / shape
        cross = -total(moment)
        moment *= v
        parts = np.array(
            [
                count * np.log(shape) + total(value),
                per_shape + total(slope * v),
                -total(slope),
                per_shape / shape + total(moment),
                cross,
                cross,
                total(bend),
            ]
        )
        return parts[0], parts[1:3], parts[3:].reshape(2, 2, -1)

    def first_shape(self, sides: list[Data]) -> Floats:
        squares = sum(summer(len(side.v))(side.v**2) for side in sides)
        return self.law.spread * np.sqrt(sum(len(side.v) for side in sides) / squares)

    def parameters(self, curve: Curve) -> dict[str, Floats]:
        return {"shape": curve.shape, "scale": np.exp(curve.centre + curve.shift / curve.shape)}

    def distribution(self, **parameters: Any) -> Any:
        kind = "weibull_min" if self.law is laws.MINIMUM else "invweibull"
        return getattr(scipy_stats(), kind)(parameters["shape"], scale=parameters["scale"])


class Exponential(LocationScale):
    """The Weibull family with shape 1."""

    known_shape = 1.0

    def parameters(self, curve: Curve) -> dict[str, Floats]:
        return {"scale": super().parameters(curve)["scale"]}

    def distribution(self, **parameters: Any) -> Any:
        return scipy_stats().expon(**parameters)


EXPONENTIAL = Exponential("exponential", laws.MINIMUM)
WEIBULL = LocationScale("weibull", laws.MINIMUM)
INVERSE_WEIBULL = LocationScale("inverse_weibull", laws.MAXIMUM)
