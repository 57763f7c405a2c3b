"""A side of the problem is measured, or else known."""

import math
from typing import Any, NamedTuple

from ssr._data.distribution import Distribution, adapt, is_distribution
from ssr._data.sample import Sample, as_sample
from ssr._numerics import arguments
from ssr._numerics.order import System


class Known(NamedTuple):
    """A side that is not estimated."""

    name: str
    #: A float, or the user's SciPy distribution.
    given: Any

    @property
    def fixed(self) -> bool:
        """Whether it is a single number."""
        return isinstance(self.given, float)

    def distribution(self, system: System) -> Distribution:
        """Return the distribution of the load, or of the strength, that decides for a system."""
        return adapt(self.name, self.given).ordered(system.order(self.name))


def as_known(name: str, given: Any) -> Known:
    """Return a number or a distribution as a known side, or raise an error."""
    if not arguments.is_scalar(given):
        adapt(name, given)
        return Known(name, given)
    value = float(arguments.numeric(name, given))
    if not math.isfinite(value):
        raise ValueError(f"{name} is {value}. A fixed {name} must be a finite number.")
    return Known(name, value)


def is_known(given: Any) -> bool:
    """Say whether a user gave a side as a number or a distribution, and not as measurements."""
    return arguments.is_scalar(given) or is_distribution(given)


def as_side(name: str, given: Any) -> Sample | Known:
    """Return whatever a user gave for a side, checked."""
    return as_known(name, given) if is_known(given) else as_sample(name, given)
