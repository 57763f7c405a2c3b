"""What a fixed number of pairs achieves, which every stopping rule is built on."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ssr import arguments
from ssr.numerics import Floats, gauss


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


# The law of the estimate from a fixed number of pairs, on the scale of log odds.
#
# With n pairs, the estimate's log odds are those of R plus the log odds of a Beta(n, n) variable.
# The exact laws of both rules are sums of integrals against this density.

# Probability that the exact laws may leave out.
NEGLIGIBLE = 1e-13


def density(n: ArrayLike, error: ArrayLike) -> Floats:
    """Return the density of the error in the log odds."""
    n, size = np.asarray(n), np.abs(error)
    return np.asarray(np.exp(-n * (size + 2 * np.log1p(np.exp(-size))) - special.betaln(n, n)))


def probability(n: ArrayLike, low: ArrayLike, high: ArrayLike) -> Floats:
    """Return the probability that the error lies in (low, high), accurate in both tails."""
    low, high = np.asarray(low), np.maximum(low, high)
    flip = low > 0
    ends = np.where(flip, -high, low), np.where(flip, -low, high)
    below, upto = (special.betainc(n, n, special.expit(end)) for end in ends)
    return np.asarray(upto - below)


@dataclass(frozen=True)
class Target:
    """The true R and the window of estimates that cover it, as seen from one side of one half.

    A rule treats the estimates e and 1 - e alike, so every integral runs over positive log odds
    only, once for R and once for its mirror image 1 - R.
    """

    centre: float
    low: float
    high: float
    sign: int

    @staticmethod
    def both_sides(reliability: float, half_width: float) -> tuple["Target", "Target"]:
        """Return the target for estimates above one half, and that for estimates below."""
        r = min(reliability, 1 - reliability)
        centre, low, high = special.logit([r, max(r - half_width, 0), r + half_width]).tolist()
        sign = 1 if reliability <= 0.5 else -1
        return Target(centre, low, high, sign), Target(-centre, -high, -low, -sign)

    def moments(self, log_odds: Floats, weights: Floats) -> Floats:
        """Sum the weighted error of the estimate, and its square, over the last axis."""
        # Subtract on the side where R is small, so that no digits are lost near 1.
        flip = 1 if self.centre <= 0 else -1
        error = special.expit(flip * log_odds) - special.expit(flip * self.centre)
        weighted = weights * error
        return np.array([flip * self.sign * weighted.sum(-1), (weighted * error).sum(-1)])


def first_covered(n: int, edge: float, target: Target) -> float:
    """Return the probability of a stop at the first look with an estimate that covers R."""
    return float(probability(n, max(edge, target.low) - target.centre, target.high - target.centre))


def first_stop(n: int, edge: float, target: Target) -> Floats:
    """Return probability, coverage, bias and squared error over the stops at the first look.

    No earlier look has removed anything, so the estimate has its fixed-size law beyond `edge`.
    """
    start = edge - target.centre
    mass = probability(n, start, np.inf)
    covered = first_covered(n, edge, target)
    reach = -special.logit(special.betaincinv(n, n, NEGLIGIBLE))
    panels = np.linspace(np.clip(start, -reach, reach), reach, 17)
    nodes, weights = gauss(12)
    error = (panels[:-1, None] + np.diff(panels)[:, None] * nodes).ravel()
    weights = (np.diff(panels)[:, None] * weights).ravel() * density(n, error)
    return np.array([mass, covered, *target.moments(target.centre + error, weights)])


# The size that a known R asks for, and the coverage at a fixed size.


def checked_half_width(value: float) -> float:
    """Return a valid half-width."""
    return arguments.between("half_width", value, 0, 0.5, "For an interval of ±0.05, write 0.05.")


def _reliabilities(values: ArrayLike) -> Floats:
    r = arguments.numeric("reliability", values)
    arguments.refuse(
        "reliability", r, ~((r > 0) & (r < 1)), "it must lie strictly between 0 and 1."
    )
    return r


def optimal_size(
    reliability: ArrayLike, *, half_width: float, confidence_level: float = 0.95
) -> Floats:
    r"""Return the number of pairs that one would take if R were known.

    With :math:`d` for the half-width and :math:`z = \Phi^{-1}(1 - \alpha/2)` for the normal
    quantile at level :math:`1 - \alpha`, it is

    .. math:: n^* = 2 (z R (1 - R) / d)^2.

    Parameters
    ----------
    reliability : float or array_like
        The true R, strictly between 0 and 1.
    half_width : float
        Half the width of the interval, strictly between 0 and 0.5.
    confidence_level : float, default 0.95
        The level that the normal approximation is to reach.

    Returns
    -------
    float or ndarray
        The number of pairs, not rounded.

    Examples
    --------
    >>> from ssr.sequential import optimal_size
    >>> optimal_size([0.5, 0.9], half_width=0.05).round(1)
    array([192.1,  24.9])
    """
    r, z = _reliabilities(reliability), normal_quantile(arguments.level(confidence_level))
    # Chapter 4, (3): n* = 2 (z R (1 - R) / d)^2.
    return 2 * (z * r * (1 - r) / checked_half_width(half_width)) ** 2


def fixed_coverage(reliability: ArrayLike, *, n: ArrayLike, half_width: float) -> Floats:
    """Return the exact chance that the estimate from n pairs is within `half_width` of R.

    Parameters
    ----------
    reliability : float or array_like
        The true R, strictly between 0 and 1.
    n : int or array_like
        The number of pairs, chosen before any data are seen. It broadcasts with `reliability`.
    half_width : float
        Half the width of the interval, strictly between 0 and 0.5.

    Returns
    -------
    float or ndarray
        The coverage.

    Examples
    --------
    >>> from ssr.sequential import fixed_coverage
    >>> fixed_coverage(0.5, n=[50, 193], half_width=0.05).round(4)
    array([0.6827, 0.951 ])
    """
    r, d, n = _reliabilities(reliability), checked_half_width(half_width), arguments.counts("n", n)
    low, high = (special.logit(np.clip(end, 0, 1)) - special.logit(r) for end in (r - d, r + d))
    return probability(n, low, high)[()]
