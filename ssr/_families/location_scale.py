"""Families whose score is a straight line, in the measurement or in its logarithm.

A fitted score is then a straight line in the true one, ``fitted = slope * true - shift``. The
distribution of that slope and shift involves no parameter, so they are exact pivots.
"""

from typing import Any

import numpy as np

from ssr._data.known import scipy_stats
from ssr._data.stack import Stack
from ssr._families.family import Parameters, Pivot, Scored
from ssr._families.standard import Standard
from ssr._families.variable import Curve
from ssr._numerics.arrays import Floats
from ssr._numerics.newton import Derivatives


def location(curve: Curve) -> Floats:
    """Return where the score is zero, on the family's axis."""
    return curve.centre + curve.shift / curve.shape


def distance(x: Curve, y: Curve) -> Floats:
    """Return how far the location of y lies above that of x, in units of their joint scale."""
    apart = y.centre - x.centre + y.shift / y.shape - x.shift / x.shape
    return apart / np.hypot(1 / x.shape, 1 / y.shape)


class ScorePivot(Pivot):
    """The standard distribution itself."""

    family: "Linear"

    def from_hazard(self, hazard: Floats) -> Floats:
        return self.family.standard.from_hazard(hazard)

    def errors(self, fitted: Curve) -> tuple[Floats, Floats]:
        return fitted.shape, fitted.shift + fitted.shape * fitted.centre

    def candidates(self, fitted: Curve, slope: Floats, shift: Floats) -> Curve:
        centre = np.broadcast_to(fitted.centre, slope.shape)
        return Curve(fitted.shape / slope, (fitted.shift - shift) / slope, centre)


class Linear(Scored):
    """The score is ``shape * v - shift``, and the log-likelihood is concave in the two."""

    concave = linear = True
    #: The distribution's name in `scipy.stats`.
    scipy_name: str

    def no_pivot(self, *, shape_known: bool) -> None:
        return None

    def pivot(self, shape: float, *, shape_known: bool) -> Pivot:
        return ScorePivot(Scores(self.standard), 1.0)

    def stretch(self, shape: Floats, centre: Floats, v: Floats) -> Floats:
        return shape * v

    def log_slope(self, shape: Floats, centre: Floats, v: Floats) -> Floats:
        return np.log(shape)

    def at_centre(self, shape: Floats, centre: Floats) -> Floats:
        return shape * centre

    def quantile(self, curve: Curve, hazard: Floats) -> Floats:
        return (self.standard.from_hazard(hazard) + curve.shift) / curve.shape

    def middle(self, curve: Curve) -> tuple[Floats, Floats]:
        return curve.shift / curve.shape, 1 / curve.shape

    def derivatives(self, theta: Parameters, data: Stack) -> Derivatives:
        shape, shift = theta
        # With z = shape v - shift and n failures, the log-likelihood is n log(shape) + sum g(z),
        # where g is the standard distribution's term. Its slope is g', and its bend is -g''.
        v, n = data.v, data.failures
        value, slope, bend = self.standard.terms(shape * v - shift, data.e, data.a, data.b)
        moment = bend * v
        gradient = [n / shape + (slope * v).sum(0), -slope.sum(0)]
        cross = -moment.sum(0)
        information = [[n / shape**2 + (moment * v).sum(0), cross], [cross, bend.sum(0)]]
        return n * np.log(shape) + value.sum(0), np.array(gradient), np.array(information)

    def first_shape(self, sides: list[Stack]) -> Floats:
        squares = sum((side.v**2).sum(0) for side in sides)
        return self.standard.spread * np.sqrt(sum(len(side.v) for side in sides) / squares)


class LocationScale(Linear):
    """The score is ``(x - location) / scale``. The solver's shape is one over the scale."""

    logarithmic, shape_name = False, "scale"

    def encode(self, shape: Any) -> Any:
        return 1 / shape

    def decode(self, shape: Floats) -> Floats:
        return 1 / shape

    def parameters(self, curve: Curve) -> dict[str, Floats]:
        return {"location": location(curve), "scale": self.decode(curve.shape)}

    def distribution(self, curve: Curve) -> Any:
        return getattr(scipy_stats(), self.scipy_name)(*self.parameters(curve).values())


class ShapeScale(Linear):
    """The score is ``shape * log(x / scale)``."""

    logarithmic, shape_name = True, "shape"

    def encode(self, shape: Any) -> Any:
        return shape

    def decode(self, shape: Floats) -> Floats:
        return shape

    def parameters(self, curve: Curve) -> dict[str, Floats]:
        return {"shape": self.decode(curve.shape), "scale": np.exp(location(curve))}

    def distribution(self, curve: Curve) -> Any:
        *shape, scale = self.parameters(curve).values()
        return getattr(scipy_stats(), self.scipy_name)(*shape, scale=scale)


class Scores(LocationScale):
    """The family that is fitted to samples of standard scores."""

    def __init__(self, standard: Standard) -> None:
        self.name, self.standard = type(standard).__name__, standard
