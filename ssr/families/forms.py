"""The general exponential and inverse exponential forms of Chapter 3.

They are those of Mokhlis, Ibrahim and Gharieb (2017). Their posterior and the pivot in their
spacings are in `papers/general_forms.py`.
"""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
from scipy import special

from ssr import numerics
from ssr.data.known import scipy_stats
from ssr.data.stack import Stack
from ssr.families.base import Parameters, Pivot, Scored, Theta
from ssr.families.location_scale import ScorePivot, Scores
from ssr.families.weibull import MAXIMUM, MINIMUM
from ssr.numerics import Derivatives, Floats

# The step of the central differences in log c.
_C_STEP = 3e-3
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

    def transform(self, shape: Floats, centre: Floats, v: Floats) -> Floats:
        return self.standard.sign * self._log_g(centre + v, shape) - self.at_centre(shape, centre)

    def log_slope(self, shape: Floats, centre: Floats, v: Floats) -> Floats:
        return self._log_elasticity(centre + v, shape)

    def _jacobian(self, shape: Floats, data: Stack) -> Floats:
        return data.over_failures(self.log_slope(shape, data.centre, data.v))

    def quantile(self, params: Parameters, cum_hazard: Floats) -> Floats:
        with np.errstate(all="ignore"):
            goal = self.standard.from_cum_hazard(cum_hazard)
        middle, reach = (_LOWEST + _HIGHEST) / 2 - params.centre, (_HIGHEST - _LOWEST) / 2
        return numerics.bisect(lambda v: self.any_score(params, v) < goal, middle, reach)

    def log_tail(self, params: Parameters, v: Floats, *, upper: bool) -> Floats:
        # A user's g may be defined on part of the axis only.
        z = np.where(np.isnan(params.shift), np.nan, self.any_score(params, v).clip(-1e300, 1e300))
        return (self.standard.above if upper else self.standard.below)(z)[0]

    def middle(self, params: Parameters) -> tuple[Floats, Floats]:
        zero = np.zeros_like(params.centre)
        return zero, np.exp(-self.log_slope(params.shape, params.centre, zero))

    def no_pivot(self, *, shape_known: bool) -> str | None:
        if shape_known:
            return None
        return (
            f"{self.name} has a pivot only with a known shape, or a common one and simple samples"
        )

    def pivot(self, shape: float, *, shape_known: bool) -> Pivot:
        return ScorePivot(Scores(self.standard), 1.0)

    def derivatives(self, theta: Theta, data: Stack) -> Derivatives:
        shape, shift = theta

        def likelihood(shape: Floats) -> Floats:
            z = self.transform(shape, data.centre, data.v) - shift
            value, slope, curvature = (
                part.sum(0) for part in self.standard.terms(z, *data.exponents)
            )
            return np.array([value + self._jacobian(shape, data), slope, curvature])

        # Richardson's extrapolation, from one step and from two.
        a, b, c, d, e = (likelihood(shape + step * _C_STEP) for step in range(-2, 3))
        near, far = numerics.central(b, c, d, _C_STEP), numerics.central(a, c, e, 2 * _C_STEP)
        (rise, cross, _), (in_shape, _, _) = (4 * np.array(near) - far) / 3
        return c[0], np.array([rise, -c[1]]), np.array([[in_shape, cross], [cross, c[2]]])

    def _search(self, centre: Floats) -> Floats:
        """Return values of log c to try: c may be a pure number, a rate or a scale."""
        return np.concatenate([_SEARCH[:, None] + power * centre for power in (0, -1, 1)])

    def _rough_likelihood(self, shape: Floats, data: Stack) -> Floats:
        z = self.transform(shape, data.centre, data.v)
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

    def _log_rate(self, params: Parameters) -> Floats:
        return -self.standard.sign * (params.shift + self.at_centre(params.shape, params.centre))

    def named(self, params: Parameters) -> dict[str, Floats]:
        return {"shape": np.exp(params.shape), "rate": np.exp(self._log_rate(params))}

    def distribution(self, params: Parameters) -> Any:
        # This import loads `scipy.stats`, which is slow.
        from ssr.families.from_score import FromScore

        named = self._in_scipy(np.exp(params.shape), self._log_rate(params))
        return FromScore(self, a=0, name=self.name)(*params) if named is None else named


