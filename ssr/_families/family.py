"""What the inference may ask of a family of distributions."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np

from ssr._data.stack import Stack
from ssr._families.standard import Standard
from ssr._families.variable import Curve, Variable
from ssr._numerics.arrays import Floats, Ints
from ssr._numerics.newton import Derivatives, Objective, maximize

#: The solver's parameters of one side, each with a value for every sample of a stack.
Parameters = Sequence[Floats] | Floats


@dataclass(frozen=True)
class Pivot(ABC):
    """A known distribution whose fits err as a real fit does, in two suitable measures."""

    #: The family that is fitted to samples from it.
    family: "BaseFamily"
    #: Its shape, as users know it.
    shape: float

    @abstractmethod
    def from_hazard(self, hazard: Floats) -> Floats:
        """Return its values at which -log(1 - F) equals `hazard`."""

    @abstractmethod
    def errors(self, fitted: Curve) -> tuple[Floats, Floats]:
        """Return the errors in shape and in shift of fits to its samples."""

    @abstractmethod
    def candidates(self, fitted: Curve, slope: Floats, shift: Floats) -> Curve:
        """Return the true distributions under which these errors would give this real fit."""


class BaseFamily(Variable):
    """Distributions whose parameters are estimated by the book's one likelihood."""

    name: str
    #: The number of the solver's parameters.
    size = 2
    #: Which of them are shapes, which can run to the edge of the family. The last never is.
    shapes: tuple[bool, ...] = (True, False)
    #: What users call the solver's first parameter: "shape", which they may fix, or "scale".
    shape_name: str
    #: Whether the log-likelihood is concave in the solver's parameters.
    concave: bool
    #: If it is not, the longest step that a search may take in a shape.
    longest = 2.0
    #: Whether the score is a straight line in v, over the whole axis.
    linear: bool = False
    #: Whether F is found by subtraction, and so has no digits below 1e-16, and whether 1 - F is.
    rough_tails = False, False
    #: A shape that the family itself fixes.
    known_shape: float | None = None
    #: The schemes that the family cannot take, each with the reason.
    refuses: Mapping[str, str] = MappingProxyType({})
    #: The schemes that say next to nothing about a shape of its own, each with the reason.
    uninformed: Mapping[str, str] = MappingProxyType({})
    #: Its pivot for an unknown shape needs this many values, not records, to serve without r*.
    fewest_for_pivot = 0
    #: The error of its log-likelihood, where that is more than rounding error.
    noise = 0.0
    #: What to tell a user whose data have no estimate.
    hint = ""

    @abstractmethod
    def parameters(self, curve: Curve) -> dict[str, Floats]:
        """Return the parameters as users know them."""

    def is_positive(self, name: str) -> bool:
        """Say whether one of those must be positive."""
        return name != "location"

    def is_free(self, name: str) -> bool:
        """Say whether one of those is left for the data to decide."""
        return True

    @abstractmethod
    def distribution(self, curve: Curve) -> Any:
        """Return the SciPy distribution."""

    @abstractmethod
    def derivatives(self, theta: Parameters, data: Stack) -> Derivatives:
        """Return the log-likelihood on the family's axis, with its derivatives."""

    @abstractmethod
    def quantile(self, curve: Curve, hazard: Floats) -> Floats:
        """Return the v at which -log(1 - F) equals `hazard`."""

    @abstractmethod
    def no_pivot(self, *, shape_known: bool) -> str | None:
        """Return the reason why the family has no pivot, or None if it has one."""

    def pivot(self, shape: float, *, shape_known: bool) -> Pivot:
        """Return the pivot for a fit with this value of the solver's shape, if it has one."""
        raise ValueError(self.no_pivot(shape_known=shape_known))

    def scored(self) -> "Scored | None":
        """Return the family itself if it has a score."""
        return None

    def check(self, name: str, data: Stack, shape: float | None) -> None:
        """Raise an error if the family cannot describe these data, which have no estimate."""

    def gradients(self, curve: Curve, data: Stack) -> Floats:
        """Return the gradient of each unit's term in the likelihood, as (size, units, stack)."""

        def flat(array: Any) -> Any:
            return None if array is None else np.broadcast_to(array, data.v.shape).reshape(1, -1)

        alone = Stack(flat(data.v), flat(data.centre)[0], flat(data.e), flat(data.a), flat(data.b))
        gradient = self.derivatives([flat(part)[0] for part in curve[:-1]], alone)[1]
        return gradient.reshape(-1, *data.v.shape)


