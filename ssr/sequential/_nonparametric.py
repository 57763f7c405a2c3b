"""A stopping rule for data of any shape."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ssr import arguments
from ssr.data.censoring import possible_ends
from ssr.data.sample import Sample
from ssr.inference.pair import Options
from ssr.models.nonparametric import Counts
from ssr.numerics import Floats
from ssr.sequential._fixed_size import checked_half_width, normal_quantile
from ssr.sequential._results import Decision, decide, measurements

# Sizes that are looked at together.
_BLOCK = 64


def _paths(x: Floats, y: Floats) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Yield, a block at a time, each size with its Mann-Whitney estimate and DeLong's variance."""
    # For each stress, and for each strength, how many of its pairs so far strength has won.
    wins = np.zeros((2, x.size))
    for start in range(0, x.size, _BLOCK):
        end = min(start + _BLOCK, x.size)
        new, n = slice(start, end), np.arange(start + 1.0, end + 1)
        # Rows are the values seen by the end of the block, and columns their new opponents.
        meetings = np.array([np.sign(y[new] - x[:end, None]), np.sign(y[:end, None] - x[new])])
        meetings = (meetings + 1) / 2
        # A new value's pairs with the old ones are already there, among the other side's meetings.
        wins[:, new] = meetings[::-1, :start].sum(1)
        totals = wins[:, :end, None] + meetings.cumsum(2)
        wins[:, :end] = totals[..., -1]
        shares, seen = totals / n, np.arange(end)[:, None] < n
        estimate = (shares[0] * seen).sum(0) / n
        squares = ((shares - estimate) ** 2 * seen).sum((0, 1))
        yield n, estimate, squares / (n * np.maximum(n - 1, 1))


@dataclass(frozen=True, kw_only=True)
class Nonparametric:
    r"""A purely sequential rule that assumes no distribution. Use it when in doubt.

    It estimates R by the share of all pairs of a stress and a strength that strength wins, with a
    tie counted as a half. With :math:`V_n` for DeLong's variance of that share, :math:`z` for
    the normal quantile and :math:`d` for the half-width, it stops at the first ``n >= pilot`` with

    .. math:: z^2 V_n + (k/n)^2 \le d^2.

    The second term keeps it from stopping early on samples that happen not to overlap: :math:`k` is
    3 at level 0.95, and in proportion to :math:`\log \alpha` at any other level :math:`1 - \alpha`.
    Its coverage is measured, and not proved. Against a nearly constant load it can fall a little
    short: to 0.937 at level 0.95, with a half-width of 0.05. If ties show that the values were
    rounded, the interval is widened by the share of the pairs that rounding leaves in doubt.

    Parameters
    ----------
    half_width : float
        Half the width of the interval, strictly between 0 and 0.5.
    pilot : int, default 10
        The number of pairs before the first look, at least 2.
    confidence_level : float, default 0.95
        The level.

    Examples
    --------
    >>> import ssr
    >>> print(ssr.sequential.Nonparametric(half_width=0.2).run(**ssr.datasets.jute()))
    Stop at 26 pairs. The estimate is 0.4911, and the interval is (0.2911, 0.6911).
    """

    half_width: float
    pilot: int = 10
    confidence_level: float = 0.95

    def __post_init__(self) -> None:
        object.__setattr__(self, "half_width", checked_half_width(self.half_width))
        object.__setattr__(self, "pilot", arguments.whole("pilot", self.pilot, 2))
        object.__setattr__(self, "confidence_level", arguments.level(self.confidence_level))

    def _wanted(self, n: Floats, variance: Floats) -> Floats:
        """Return the size that would be enough, if the variance went on falling as 1 / n."""
        spread = normal_quantile(self.confidence_level) ** 2 * n * variance / self.half_width
        k = 3 * math.log(1 - self.confidence_level) / math.log(0.05)
        # The positive root of a quadratic. Rounding error must not add a pair to a whole number.
        wanted = (spread + np.hypot(spread, 2 * k)) / (2 * self.half_width)
        return np.maximum(np.ceil(wanted * (1 - 1e-12)), self.pilot)

    def run(self, *, stress: Sample | ArrayLike, strength: Sample | ArrayLike) -> Decision:
        """Apply the rule to the measurements so far.

        The rule goes through the pairs in order and stops at the first size that satisfies it.

        Parameters
        ----------
        stress, strength : array_like or simple Sample
            Measurements in one unit, in the order in which they were taken. They may be negative,
            may be empty, and may differ in length.

        Returns
        -------
        Decision
            Either a stop with the interval, or about how many more to take.

        Raises
        ------
        ValueError
            If a value is missing, infinite or not a number, or eight or more are in sorted order.

        Examples
        --------
        >>> import ssr
        >>> decision = ssr.sequential.Nonparametric(half_width=0.1).run(**ssr.datasets.jute())
        >>> decision.stopped, decision.more
        (False, 48)
        """
        x, y = measurements("stress", stress), measurements("strength", strength)
        pairs, size, estimate = min(x.size, y.size), self.pilot, None
        for n, estimates, variances in _paths(x[:pairs], y[:pairs]):
            wanted = self._wanted(n, variances)
            enough = np.flatnonzero(n >= wanted)
            if enough.size:
                size, estimate = int(n[enough[0]]), float(estimates[enough[0]])
                break
            size, estimate = int(wanted[-1]), float(estimates[-1])
        size = size if pairs >= self.pilot else self.pilot
        forecast = self.pilot <= pairs < size
        decision = decide(size, estimate, (x.size, y.size), self.half_width, forecast=forecast)
        if not decision.stopped:
            return decision
        counts = Counts(Options("nonparametric"), (Sample(x[:size]), Sample(y[:size])), ())
        low, high = (float(counts.tally(possible_ends, worst=w).wins.mean()) for w in (True, False))
        ends = max(low - self.half_width, 0.0), min(high + self.half_width, 1.0)
        return replace(decision, interval=ends)