# Four members of the general forms, written in logarithms so that they cannot overflow.

# SciPy raises a number near 1 to the rate of a falling form, which loses the rate's digits.
_LARGEST_POWER = np.log(1e4)
_LARGEST_LOG = 600.0


def _log_softplus(t: Floats) -> Floats:
    """Return log(log(1 + exp(t))), which is t to within rounding below -40."""
    safe = np.maximum(t, -40)
    return np.log(np.logaddexp(0, safe)) + (t - safe)


def _log_expm1_ratio(w: Floats) -> Floats:
    """Return log((1 - exp(-w)) / w)."""
    return np.log(special.exprel(-w))


class _Burr(Form):
    """g = log(1 + x^c) for Burr's type XII, and log(1 + x^-c) for type III."""

    hint = "A Burr model has no scale, so try a unit in which the values lie around 1."

    def _log_g(self, log_x: Floats, log_c: Floats) -> Floats:
        return _log_softplus(self.standard.sign * np.exp(log_c) * log_x)

    def _log_elasticity(self, log_x: Floats, log_c: Floats) -> Floats:
        t = self.standard.sign * np.exp(log_c) * log_x
        return log_c + special.log_expit(t) - _log_softplus(t)


class Burr12(_Burr):
    """1 - F = (1 + x^c)^-rate."""

    name, standard = "burr12", MINIMUM
    uninformed = MappingProxyType(
        {"records": "Records show only the product of the two parameters of burr12"}
    )

    def _in_scipy(self, c: Floats, log_rate: Floats) -> Any:
        # With a small rate, x^c overflows inside the distribution's range.
        if np.any((log_rate > _LARGEST_LOG) | (log_rate < np.log(0.05))):
            return None
        return scipy_stats().burr12(c, np.exp(log_rate))


class Burr3(_Burr):
    """F = (1 + x^-c)^-rate."""

    name, standard = "burr3", MAXIMUM

    def _in_scipy(self, c: Floats, log_rate: Floats) -> Any:
        if np.any((log_rate > _LARGEST_POWER) | (log_rate < np.log(0.05))):
            return None
        return scipy_stats().burr(c, np.exp(log_rate))


class Gompertz(Form):
    """g = (exp(c x) - 1) / c."""

    name, standard = "gompertz", MINIMUM

    def _log_g(self, log_x: Floats, log_c: Floats) -> Floats:
        w = np.exp(log_x + log_c)
        return log_x + w + _log_expm1_ratio(w)

    def _log_elasticity(self, log_x: Floats, log_c: Floats) -> Floats:
        return -_log_expm1_ratio(np.exp(log_x + log_c))

    def _in_scipy(self, c: Floats, log_rate: Floats) -> Any:
        log_ratio = log_rate - np.log(c)
        if np.any(np.abs(log_ratio) > _LARGEST_LOG):
            return None
        return scipy_stats().gompertz(np.exp(log_ratio), scale=1 / c)


class GeneralizedExponential(Form):
    """g = -log(1 - exp(-c x))."""

    name, standard = "generalized_exponential", MAXIMUM

    def _log_g(self, log_x: Floats, log_c: Floats) -> Floats:
        t = log_x + log_c
        w = np.exp(t)
        # Past 40, g is exp(-w) to within rounding.
        near = np.clip(w, 1, 40)
        large = np.log(-np.log1p(-np.exp(-near))) + (near - w)
        return np.where(
            w > 1, large, np.log(-np.minimum(t, 0) - _log_expm1_ratio(np.minimum(w, 1)))
        )

    def _log_elasticity(self, log_x: Floats, log_c: Floats) -> Floats:
        w = np.exp(log_x + log_c)
        return -w - _log_expm1_ratio(w) - self._log_g(log_x, log_c)

    def _in_scipy(self, c: Floats, log_rate: Floats) -> Any:
        if np.any(log_rate > _LARGEST_POWER):
            return None
        return scipy_stats().exponweib(np.exp(log_rate), 1, scale=1 / c)


