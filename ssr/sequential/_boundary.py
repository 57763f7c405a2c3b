"""The stopping boundary that all the rules share."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ssr._numerics.arrays import Floats


def normal_quantile(confidence_level: float) -> float:
    """Return the z of a two-sided normal interval."""
    return float(math.sqrt(2) * special.erfinv(confidence_level))


@dataclass(frozen=True)
class Boundary:
    """With n >= pilot pairs, go on while n < 2 (z r (1 - r) / half_width)^2.

    Here r is the estimate after `shrinkage` pulls it towards one half:
    r = (n * estimate + shrinkage) / (n + 2 * shrinkage).
    """

    half_width: float
    pilot: int
    z: float
    shrinkage: float = 0.0

    @property
    def largest(self) -> int:
        """The size at which sampling stops whatever the data are."""
        return max(self.pilot, math.ceil(min(self.z / self.half_width, 1e150) ** 2 / 8))

    def wanted(self, n: ArrayLike, log_odds: ArrayLike) -> Floats:
        """Return the size, not rounded, that an estimate from n pairs asks for."""
        n = np.asarray(n)
        r = (n * special.expit(-np.abs(log_odds)) + self.shrinkage) / (n + 2 * self.shrinkage)
        return np.asarray(2 * (self.z * r * (1 - r) / self.half_width) ** 2)

    def edge(self, n: ArrayLike) -> Floats:
        """Return c(n): sampling goes on while the estimate's log odds lie in (-c, c).

        It falls as n grows. It is infinite while no data can stop the rule, and 0 from `largest`.
        """
        n = np.asarray(n)
        product = np.minimum(self.half_width * np.sqrt(n / 2) / self.z, 0.25)
        # The smaller root of r (1 - r) = product, in the form that does not cancel.
        r = product / (0.5 + np.sqrt(0.25 - product))
        estimate = np.clip((r * (n + 2 * self.shrinkage) - self.shrinkage) / n, 0, 0.5)
        return np.where(n >= float(self.largest), 0.0, np.abs(special.logit(estimate)))

    def refuse_beyond(self, limit: int, task: str) -> None:
        """Raise an error that states the smallest half-width, if sampling can pass `limit`."""
        if self.pilot > limit:
            raise ValueError(
                f"pilot={self.pilot} is too large to {task} in reasonable time. "
                f"The limit is {limit:,} pairs."
            )
        if self.largest > limit:
            smallest = self.z / math.sqrt(8 * limit)
            unit = 10.0 ** (math.floor(math.log10(smallest)) - 1)
            raise ValueError(
                f"half_width={self.half_width:g} is too small to {task} in reasonable time: the "
                f"rule could take {self.largest:,.6g} pairs, and the limit is {limit:,}. At this "
                f"confidence level, use a half_width of {math.ceil(smallest / unit) * unit:.2g} "
                "or more."
            )
