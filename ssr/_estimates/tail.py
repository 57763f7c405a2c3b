"""One side of the cautious model: a count where there are data, and a Pareto tail beyond them.

The side is turned so that larger is more dangerous: x is a load, or minus a strength. Its *share*
at x is the part of the population that is at least as dangerous. Chapter 10 derives the method.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from ssr._data.censoring import possible_ends
from ssr._data.sample import Sample, ends
from ssr._estimates.batched import Batches
from ssr._estimates.nonparametric import inside
from ssr._numerics.arrays import Floats

#: The heaviest tail that is allowed for. Beyond this shape the variance is infinite.
HEAVIEST = 0.5
# The likelihood's grid: shapes, and scales over the mean excess.
_SHAPES, _SCALES = np.meshgrid(
    HEAVIEST * np.arange(-9.5, 10) / 10, np.exp(np.arange(-3, 3, 0.1)), copy=True
)
# The tail is fitted to this many values at most, so that in a large sample it is the far tail.
_MOST = 20
# A larger sample is counted in groups, which are single values where it is most dangerous.
_GROUPS = 200
# The correlation within batches is taken at its upper limit, with this rate of error.
_DOUBT = 0.25


def has_zero(name: str, sample: Sample, axis: int | None = None) -> Any:
    """Say whether a side has a true zero, as strengths do unless one is seen not to be positive."""
    return (ends(sample)[1].min(axis) > 0) & (name == "strength")


def design_effect(sample: Sample) -> float:
    """Return how many of a sample's values are worth one independent value."""
    if sample.batch is None:
        return 1.0
    ranks = sum(
        np.searchsorted(np.sort(sample.values), sample.values, s) for s in ("left", "right")
    )
    lots = Batches.from_sample(sample._with(values=ranks), (), logarithmic=False)
    own = lots.within[0] / lots.freedom[1]
    of_means = lots.between[0] / lots.freedom[0] / special.fdtri(*lots.freedom, _DOUBT)
    shared = max(of_means - lots.h * own, 0)
    rho = shared / (shared + own) if own else 1
    return 1 + (lots.sizes @ lots.sizes / lots.sizes.sum() - 1) * rho


@lru_cache(maxsize=4)
def _steps(groups: tuple[tuple[float, float], ...], worst: bool, count: int, seed: int) -> Floats:
    """Draw the share before each group of values and after it, given its failures and what is left.

    This is the beta product of Fay, Brittain and Proschan (2013). With no censoring, the share
    after j of n values is Beta(j + 1, n - j) at worst, and Beta(j, n - j + 1) at best.
    """
    rng, (failures, left) = np.random.default_rng(seed), np.array(groups).T[..., None]
    ended, going = (rng.standard_gamma(a, (len(groups), count)) for a in (failures, left + 1))
    hazard = np.log1p(ended / going).cumsum(0)
    with np.errstate(divide="ignore"):
        return -np.expm1(-hazard - (rng.standard_exponential(count) / left if worst else 0))


def _pareto(excess: Floats, weights: Floats, count: int, seed: int) -> tuple[Floats, Floats]:
    """Draw the shape and the scale of the generalized Pareto distribution of some excesses."""
    rng, k, mean = np.random.default_rng([seed, 1]), weights.sum(), np.average(excess, 0, weights)
    shape, scale = _SHAPES.ravel(), _SCALES.ravel()
    logs = np.log(np.maximum(1 + np.outer(shape / scale, excess / mean), 1e-300)) @ weights
    # Chapter 10, (3).
    likelihood = special.softmax(-k * np.log(scale) - (1 + 1 / shape) * logs)
    shares = rng.permutation(np.arange(count) + 0.5) / count
    shape, scale = (part[np.searchsorted(likelihood.cumsum(), shares)] for part in (shape, scale))
    # No tail is taken as thinner than the exponential's, whose scale has a pivot.
    scale = np.where(shape > 0, scale, k / rng.standard_gamma(k, count))
    return np.maximum(shape, 1e-12), mean * scale


