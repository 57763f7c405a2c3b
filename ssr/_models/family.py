"""What the inference needs to know of a family of distributions.

Inside the models, units run along the first axis and the samples of a batch along the last, because
NumPy sums short columns much faster than short rows.
"""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from ssr._checks import Floats, Ints
from ssr._models.laws import Law
from ssr._newton import Derivatives, Objective, maximize
from ssr._quadrature import summer
from ssr._sample import Sample


class Data(NamedTuple):
    """A batch of samples on a family's axis, centred, with the likelihood's exponents."""

    v: Floats
    centre: Floats
    e: Floats | None
    a: Floats | None
    b: Floats | None

    @staticmethod
    def of(sample: Sample, batch: tuple[int, ...], family: "Family") -> "Data":
        """Arrange a sample, repeated as need be to fill a batch of the given shape."""
        n = sample.values.shape[-1]

        def arrange(array: Floats) -> Floats:
            if array.shape[:-1] != batch:
                array = np.broadcast_to(array, (*batch, n))
            return array.reshape(-1, n).T

        v = np.array(arrange(sample.values), order="C")
        if family.logarithmic:
            np.log(v, out=v)
        centre = v.max(0) if family.bounded else summer(n)(v) / n
        v -= centre
        exponents = sample._exponents()
        e, a, b = (w if w is None else w[:, None] if w.ndim == 1 else arrange(w) for w in exponents)
        return Data(v, centre, e, a, b)

    def take(self, rows: Ints | slice) -> "Data":
        """Return some samples of the batch."""
        e, a, b = (w if w is None or w.shape[1] == 1 else w[:, rows] for w in self[2:])
        v = self.v[:, rows] if isinstance(rows, slice) else self.v.take(rows, axis=1)
        return Data(v, self.centre[rows], e, a, b)

    @property
    def failures(self) -> Floats | int:
        """The number of values that were observed exactly."""
        return len(self.v) if self.e is None else self.e.sum(0)

    @property
    def varied(self) -> Any:
        """Whether any value lies above a failure, without which a shape has no finite estimate."""
        failures = self.v if self.e is None else np.where(self.e > 0, self.v, np.inf)
        return self.v.max(0) > failures.min(0)


class Curve(NamedTuple):
    """A batch of distributions from one family, in the parameters that the solver works with."""

    shape: Floats
    shift: Floats
    centre: Floats

    def take(self, rows: Ints | int) -> "Curve":
        """Return some distributions of the batch."""
        return Curve(self.shape[rows], self.shift[rows], self.centre[rows])


