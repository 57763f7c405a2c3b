"""What the integral for R may ask of a side."""

from abc import ABC, abstractmethod
from typing import Self

import numpy as np

from ssr._numerics.arrays import Flags, Floats, Ints


class Value:
    """Equal to any object of the same class with equal attributes, as a pickled copy is."""

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(type(self))


class Curve(tuple[Floats, ...]):
    """A stack of distributions from one family: the solver's parameters, and then the centre.

    The book's own families have two parameters, a shape and a shift.
    """

    def __new__(cls, *parts: Floats) -> Self:
        return super().__new__(cls, parts)

    def __getnewargs__(self) -> tuple[Floats, ...]:
        return tuple(self)

    @property
    def shape(self) -> Floats:
        """The first parameter."""
        return self[0]

    @property
    def shift(self) -> Floats:
        """The last parameter."""
        return self[-2]

    @property
    def centre(self) -> Floats:
        """What was subtracted from the data."""
        return self[-1]

    def take(self, rows: Ints | Flags | int) -> "Curve":
        """Return some distributions of the stack."""
        return Curve(*(part[..., rows] for part in self))

    def pick(self, places: list[int] | int) -> "Curve":
        """Return some of several curves for each sample, which run along the first axis."""
        return Curve(*(part[places] for part in self[:-1]), self.centre)


class Variable(Value, ABC):
    """Distributions of v: the measurement, or its logarithm, less a centre taken from the data."""

    #: Whether the axis is the logarithm of the measurement, which must then be positive.
    logarithmic: bool
    #: Whether the range ends at a parameter. Such a family is centred on the largest value.
    bounded: bool = False
    #: Whether an end of the range can move with the parameters, at a distance from the data.
    moving_range = False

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