class Tail:
    """One sample, with each value read at its worst or at its best. Only the worst has a tail."""

    def __init__(self, name: str, sample: Sample, *, worst: bool) -> None:
        self.worst, self.effect = worst, design_effect(sample)
        self._sign = 1 if name == "stress" else -1
        self._logarithmic = has_zero(name, sample)
        read = possible_ends(sample)
        seen = np.isfinite(read[name == "strength"])
        safe, risky = self._sign * np.array(inside(*read))[:: self._sign]
        x = np.where(seen & (not worst), safe, risky)
        order = np.lexsort((~seen, -x))
        self._x, self._seen, n = x[order], seen[order], x.size
        ranks = np.append(np.geomspace(1, n, _GROUPS), np.linspace(0, n, _GROUPS + 1))
        cuts = np.unique(ranks.round().astype(int))
        self._edges = self._x[cuts[:-1] if worst else cuts[1:] - 1]
        self._failures = np.add.reduceat(self._seen, cuts[:-1], dtype=int) / self.effect
        self._groups = tuple(zip([0, *self._failures], (n - cuts) / self.effect, strict=True))
        # The tail is fitted to the failures beyond the (k + 1)-th, if there are any.
        k, failed = min(n / self.effect / 2, _MOST), np.flatnonzero(self._failures)
        failed = failed[: np.searchsorted(self._failures[failed].cumsum(), k + 1e-9) + 1]
        u = self._edges[failed].min(initial=np.inf)
        # Moved to their worst, rounded values would make the tail seem thinner than it is.
        recorded = self._sign * sample.values[order[cuts[failed]]]
        self._top, self._u = self._axis(np.array([self._edges[failed].max(initial=-np.inf), u]))
        beyond = (recorded > u) & worst & np.isfinite(self._top)
        self._excess = self._axis(recorded[beyond]) - self._u
        self._weights = self._failures[failed[beyond]]
        self._places = failed.min(initial=n), np.searchsorted(-self._edges, -u)

    def _axis(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.log(np.maximum(-x, 0)) if self._logarithmic else x

    def knots(self) -> Floats:
        """Return the values, in the user's terms, between which the share changes little."""
        # A strength's share jumps at each value, which so needs a knot on either side.
        x = np.append(self._edges, np.nextafter(self._edges, np.inf) if self._sign < 0 else [])
        if self._excess.size:
            far = self._top + (self._top - self._u) * np.geomspace(0.01, 1000, 50)
            x = np.append(x, -np.exp(-far) if self._logarithmic else far)
        return self._sign * x

    def shares(self, values: Floats, count: int, seed: int) -> Floats:
        """Draw the share at some values, with a row for each value and a column for each draw."""
        x, steps = self._sign * values, _steps(self._groups, self.worst, count, seed)
        found = steps[np.searchsorted(-self._edges, -x, "right")]
        if not self._excess.size:
            return found
        xi, sigma = _pareto(self._excess, self._weights, count, seed)
        far = x > self._edges[self._places[0]]
        # Chapter 10, (2) and (4), at the most dangerous failure and at the values beyond it.
        excess = np.append(self._top, self._axis(x[far]))[:, None] - self._u
        hazard = np.log1p(xi * excess / sigma) / xi
        start = np.maximum(steps[self._places[0]], steps[self._places[1]] * np.exp(-hazard[0]))
        found = np.maximum(found, start)
        found[far] = start * np.exp(hazard[0] - hazard[1:])
        return found

    def counted(self, value: Floats, probability: float) -> tuple[float, float]:
        """Return the exact binomial limit on the share, if no censored unit fails and if all do."""
        reached = self._x >= self._sign * value
        j = np.array([(reached & self._seen).sum(), reached.sum()])
        a, b = j / self.effect + self.worst, (self._x.size - j) / self.effect + (not self.worst)
        least, most = np.where(a * b > 0, special.betaincinv(a, b, probability), self.worst)
        return least if j[0] else 0.0, most
