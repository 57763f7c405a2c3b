"""A model for both sides, and the arguments of `fit` that describe it."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, cast

import numpy as np

from ssr import arguments
from ssr.data.known import Known, is_distribution
from ssr.data.sample import SIDES
from ssr.families import FAMILIES
from ssr.families.base import BaseFamily, Scored, ShapeShift, Variable
from ssr.families.forms import Declaration, UserForm
from ssr.families.from_scipy import Family, FromScipy
from ssr.inference.overlap import Given, ordered
from ssr.numerics import Flags, Floats
from ssr.systems import SINGLE, System


class Options(NamedTuple):
    """The arguments of `fit` that say what to fit."""

    model: Any
    common: str | None = None
    shape: float | None = None
    method: str = "ml"
    ranking: str = "imperfect"
    known: Known | None = None
    system: System = SINGLE

    @property
    def measured(self) -> tuple[str, ...]:
        """The names of the sides that have samples."""
        return tuple(side for side in SIDES if not self.known or side != self.known.name)

    def refuse_shape_and_method(self) -> None:
        """Raise an error if either is given, for a model that has no use for them."""
        if self.shape is not None or self.method != "ml":
            raise ValueError(f"{self.model} takes no shape and no other method. Leave them out.")


@dataclass(frozen=True)
class Pair:
    """A family for each measured side, with what is known or shared of the shapes.

    The parameters of all the families are a linear function of the free ones. The likelihood has
    no use for `known` and `system`, which enter only through R.
    """

    families: tuple[BaseFamily, ...]
    shapes: tuple[float | None, ...]
    common: bool
    method: str = "ml"
    known: Known | None = None
    system: System = SINGLE

    @property
    def stress_is_known(self) -> bool:
        """Whether the one family is that of the strength."""
        return self.known is not None and self.known.name == "stress"

    @cached_property
    def measured(self) -> tuple[Variable, ...]:
        """For each measured side, the load or the strength that decides."""
        return self.deciding(self.families)

    def deciding(self, families: Sequence[BaseFamily]) -> tuple[Variable, ...]:
        """Return the load or the strength that decides, if the sides have these families."""
        sides = [side for side in SIDES if not self.known or side != self.known.name]
        return tuple(map(ordered, families, map(self.system.order, sides)))

    @property
    def given(self) -> Given | None:
        """The side that is a known distribution, if there is one."""
        if self.known is None or self.known.fixed:
            return None
        return Given(self.known.distribution(self.system))

    @cached_property
    def name(self) -> str:
        """What results call the model."""
        parts = [" and ".join(dict.fromkeys(family.name for family in self.families))]
        if self.common:
            parts.append(f"common {self.families[0].shape_name}")
        if self.method != "ml":
            parts.append(self.method)
        return ", ".join(parts)

    @cached_property
    def irregular(self) -> str | None:
        """Why the estimate is not the smooth peak that large-sample theory needs, if it is not."""
        if self.method == "mml":
            return (
                "the modified estimate is not the peak of the likelihood, and need not be "
                "consistent"
            )
        for family in self.families:
            if family.bounded:
                return (
                    f"the {family.name} model's range ends at a parameter, and the estimate of "
                    "that end is not nearly normal"
                )
        return None

    @cached_property
    def tied(self) -> Scored | None:
        """The family, if one gap between scores decides R: the other side is alike, or fixed."""
        if self.known:
            return self.families[0].scored() if self.known.fixed else None
        one, two = self.families
        shared = self.common or (self.shapes[0] is not None and self.shapes[0] == self.shapes[1])
        return one.scored() if one == two and shared else None

    @cached_property
    def concave(self) -> bool:
        """Whether the log-likelihood is concave in the free parameters."""
        sides = zip(self.families, self.shapes, strict=True)
        return all(family.concave or shape is not None for family, shape in sides)

    @cached_property
    def places(self) -> list[slice]:
        """Where each side's parameters are among all."""
        ends = itertools.accumulate((family.size for family in self.families), initial=0)
        return [slice(*each) for each in itertools.pairwise(ends)]

    @cached_property
    def is_shape(self) -> Flags:
        """Which of the free parameters are shapes."""
        return np.concatenate([family.shapes for family in self.families])[self.free]

    @cached_property
    def longest(self) -> Floats | None:
        """The longest step for each free parameter. Only a log shape has a limit."""
        own = [np.inf if f.concave else f.longest for f in self.families for _ in range(f.size)]
        steps = np.where(self.is_shape, np.array(own)[self.free], np.inf)
        return None if self.concave else steps[:, None]

    @property
    def groups(self) -> list[list[int]]:
        """The sides, gathered by the shapes that they share."""
        return [[0, 1]] if self.common else [[i] for i in range(len(self.families))]

    @cached_property
    def free(self) -> list[int]:
        """The positions of the free parameters among all."""
        sides = zip(self.places, self.shapes, strict=True)
        settled = {own.start for own, shape in sides if shape is not None}
        if self.common:
            settled.add(self.places[1].start)
        return [place for place in range(self.places[-1].stop) if place not in settled]

    @cached_property
    def matrix(self) -> Floats:
        """The derivative of all the parameters with respect to the free ones."""
        matrix = np.eye(self.places[-1].stop)[:, self.free]
        if self.common:
            matrix[self.places[1].start, 0] = 1
        return matrix

    @cached_property
    def offset(self) -> Floats:
        """The known shapes, in their places among all the parameters."""
        offset = np.zeros((self.places[-1].stop, 1))
        for own, family, shape in zip(self.places, self.families, self.shapes, strict=True):
            if shape is not None:
                offset[own.start] = cast(ShapeShift, family).encode(shape)
        return offset