class ShapeShift(BaseFamily):
    """Distributions with a shape and a shift, as all the book's own families are.

    Centring keeps the two parameters nearly uncorrelated, and makes the arithmetic the same in
    every unit.
    """

    @abstractmethod
    def encode(self, shape: Any) -> Any:
        """Return the solver's parameter for a shape as users know it."""

    @abstractmethod
    def decode(self, shape: Floats) -> Floats:
        """Undo `encode`."""

    @abstractmethod
    def first_shape(self, sides: list[Stack]) -> Floats:
        """Return a starting value for a shape that these samples share."""

    @abstractmethod
    def first_shift(self, shape: Floats, data: Stack) -> Floats:
        """Return a starting value for the shift."""

    def climb(self, data: Stack, start: Floats, free: slice = slice(2)) -> Floats:
        """Maximise this family's likelihood alone, over some of the given shapes and shifts."""

        def restrict(rows: Ints) -> Objective:
            part, both = data.take(rows), start[:, rows]

            def objective(theta: Floats) -> Derivatives:
                both[free] = theta
                value, gradient, information = self.derivatives(both, part)
                return value, gradient[free], information[free, free]

            return objective

        result = start.copy()
        first = np.where(np.isnan(start).any(0), np.nan, start[free])
        result[free] = maximize(restrict, first, concave=self.concave, longest=None)
        return result

    def estimate(self, data: Stack) -> Floats:
        """Return the shape and shift that this side alone gives, or NaN where there are none."""
        if self.known_shape is None:
            shape, free = np.where(data.varied, self.first_shape([data]), np.nan), slice(0, 2)
        else:
            shape, free = np.full_like(data.centre, self.encode(self.known_shape)), slice(1, 2)
        shape = np.where(data.failures > 0, shape, np.nan)
        return self.climb(data, np.array([shape, self.first_shift(shape, data)]), free)


class Scored(ShapeShift):
    """Distributions under which a rising function of the measurement has a standard distribution.

    That function, the score, is ``stretch(shape, v) - shift``.
    """

    standard: Standard

    @abstractmethod
    def stretch(self, shape: Floats, centre: Floats, v: Floats) -> Floats:
        """Return the score before its shift. It is 0 at v = 0."""

    @abstractmethod
    def log_slope(self, shape: Floats, centre: Floats, v: Floats) -> Floats:
        """Return the logarithm of the score's derivative with respect to v."""

    @abstractmethod
    def at_centre(self, shape: Floats, centre: Floats) -> Floats:
        """Return what `stretch` subtracts to be 0 at the centre."""

    def scored(self) -> "Scored":
        return self

    def first_shift(self, shape: Floats, data: Stack) -> Floats:
        return self.standard.shift(self.stretch(shape, data.centre, data.v))

    def score(self, curve: Curve, v: Floats) -> Floats:
        """Return the standard score."""
        return self.stretch(curve.shape, curve.centre, v) - curve.shift

    def any_score(self, curve: Curve, v: Floats) -> Floats:
        """Return the score, or an infinite one outside the range. The centre is inside."""
        z = self.score(curve, v)
        return np.where(np.isnan(z), np.copysign(np.inf, v), z)

    def log_density(self, curve: Curve, v: Floats) -> Floats:
        slope = self.log_slope(curve.shape, curve.centre, v)
        return self.standard.density(self.score(curve, v))[0] + slope

    def log_tail(self, curve: Curve, v: Floats, *, upper: bool) -> Floats:
        return (self.standard.above if upper else self.standard.below)(self.score(curve, v))[0]
