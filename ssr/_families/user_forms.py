"""General forms whose g the user supplies."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

import numpy as np

from ssr._families.forms import Form
from ssr._families.standard import MAXIMUM, MINIMUM
from ssr._numerics.arrays import Floats

Function = Callable[[Floats, Floats], Floats]

# The step of the central difference in log x.
_X_STEP = 1e-5


@dataclass(frozen=True)
class Declaration:
    """What a user says of a form."""

    g: Function
    _: KW_ONLY
    derivative: Function | None = None
    name: str = "general form"

    def __post_init__(self) -> None:
        for label, function in ("g", self.g), ("derivative", self.derivative or self.g):
            if not callable(function):
                raise ValueError(
                    f"{label} is {function!r}. Give a function of x and c, such as "
                    "lambda x, c: x**c."
                )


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
    derivative : callable, optional
        The derivative of :math:`g` with respect to :math:`x`. By default it is found numerically.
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
    derivative : callable, optional
        The derivative of :math:`g` with respect to :math:`x`. By default it is found numerically.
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
        self._g, self._derivative = form.g, form.derivative

    @staticmethod
    def _call(function: Function, log_x: Floats, log_c: Floats) -> Floats:
        x, c = np.broadcast_arrays(np.exp(log_x), np.exp(log_c))
        try:
            return np.broadcast_to(np.asarray(function(x, c), dtype=float), x.shape)
        except (TypeError, ValueError) as error:
            raise ValueError(
                "g and its derivative must take two arrays, x and c, and work element by element. "
                f"Write them with NumPy's functions. The call failed with: {error}"
            ) from error

    def _log_g(self, log_x: Floats, log_c: Floats) -> Floats:
        return np.log(self._call(self._g, log_x, log_c))

    def _log_elasticity(self, log_x: Floats, log_c: Floats) -> Floats:
        if self._derivative is not None:
            slope = self.standard.sign * self._call(self._derivative, log_x, log_c)
            return np.log(slope) + log_x - self._log_g(log_x, log_c)
        rise = self._log_g(log_x + _X_STEP, log_c) - self._log_g(log_x - _X_STEP, log_c)
        return np.log(self.standard.sign * rise / (2 * _X_STEP))