Model = str | Declaration | Family

# A pair keeps what it has worked out, so the same one serves every fit of a named model.
_cached_pair = lru_cache(maxsize=64)(Pair)


def _family(model: Model, common: str | None = None) -> BaseFamily:
    if isinstance(model, Family):
        return FromScipy(model, common)
    if is_distribution(model):
        raise ValueError(
            "model is a SciPy distribution. To fit one, wrap it and fix what you do not want "
            "estimated, as in ssr.Family(scipy.stats.fisk, loc=0)."
        )
    if isinstance(model, Declaration):
        return UserForm(model)
    if not isinstance(model, str) or model not in FAMILIES:
        raise ValueError(
            f"model={model!r} is not known. Choose from {arguments.listed(FAMILIES)}, or give an "
            "ssr.Family, ssr.ExponentialForm or ssr.InverseExponentialForm. There are also "
            "'shifted_exponential' and 'nonparametric', which must serve both sides, and "
            "'cautious', for when the family is in doubt."
        )
    return FAMILIES[model]


def _shared_shape(
    x: BaseFamily, y: BaseFamily, common: str | None, shape: float | None
) -> float | None:
    """Check that the sides can share what is asked, and return the known shape if there is one."""
    # "shape" always means the solver's shape, even for a family that calls it the scale.
    if common not in (None, "shape", x.shape_name):
        raise ValueError(
            f"common={common!r} is not offered for {x.name}. Use {x.shape_name!r} or None."
        )
    if common is None and shape is None:
        return None
    if x != y:
        raise ValueError(
            f"{x.name} and {y.name} are different families, so they cannot share a shape. "
            "Leave out common and shape."
        )
    if x.bounded:
        raise ValueError(
            f"{x.name} is offered only with a shape of its own. Leave out common and shape."
        )
    if shape is None:
        return None
    if isinstance(x, FromScipy):
        raise ValueError(
            f"shape= is not offered for {x.name}. Fix a parameter by its name in ssr.Family."
        )
    if x.known_shape is not None or x.shape_name != "shape":
        raise ValueError(f"{x.name} has no shape to set. Leave out shape={shape!r}.")
    return arguments.between("shape", shape, 0, math.inf, "Leave it out to estimate it.")


def _against_known(options: Options, known: Known) -> BaseFamily:
    """Return the family of the one measured side."""
    side = options.measured[0]
    if isinstance(options.model, tuple):
        raise ValueError(
            f"A pair of models is not offered when {known.name} is known. Give only that of {side}."
        )
    if options.common is not None:
        raise ValueError(
            f"common={options.common!r} is not offered when {known.name} is known, since only "
            f"{side} is fitted. Leave it out."
        )
    family = _family(options.model)
    top = known.given if known.fixed else known.distribution(SINGLE).high
    if family.logarithmic and top <= 0:
        raise arguments.NotPositiveError(
            f"{known.name} is never above {top:g}, but under the {family.name} model {side} is "
            "always positive, so the data have no say in R. Check the entry, or use a model such "
            "as 'normal'."
        )
    return family


def pair_for(options: Options) -> Pair:
    """Return the pair that these arguments name."""
    model, common, shape, method, _, known, system = options
    models = model if isinstance(model, tuple) and len(model) == 2 else (model, model)
    families = (
        (_against_known(options, known),) if known else tuple(_family(m, common) for m in models)
    )
    x, y = families[0], families[-1]
    shape = _shared_shape(x, y, common, shape)
    shapes = tuple(family.known_shape or shape for family in families)
    # Only pivots are offered when a range ends at a parameter.
    if (x.bounded or y.bounded) and any(f.no_pivot(shape_known=False) for f in (x, y)):
        raise ValueError(f"{x.name} and {y.name} cannot be paired. Use another model for one side.")
    if method not in ("ml", "mml"):
        raise ValueError(f"method={method!r} is not known. Use 'ml' or 'mml'.")
    if method == "mml" and (not (x.linear and y.linear) or any(shapes)):
        raise ValueError(
            "method='mml' needs a location-scale model whose shape is unknown, such as 'weibull'. "
            "Use method='ml'."
        )
    named = isinstance(models[0], str) and isinstance(models[1], str)
    make = _cached_pair if named and not known else Pair
    return make(families, shapes, common is not None and shapes[0] is None, method, known, system)
