"""What the inference may ask of a distribution, and of a family of them."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from scipy import special

from ssr.data.stack import Stack
from ssr.numerics import Derivatives, Flags, Floats, Ints, Objective, maximize


class Value:
    """Equal to any object of the same class with equal attributes, as a pickled copy is."""

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(type(self))


class Parameters(tuple[Floats, ...]):
    """The solver's parameters of a stack of distributions from one family, and then the centre.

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

    def take(self, rows: Ints | Flags | int) -> "Parameters":
        """Return some distributions of the stack."""
        return Parameters(*(part[..., rows] for part in self))

    def pick(self, places: list[int] | int) -> "Parameters":
        """Return some of several sets for each sample, which run along the first axis."""
        return Parameters(*(part[places] for part in self[:-1]), self.centre)


class Variable(Value, ABC):
    """Distributions of v: the measurement, or its logarithm, less a centre taken from the data."""

    #: Whether the axis is the logarithm of the measurement, which must then be positive.
    logarithmic: bool
    #: Whether the range ends at a parameter. Such a family is centred on the largest value.
    bounded: bool = False
    #: Whether an end of the range can move with the parameters, at a distance from the data.
    moving_range = False

    @abstractmethod
    def log_density(self, params: Parameters, v: Floats) -> Floats:
        """Return the log-density on the axis."""

    @abstractmethod
    def log_tail(self, params: Parameters, v: Floats, *, upper: bool) -> Floats:
        """Return the logarithm of the probability above v, or below it."""

    @abstractmethod
    def middle(self, params: Parameters) -> tuple[Floats, Floats]:
        """Return a v in the bulk of the distribution, and roughly its width there."""

    def closed_form(
        self, own: Parameters, strength: "Variable", theirs: Parameters
    ) -> Floats | None:
        """Return the log odds of R with this variable as the stress, if a formula gives them."""
        return None

    def upper_limit(self, params: Parameters) -> Floats:
        """Return where the distribution ends on the axis."""
        return np.full_like(params.centre, np.inf)

    def nodes(self, params: Parameters, s: Floats) -> tuple[Floats, Floats]:
        """Map the real line onto the distribution's range. Return v and the log of dv/ds."""
        middle, width = self.middle(params)
        return middle + width * np.sinh(s), np.log(width * np.cosh(s))


# Standard distributions, which a family stretches and shifts to fit data.


# A function's value, its slope, and minus its second derivative.
Terms = tuple[Floats, Floats, Floats]


def mirror(terms: Terms) -> Terms:
    """Turn the terms of a function at -z into those of its mirror image at z."""
    return terms[0], -terms[1], terms[2]


class Standard(Value, ABC):
    """A distribution of a standard score z whose density is log-concave."""

    #: The standard deviation, for starting values.
    spread: float
    #: 1 or -1 if exp(sign * z) is standard exponential, and otherwise 0.
    sign = 0
    #: The schemes under which each side's rate, given the shape, then has a gamma likelihood.
    gamma_schemes: tuple[str, ...] = ()

    @abstractmethod
    def density(self, z: Floats) -> Terms:
        """Return the terms of log f."""

    @abstractmethod
    def below(self, z: Floats) -> Terms:
        """Return the terms of log F."""

    @abstractmethod
    def above(self, z: Floats) -> Terms:
        """Return the terms of log(1 - F)."""

    @abstractmethod
    def from_cum_hazard(self, cum_hazard: Floats) -> Floats:
        """Return the z at which -log(1 - F) equals `cum_hazard`."""

    @abstractmethod
    def shift(self, z: Floats) -> Floats:
        """Return the amount to take from each column of z to make it a likely sample."""

    def log_odds(self, gap: Floats) -> Floats | None:
        """Return the log odds that Z1 < Z2 + gap, if a formula gives them."""
        # Chapter 3, (1): R = lambda_X / (lambda_X + lambda_Y), so its log odds are the gap, delta =
        # log lambda_X - log lambda_Y. In the inverse form, whose sign is -1, the rates swap places.
        return gap if self.sign else None

    def exact_scores(
        self, fitted: Floats, scheme: str, n: int, shares: Floats, *, shape_known: bool
    ) -> Floats | None:
        """Return confidence limits for the score of a fixed value, if a formula gives them.

        The sample has n failures, and if it is censored, that is by Type II.
        """
        if not (shape_known and scheme in self.gamma_schemes):
            return None
        # The true rate over the fitted one is the mean of n standard exponential variables.
        mean = (special.gammaincinv if self.sign > 0 else special.gammainccinv)(n, shares) / n
        return fitted + self.sign * np.log(mean)

    def terms(self, z: Floats, e: Floats | None, a: Floats | None, b: Floats | None) -> Terms:
        """Return the terms of e log f + a log F + b log(1 - F), the book's one likelihood."""
        value, slope, curvature = self.density(z)
        if e is not None:
            value, slope, curvature = e * value, e * slope, e * curvature
        for weight, part in (a, self.below), (b, self.above):
            if weight is not None:
                terms = part(z)
                value = value + weight * terms[0]
                slope = slope + weight * terms[1]
                curvature = curvature + weight * terms[2]
        return value, slope, curvature