class Family(ABC):
    """Distributions with a shape and a shift.

    They are functions of v: the measurement, or its logarithm, less a centre taken from the data.
    Centring keeps the two parameters nearly uncorrelated, and makes the arithmetic the same in
    every unit.
    """

    name: str
    #: Whether the range ends at a parameter. Such a family is centred on the largest value.
    bounded: bool = False
    #: Whether the axis is the logarithm of the measurement, which must then be positive.
    logarithmic: bool = True
    #: Whether the log-likelihood is concave in the solver's parameters.
    concave: bool = False
    #: A shape that the family itself fixes.
    known_shape: float | None = None
    #: What to tell a user whose data have no estimate, ending in a space.
    hint = ""
    #: The default prior on an unknown shape, as the (a, b) of a gamma density.
    shape_prior = (0.0, 0.0)

    @abstractmethod
    def encode(self, shape: Any) -> Any:
        """Return the solver's parameter for a shape as users know it."""

    @abstractmethod
    def decode(self, shape: Floats) -> Floats:
        """Undo `encode`."""

    @abstractmethod
    def derivatives(self, shape: Floats, shift: Floats, data: Data) -> Derivatives:
        """Return the log-likelihood on the family's axis, with its derivatives."""

    @abstractmethod
    def first_shape(self, sides: list[Data]) -> Floats:
        """Return a starting value for a shape that these samples share."""

    @abstractmethod
    def parameters(self, curve: Curve) -> dict[str, Floats]:
        """Return the parameters as users know them."""

    @abstractmethod
    def distribution(self, **parameters: Any) -> Any:
        """Return the SciPy distribution with these parameters."""

    def check(self, name: str, data: Data, shape: float | None) -> None:  # noqa: B027
        """Raise an error if the family cannot describe these data."""

    @abstractmethod
    def first_shift(self, shape: Floats, data: Data) -> Floats:
        """Return a starting value for the shift."""

    @abstractmethod
    def log_density(self, curve: Curve, v: Floats) -> Floats:
        """Return the log-density on the family's axis."""

    @abstractmethod
    def log_tail(self, curve: Curve, v: Floats, *, upper: bool) -> Floats:
        """Return the logarithm of the probability above v, or below it."""

    @abstractmethod
    def middle(self, curve: Curve) -> tuple[Floats, Floats]:
        """Return a v in the bulk of the distribution, and roughly its width there."""

    def upper_limit(self, curve: Curve) -> Floats:
        """Return where the distribution ends on the family's axis."""
        return np.full_like(curve.centre, np.inf)

    def nodes(self, curve: Curve, s: Floats) -> tuple[Floats, Floats]:
        """Map the real line onto the distribution's range. Return v and the log of dv/ds."""
        middle, width = self.middle(curve)
        return middle + width * np.sinh(s), np.log(width * np.cosh(s))

    def climb(self, data: Data, start: Floats, free: slice = slice(2)) -> Floats:
        """Maximise this family's likelihood alone, over some of the given shapes and shifts."""

        def restrict(rows: Ints) -> Objective:
            part, both = data.take(rows), start[:, rows]

            def objective(theta: Floats) -> Derivatives:
                both[free] = theta
                value, gradient, information = self.derivatives(both[0], both[1], part)
                return value, gradient[free], information[free, free]

            return objective

        result = start.copy()
        first = np.where(np.isnan(start).any(0), np.nan, start[free])
        result[free] = maximize(restrict, first, concave=self.concave, longest=None)
        return result

    def estimate(self, data: Data) -> Floats:
        """Return the shape and shift that this side alone gives, or NaN where there are none."""
        known = self.known_shape
        shape = np.where(data.varied, self.first_shape([data]), np.nan) if known is None else known
        shape = np.where(data.failures > 0, shape, np.full_like(data.centre, np.nan))
        start = np.array([shape, self.first_shift(shape, data)])
        return self.climb(data, start, slice(known is not None, 2))


class Scored(Family):
    """Distributions under which a rising function of the measurement follows a standard law.

    That function, the score, is ``stretch(shape, v) - shift``.
    """

    law: Law

    @abstractmethod
    def stretch(self, shape: Floats, centre: Floats, v: Floats) -> Floats:
        """Return the score before its shift. It is 0 at v = 0."""

    @abstractmethod
    def log_slope(self, shape: Floats, centre: Floats, v: Floats) -> Floats:
        """Return the logarithm of the score's derivative with respect to v."""

    @abstractmethod
    def at_centre(self, shape: Floats, centre: Floats) -> Floats:
        """Return what `stretch` subtracts to be 0 at the centre."""

    def first_shift(self, shape: Floats, data: Data) -> Floats:
        return self.law.shift(self.stretch(shape, data.centre, data.v))

    def score(self, curve: Curve, v: Floats) -> Floats:
        """Return the standard score."""
        return self.stretch(curve.shape, curve.centre, v) - curve.shift

    def log_density(self, curve: Curve, v: Floats) -> Floats:
        slope = self.log_slope(curve.shape, curve.centre, v)
        return self.law.density(self.score(curve, v))[0] + slope

    def log_tail(self, curve: Curve, v: Floats, *, upper: bool) -> Floats:
        return (self.law.above if upper else self.law.below)(self.score(curve, v))[0]

    def middle(self, curve: Curve) -> tuple[Floats, Floats]:
        zero = np.zeros_like(curve.centre)
        return zero, np.exp(-self.log_slope(curve.shape, curve.centre, zero))
