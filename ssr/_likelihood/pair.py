"""A model for both sides."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from ssr._data.known import Known
from ssr._data.sample import SIDES
from ssr._families.family import BaseFamily, Scored, ShapeShift
from ssr._families.variable import Variable
from ssr._likelihood.deciding import Given, ordered
from ssr._numerics.arrays import Flags, Floats
from ssr._numerics.order import SINGLE, System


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
