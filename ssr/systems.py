"""Order statistics, which serve both for many loads and for systems of parts.

The a-th smallest of a + b - 1 independent values has the distribution function I(F; a, b), where I
is the regularized incomplete beta function and F is the distribution function of one value. With
b = 1 that is F^a, as for the k loads of Chapter 9, (1). With a = 1 it is 1 - (1 - F)^b, as for the
chain of Chapter 9, (5). In general it is the binomial sum of Chapter 9, (4), or 1 less that.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from ssr import arguments
from ssr.numerics import Floats

# Below this logarithm a probability is near underflow, and the first term of its series serves.
_LOG_TINY = -600.0
# The limits on loads and parts, and on the parts of a system that has spare ones.
_FEWEST_PARTS, _MOST, _MOST_WITH_SPARES = 1e-6, 1e30, 10**6


def _exact(own: Floats, other: Floats) -> Floats:
    """Return the logarithm of a tail, taken from the other tail when it is near 1."""
    return np.where(other < -1, np.log1p(-np.exp(np.minimum(other, -1))), own)


class Order(NamedTuple):
    """The a-th smallest value, which is also the b-th largest."""

    a: float = 1.0
    b: float = 1.0

    @property
    def mirrored(self) -> "Order":
        """The same value, when the axis runs the other way."""
        return Order(self.b, self.a)

    @np.errstate(all="ignore")
    def log_below(self, below: Floats, above: Floats) -> Floats:
        """Turn log F and log(1 - F) of one value into log F of the order statistic."""
        a, b = self
        if b == 1:
            return a * _exact(below, above)
        if a == 1:
            found = np.log(-np.expm1(b * _exact(above, below)))
            return np.where(below < _LOG_TINY, np.log(b) + below, found)
        found = np.log(special.betainc(a, b, np.exp(below)))
        first_term = a * below + b * above - np.log(a) - special.betaln(a, b)
        return np.where(found < _LOG_TINY, first_term, found)

    def log_tails(self, below: Floats, above: Floats) -> tuple[Floats, Floats]:
        """Return the logarithms of both of its tails."""
        return self.log_below(below, above), self.mirrored.log_below(above, below)

    def log_weight(self, below: Floats, above: Floats) -> Floats:
        """Return the logarithm of its density over that of one value."""
        # The ratio is F^(a - 1) (1 - F)^(b - 1) / B(a, b).
        tails = _exact(below, above), _exact(above, below)
        powers = ((n - 1) * tail for n, tail in zip(self, tails, strict=True) if n != 1)
        return sum(powers, np.zeros_like(below) - special.betaln(*self))

    def cum_hazard_of_one(self, below: Floats, above: Floats) -> Floats:
        """Return -log(1 - F) of one value, where the order statistic has these log tails."""
        a, b = self
        with np.errstate(all="ignore"):
            if a == 1:
                return -_exact(above, below) / b
            if b == 1:
                each = _exact(below, above) / a
                return -_exact(np.log(-np.expm1(each)), each)
            lower = -np.log1p(-special.betaincinv(a, b, np.exp(below)))
            return np.where(below < above, lower, -np.log(special.betaincinv(b, a, np.exp(above))))


class System(NamedTuple):
    """How many loads like parts meet together, how many parts there are, and how many must hold."""

    n_loads: float = 1
    n_parts: float = 1
    n_needed: float = 1

    @staticmethod
    def checked(n_loads: float, n_parts: float = 1, n_needed: float | None = None) -> "System":
        """Return the system that a user's arguments describe, or raise an error."""
        loads = arguments.within("n_loads", n_loads, 1, _MOST)
        parts = arguments.within("n_parts", n_parts, _FEWEST_PARTS, _MOST)
        loads, parts = (int(count) if count.is_integer() else count for count in (loads, parts))
        if n_needed is None or (arguments.is_scalar(n_needed) and n_needed == parts):
            return System(loads, parts, parts)
        needed = arguments.whole("n_needed", n_needed, 1, _MOST_WITH_SPARES)
        if needed > parts:
            raise ValueError(
                f"n_needed={needed} is more than n_parts={parts:g}. Give the number of parts that "
                "there are, and the number of them that must hold."
            )
        arguments.whole("Unless every part is needed, n_parts", parts, 1, _MOST_WITH_SPARES)
        return System(loads, parts, needed)

    def order(self, side: str) -> Order:
        """Return the load that decides, which is the largest, or the strength that does.

        At least s parts hold just when the s-th strongest does.
        """
        if side == "stress":
            return Order(float(self.n_loads), 1.0)
        return Order(float(self.n_parts - self.n_needed + 1), float(self.n_needed))

    def label(self, side: str) -> str:
        """Return the words for one side, or "" if it is a single load or a single part."""
        if self.order(side) == Order():
            return ""
        if side == "stress":
            return f"{self.n_loads:,.15g} loads"
        needed = "all" if self.n_needed == self.n_parts else f"{self.n_needed:,}"
        return f"{needed} of {self.n_parts:,.15g} parts"


#: One part that meets one load.
SINGLE = System()
