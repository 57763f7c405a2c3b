"""A model for both sides."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ssr._families.family import Family, Scored
from ssr._numerics.arrays import Floats


@dataclass(frozen=True)
class Pair:
    """A family for each side, and what is known or shared of their shapes.

    The four parameters, in the order shape and shift of stress, then of strength, are a linear
    function of the free ones.
    """

    families: tuple[Family, Family]
    shapes: tuple[float | None, float | None]
    common: bool
    method: str = "ml"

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
                    f"the {family.name} model's range ends at a parameter, so its estimate is not "
                    "nearly normal"
                )
        return None

    @cached_property
    def tied(self) -> Scored | None:
        """The family of both sides, if their scores differ by a constant that alone decides R."""
        known = self.shapes[0] is not None and self.shapes[0] == self.shapes[1]
        one, two = self.families
        return one.scored() if one == two and (self.common or known) else None

    @cached_property
    def concave(self) -> bool:
        """Whether the log-likelihood is concave in the free parameters."""
        sides = zip(self.families, self.shapes, strict=True)
        return all(family.concave or shape is not None for family, shape in sides)

    @cached_property
    def longest(self) -> Floats | None:
        """The longest step for each free parameter. Only a log shape has a limit."""
        four = [
            step for family in self.families for step in (np.inf if family.concave else 2, np.inf)
        ]
        return None if self.concave else np.array(four)[self.free, None]

    @property
    def groups(self) -> list[list[int]]:
        """The sides, gathered by the shapes that they share."""
        return [[0, 1]] if self.common else [[0], [1]]

    @cached_property
    def free(self) -> list[int]:
        """The positions of the free parameters among the four."""
        is_free = self.shapes[0] is None, True, self.shapes[1] is None and not self.common, True
        return np.flatnonzero(is_free).tolist()

    @cached_property
    def matrix(self) -> Floats:
        """The derivative of the four parameters with respect to the free ones."""
        matrix = np.eye(4)[:, self.free]
        if self.common:
            matrix[2, 0] = 1
        return matrix

    @cached_property
    def offset(self) -> Floats:
        """The known shapes, in their places among the four parameters."""
        offset = np.zeros((4, 1))
        for side, (family, shape) in enumerate(zip(self.families, self.shapes, strict=True)):
            if shape is not None:
                offset[2 * side] = family.encode(shape)
        return offset
