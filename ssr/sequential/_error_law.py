"""The law of the estimate from a fixed number of pairs, on the scale of log odds.

With n pairs, the estimate's log odds are those of R plus the log odds of a Beta(n, n) variable.
The exact laws of both rules are sums of integrals against this density.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ssr._numerics.arrays import Floats
from ssr._numerics.quadrature import gauss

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