# Families.


#: The solver's parameters of one side, each with a value for every sample of a stack.
Theta = Sequence[Floats] | Floats


@dataclass(frozen=True)
class Pivot(ABC):
    """A known distribution whose fits err as a real fit does, in two suitable measures."""

    #: The family that is fitted to samples from it.
    family: "BaseFamily"
    #: Its shape, as users know it.
    shape: float

    @abstractmethod
    def from_cum_hazard(self, cum_hazard: Floats) -> Floats:
        """Return its values at which -log(1 - F) equals `cum_hazard`."""

    @abstractmethod
    def errors(self, fitted: Parameters) -> tuple[Floats, Floats]:
        """Return the errors in shape and in shift of fits to its samples."""

    @abstractmethod
    def draws(self, fitted: Parameters, slope: Floats, shift: Floats) -> Parameters:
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
    #: The values that it can take, whatever its parameters are.
    widest: tuple[float, float] = -np.inf, np.inf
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
    def named(self, params: Parameters) -> dict[str, Floats]:
        """Return the parameters as users know them."""

    def is_positive(self, name: str) -> bool:
        """Say whether one of those must be positive."""
        return name != "location"

    def is_free(self, name: str) -> bool:
        """Say whether one of those is left for the data to decide."""
        return True

    @abstractmethod
    def distribution(self, params: Parameters) -> Any:
        """Return the SciPy distribution."""

    @abstractmethod
    def derivatives(self, theta: Theta, data: Stack) -> Derivatives:
        """Return the log-likelihood on the family's axis, with its derivatives."""

    @abstractmethod
    def quantile(self, params: Parameters, cum_hazard: Floats) -> Floats:
        """Return the v at which -log(1 - F) equals `cum_hazard`."""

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

    def gradients(self, params: Parameters, data: Stack) -> Floats:
        """Return the gradient of each unit's term in the likelihood, as (size, units, stack)."""

        def flat(array: Any) -> Any:
            return None if array is None else np.broadcast_to(array, data.v.shape).reshape(1, -1)

        alone = Stack(flat(data.v), flat(data.centre)[0], flat(data.e), flat(data.a), flat(data.b))
        gradient = self.derivatives([flat(part)[0] for part in params[:-1]], alone)[1]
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

    That function, the score, is ``transform(shape, v) - shift``.
    """

    standard: Standard

    @abstractmethod
    def transform(self, shape: Floats, centre: Floats, v: Floats) -> Floats:
        """Return the score before its shift. It is 0 at v = 0."""

    @abstractmethod
    def log_slope(self, shape: Floats, centre: Floats, v: Floats) -> Floats:
        """Return the logarithm of the score's derivative with respect to v."""

    @abstractmethod
    def at_centre(self, shape: Floats, centre: Floats) -> Floats:
        """Return what `transform` subtracts to be 0 at the centre."""

    def scored(self) -> "Scored":
        return self

    def first_shift(self, shape: Floats, data: Stack) -> Floats:
        return self.standard.shift(self.transform(shape, data.centre, data.v))

    def score(self, params: Parameters, v: Floats) -> Floats:
        """Return the standard score."""
        return self.transform(params.shape, params.centre, v) - params.shift

    def any_score(self, params: Parameters, v: Floats) -> Floats:
        """Return the score, or an infinite one outside the range. The centre is inside."""
        z = self.score(params, v)
        return np.where(np.isnan(z), np.copysign(np.inf, v), z)

    def log_density(self, params: Parameters, v: Floats) -> Floats:
        slope = self.log_slope(params.shape, params.centre, v)
        return self.standard.density(self.score(params, v))[0] + slope

    def log_tail(self, params: Parameters, v: Floats, *, upper: bool) -> Floats:
        return (self.standard.above if upper else self.standard.below)(self.score(params, v))[0]
