"""Families whose score is a straight line, in the measurement or in its logarithm.

A fitted score is then a straight line in the true one, ``fitted = slope * true - shift``. The
distribution of that slope and shift involves no parameter, so they are exact pivots.
"""

from typing import Any

import numpy as np

from ssr.data.known import scipy_stats
from ssr.data.stack import Stack
from ssr.families.base import Parameters, Pivot, Scored, Standard, Theta
from ssr.numerics import Derivatives, Floats


def location(params: Parameters) -> Floats:
    """Return where the score is zero, on the family's axis."""
    return params.centre + params.shift / params.shape


def distance(x: Parameters, y: Parameters) -> Floats:
    """Return how far the location of y lies above that of x, in units of their joint scale."""
    apart = y.centre - x.centre + y.shift / y.shape - x.shift / x.shape
    return apart / np.hypot(1 / x.shape, 1 / y.shape)


class ScorePivot(Pivot):
    """The standard distribution itself."""

    family: "Linear"

    def from_cum_hazard(self, cum_hazard: Floats) -> Floats:
        return self.family.standard.from_cum_hazard(cum_hazard)

    def errors(self, fitted: Parameters) -> tuple[Floats, Floats]:
        return fitted.shape, fitted.shift + fitted.shape * fitted.centre

    def draws(self, fitted: Parameters, slope: Floats, shift: Floats) -> Parameters:
        centre = np.broadcast_to(fitted.centre, slope.shape)
        return Parameters(fitted.shape / slope, (fitted.shift - shift) / slope, centre)


class Linear(Scored):
    """The score is ``shape * v - shift``, and the log-likelihood is concave in the two."""

    concave = linear = True
    #: The distribution's name in `scipy.stats`.
    scipy_name: str

    def no_pivot(self, *, shape_known: bool) -> None:
        return None

    def pivot(self, shape: float, *, shape_known: bool) -> Pivot:
        return ScorePivot(Scores(self.standard), 1.0)

    def transform(self, shape: Floats, centre: Floats, v: Floats) -> Floats:
        return shape * v

    def log_slope(self, shape: Floats, centre: Floats, v: Floats) -> Floats:
        return np.log(shape)

    def at_centre(self, shape: Floats, centre: Floats) -> Floats:
        return shape * centre

    def quantile(self, params: Parameters, cum_hazard: Floats) -> Floats:
        return (self.standard.from_cum_hazard(cum_hazard) + params.shift) / params.shape

    def middle(self, params: Parameters) -> tuple[Floats, Floats]:
        return params.shift / params.shape, 1 / params.shape

    def derivatives(self, theta: Theta, data: Stack) -> Derivatives:
        shape, shift = theta
        # With z = shape v - shift and n failures, the log-likelihood is n log(shape) + sum g(z),
        # where g is the standard distribution's term. Its slope is g', and its curvature is -g''.
        v, n = data.v, data.failures
        value, slope, curvature = self.standard.terms(shape * v - shift, data.e, data.a, data.b)
        # A product with ones is the quickest way to sum, for one sample and for a stack.
        moment, total = curvature * v, np.ones(len(v)).dot
        gradient, cross = [n / shape + total(slope * v), -total(slope)], -total(moment)
        information = [[n / shape**2 + total(moment * v), cross], [cross, total(curvature)]]
        return n * np.log(shape) + total(value), np.array(gradient), np.array(information)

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

    def named(self, params: Parameters) -> dict[str, Floats]:
        return {"location": location(params), "scale": self.decode(params.shape)}

    def distribution(self, params: Parameters) -> Any:
        return getattr(scipy_stats(), self.scipy_name)(*self.named(params).values())


class ShapeScale(Linear):
    """The score is ``shape * log(x / scale)``."""

    logarithmic, shape_name = True, "shape"

    def encode(self, shape: Any) -> Any:
        return shape

    def decode(self, shape: Floats) -> Floats:
        return shape

    def named(self, params: Parameters) -> dict[str, Floats]:
        return {"shape": self.decode(params.shape), "scale": np.exp(location(params))}

    def distribution(self, params: Parameters) -> Any:
        *shape, scale = self.named(params).values()
        return getattr(scipy_stats(), self.scipy_name)(*shape, scale=scale)


class Scores(LocationScale):
    """The family that is fitted to samples of standard scores."""

    def __init__(self, standard: Standard) -> None:
        self.name, self.standard = type(standard).__name__, standard