# General forms whose g the user supplies.

Function = Callable[[Floats, Floats], Floats]

# The step of the central difference in log x.
_X_STEP = 1e-5


@dataclass(frozen=True)
class Declaration:
    """What a user says of a form."""

    g: Function
    _: KW_ONLY
    name: str = "general form"

    def __post_init__(self) -> None:
        if not callable(self.g):
            raise ValueError(f"g is {self.g!r}. Give a function of x and c, as lambda x, c: x**c.")


class ExponentialForm(Declaration):
    r"""A model whose survival function is built on a rising :math:`g` of your own.

    .. math:: 1 - F(x) = \exp(-\lambda g(x; c))

    Pass it to `fit` as `model`. There :math:`\lambda` is called the rate, and :math:`c` the shape:
    give ``shape=`` if the shape is known, or ``common="shape"`` if it is unknown and the same on
    both sides.

    Parameters
    ----------
    g : callable
        Takes arrays of positive :math:`x` and positive :math:`c`, and works element by element. As
        :math:`x` rises over the distribution's range, :math:`g` must rise from 0 to infinity. The
        range must not depend on an unknown :math:`c`.
    name : str, optional
        What results and messages call the model.

    Examples
    --------
    >>> import numpy as np, ssr
    >>> chen = ssr.ExponentialForm(lambda x, c: np.expm1(x**c), name="Chen")
    >>> fit = ssr.fit(**ssr.datasets.jute(), model=chen, common="shape")
    >>> round(fit.reliability, 3), round(fit.params["stress"]["shape"], 3)
    (0.485, 0.286)
    """


class InverseExponentialForm(Declaration):
    r"""A model whose distribution function is built on a falling :math:`g` of your own.

    .. math:: F(x) = \exp(-\lambda g(x; c))

    It is used as `ExponentialForm` is, with :math:`\lambda` for the rate and :math:`c` the shape.

    Parameters
    ----------
    g : callable
        Takes arrays of positive :math:`x` and positive :math:`c`, and works element by element. As
        :math:`x` rises over the distribution's range, :math:`g` must fall from infinity to 0. The
        range must not depend on an unknown :math:`c`.
    name : str, optional
        What results and messages call the model.

    Examples
    --------
    >>> import ssr
    >>> inverse_rayleigh = ssr.InverseExponentialForm(lambda x, c: x**-c)
    >>> ssr.fit(stress=[1, 2], strength=[2, 4], model=inverse_rayleigh, shape=2)
    Fit(general form, reliability=0.8)
    """


class UserForm(Form):
    """The family that a declaration describes."""

    hint = (
        "Or g may overflow or lose its digits near the maximum, so try a unit in which the values "
        "lie around 1, and write g with np.log1p and np.expm1 where they apply."
    )
    # The density is a difference of two values of g, which magnifies their rounding error.
    noise = 1e-7

    def __init__(self, form: Declaration) -> None:
        self.name = form.name
        self.standard = MINIMUM if isinstance(form, ExponentialForm) else MAXIMUM
        self._g = form.g

    def _log_g(self, log_x: Floats, log_c: Floats) -> Floats:
        x, c = np.broadcast_arrays(np.exp(log_x), np.exp(log_c))
        try:
            return np.log(np.broadcast_to(np.asarray(self._g(x, c), dtype=float), x.shape))
        except (TypeError, ValueError) as error:
            raise ValueError(
                "g must take two arrays, x and c, and work element by element. "
                f"Write them with NumPy's functions. The call failed with: {error}"
            ) from error

    def _log_elasticity(self, log_x: Floats, log_c: Floats) -> Floats:
        rise = self._log_g(log_x + _X_STEP, log_c) - self._log_g(log_x - _X_STEP, log_c)
        return np.log(self.standard.sign * rise / (2 * _X_STEP))
