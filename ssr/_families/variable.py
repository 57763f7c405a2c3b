"""What the integral for R may ask of a side."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ssr._families.value import Value
from ssr._numerics.arrays import Floats, Ints


class Curve(NamedTuple):
    """A stack of distributions from one family, in the parameters that the solver works with."""

    shape: Floats
    shift: Floats
    centre: Floats

    def take(self, rows: Ints | int) -> "Curve":
        """Return some distributions of the stack."""
        return Curve(self.shape[..., rows], self.shift[..., rows], self.centre[..., rows])


class Variable(Value, ABC):
    """Distributions of v: the measurement, or its logarithm, less a centre taken from the data."""

    #: Whether the axis is the logarithm of the measurement, which must then be positive.
    logarithmic: bool
    #: Whether the range ends at a parameter. Such a family is centred on the largest value.
    bounded: bool = False

    @abstractmethod
    def log_density(self, curve: Curve, v: Floats) -> Floats:
        """Return the log-density on the axis."""

    @abstractmethod
    def log_tail(self, curve: Curve, v: Floats, *, upper: bool) -> Floats:
        """Return the logarithm of the probability above v, or below it."""

    @abstractmethod
    def middle(self, curve: Curve) -> tuple[Floats, Floats]:
        """Return a v in the bulk of the distribution, and roughly its width there."""

    def closed_form(self, own: Curve, strength: "Variable", theirs: Curve) -> Floats | None:
        """Return the log odds of R with this variable as the stress, if a formula gives them."""
        return None

    def upper_limit(self, curve: Curve) -> Floats:
        """Return where the distribution ends on the axis."""
        return np.full_like(curve.centre, np.inf)

    def nodes(self, curve: Curve, s: Floats) -> tuple[Floats, Floats]:
        """Map the real line onto the distribution's range. Return v and the log of dv/ds."""
        middle, width = self.middle(curve)
        return middle + width * np.sinh(s), np.log(width * np.cosh(s))
