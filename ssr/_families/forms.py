"""The general exponential and inverse exponential forms of Mokhlis, Ibrahim and Gharieb (2017)."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from ssr._data.stack import Stack
from ssr._families.family import Parameters, Pivot, Scored
from ssr._families.location_scale import ScorePivot, Scores
from ssr._families.variable import Curve
from ssr._numerics.arrays import Floats
from ssr._numerics.newton import Derivatives

# The step of the central differences in log c.
_C_STEP = 3e-3
# Halvings that narrow the logarithms of all floats down to rounding error.
_HALVINGS = 64
_LOWEST, _HIGHEST = np.log([np.finfo(float).tiny, np.finfo(float).max / 2])
_SEARCH = np.arange(-8.0, 8.5, 1.0)


class Form(Scored):
    """A family whose score is log g(x; c), or minus that, less a shift. It solves for log c.

    The standard distribution is `MINIMUM` if g rises, and `MAXIMUM` if it falls.
    """

    logarithmic, shape_name, concave = True, "shape", False

    @abstractmethod
    def _log_g(self, log_x: Floats, log_c: Floats) -> Floats:
        """Return log g."""

    @abstractmethod
    def _log_elasticity(self, log_x: Floats, log_c: Floats) -> Floats:
        """Return the logarithm of |d log g / d log x|."""

    def _in_scipy(self, c: Floats, log_rate: Floats) -> Any:
        """Return SciPy's own distribution, or None if it has none that keeps its digits here."""
        return None

    def encode(self, shape: Any) -> Any:
        return np.log(shape)

    def decode(self, shape: Floats) -> Floats:
        return np.exp(shape)

    def at_centre(self, shape: Floats, centre: Floats) -> Floats:
        return self.standard.sign * self._log_g(centre, shape)

    def stretch(self, shape: Floats, centre: Floats, v: Floats) -> Floats:
        return self.standard.sign * self._log_g(centre + v, shape) - self.at_centre(shape, centre)

    def log_slope(self, shape: Floats, centre: Floats, v: Floats) -> Floats:
        return self._log_elasticity(centre + v, shape)

    def _jacobian(self, shape: Floats, data: Stack) -> Floats:
        return data.over_failures(self.log_slope(shape, data.centre, data.v))

    def quantile(self, curve: Curve, hazard: Floats) -> Floats:
        with np.errstate(all="ignore"):
            goal, step = self.standard.from_hazard(hazard), (_HIGHEST - _LOWEST) / 4
            v = (_LOWEST + _HIGHEST) / 2 - curve.centre + 0 * goal
            for _ in range(_HALVINGS):
                v, step = np.where(self.any_score(curve, v) < goal, v + step, v - step), step / 2
        return v

    def log_tail(self, curve: Curve, v: Floats, *, upper: bool) -> Floats:
        # A user's g may be defined on part of the axis only.
        z = self.any_score(curve, v).clip(-1e300, 1e300) + 0 * curve.shift
        return (self.standard.above if upper else self.standard.below)(z)[0]

    def middle(self, curve: Curve) -> tuple[Floats, Floats]:
        zero = np.zeros_like(curve.centre)
        return zero, np.exp(-self.log_slope(curve.shape, curve.centre, zero))

    def no_pivot(self, *, shape_known: bool) -> str | None:
        if shape_known:
            return None
        return (
            f"{self.name} has a pivot only with a known shape, or a common one and simple samples"
        )

    def pivot(self, shape: float, *, shape_known: bool) -> Pivot:
        return ScorePivot(Scores(self.standard), 1.0)

    def derivatives(self, theta: Parameters, data: Stack) -> Derivatives:
        shape, shift = theta

        def differences(function: Callable[[Floats], Floats]) -> tuple[Floats, Floats, Floats]:
            a, b, c, d, e = (function(shape + step * _C_STEP) for step in range(-2, 3))
            first, second = 8 * (d - b) - (e - a), 16 * (b + d) - (a + e) - 30 * c
            return c, first / (12 * _C_STEP), second / (12 * _C_STEP**2)

        def likelihood(shape: Floats) -> Floats:
            z = self.stretch(shape, data.centre, data.v) - shift
            value, slope, bend = (part.sum(0) for part in self.standard.terms(z, *data.exponents))
            return np.array([value + self._jacobian(shape, data), slope, bend])

        (value, slope, bend), (rise, cross, _), (curve, _, _) = differences(likelihood)
        return value, np.array([rise, -slope]), np.array([[-curve, cross], [cross, bend]])

    def _search(self, centre: Floats) -> Floats:
        """Return values of log c to try: c may be a pure number, a rate or a scale."""
        return np.concatenate([_SEARCH[:, None] + power * centre for power in (0, -1, 1)])

    def _rough_likelihood(self, shape: Floats, data: Stack) -> Floats:
        z = self.stretch(shape, data.centre, data.v)
        value = self.standard.terms(z - self.standard.shift(z), *data.exponents)[0].sum(0)
        return value + self._jacobian(shape, data)

    def first_shape(self, sides: list[Stack]) -> Floats:
        grid = self._search(np.mean([side.centre for side in sides], axis=0))
        values = np.array([sum(self._rough_likelihood(c, side) for side in sides) for c in grid])
        best = np.where(np.isfinite(values), values, -np.inf).argmax(0)
        return grid[best, np.arange(best.size)]

    def check(self, name: str, data: Stack, shape: float | None) -> None:
        grid = self._search(data.centre) if shape is None else [self.encode(shape)]
        with np.errstate(all="ignore"):
            for c in grid:
                if np.isfinite(self._rough_likelihood(c, data)).all():
                    return
        direction, other = (
            ("rise", "InverseExponentialForm")
            if self.standard.sign > 0
            else ("fall", "ExponentialForm")
        )
        raise ValueError(
            f"The model {self.name} cannot describe {name}: g(x, c) must be finite and positive, "
            f"and must {direction} with x, at every value. If g runs the other way, use "
            f"ssr.{other}. If it overflows, change the unit."
        )

    def _log_rate(self, curve: Curve) -> Floats:
        return -self.standard.sign * (curve.shift + self.at_centre(curve.shape, curve.centre))

    def parameters(self, curve: Curve) -> dict[str, Floats]:
        return {"shape": np.exp(curve.shape), "rate": np.exp(self._log_rate(curve))}

    def distribution(self, curve: Curve) -> Any:
        # This import loads `scipy.stats`, which is slow.
        from ssr._families.from_score import FromScore

        named = self._in_scipy(np.exp(curve.shape), self._log_rate(curve))
        return FromScore(self, a=0, name=self.name)(*curve) if named is None else named
