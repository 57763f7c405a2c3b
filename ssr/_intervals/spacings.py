"""The generalized interval for a general form whose unknown shape is common to simple samples.

At the true shape c, the values of g are exponential. Sort them, and let T(i) be their total when
each is cut off at the i-th. Then Chapter 3, (9), W = 2 sum log(T(n) / T(i)) over both sides, is
chi-squared with 2 N - 4 degrees of freedom, and each rate times its T(n) is an independent gamma
variable. So W(c) gives the candidates for c their weights, and given c those for R are a shifted
beta variable's.
"""

from typing import cast

import numpy as np
from scipy import special

from ssr._bayes.beta_mixture import BetaMixture
from ssr._data.stack import Stack
from ssr._estimates.parametric import Parametric
from ssr._families.family import Scored
from ssr._numerics.arrays import Flags, Floats

# The candidates for log c lie at these multiples of its standard error from its estimate.
_GRID = np.sinh(np.linspace(-4.5, 4.5, 361))[:, None]
_CELLS = 2**20
# W may turn back over this much of the candidates' weight before it is said not to be monotone.
_SLACK = 0.005


def _statistic(family: Scored, data: Stack, shape: Floats) -> tuple[Floats, Floats]:
    """Return one side's part of W, and the logarithm of its total, at each shape."""
    sign, n = family.standard.sign, len(data.v)
    v = sign * np.sort(sign * data.v, axis=0)[:, None]
    log_g = sign * family.stretch(shape, data.centre, v)
    g = np.exp(log_g - log_g[-1])
    totals = np.log(np.maximum(g.cumsum(0) + np.arange(n)[::-1, None, None] * g, 1e-300))
    level = sign * family.at_centre(shape, data.centre)
    return 2 * (totals[-1] - totals).sum(0), totals[-1] + log_g[-1] + level


def _weights(chances: Floats) -> tuple[Floats, Flags]:
    """Return the weight of each shape, from the chi-squared probability of its W.

    A value of W that no shape reaches goes to the nearest shape. Also say where W is not monotone.
    """
    middle = len(chances) // 2
    chances = np.where(chances[middle + 20] >= chances[middle - 20], chances, 1 - chances)
    # Going outwards from the estimate, each value of W belongs to the first shape that reaches it.
    below, above = np.fmin.accumulate(chances[middle::-1]), np.fmax.accumulate(chances[middle:])
    rising = np.vstack([below[:0:-1], above])
    edges = np.pad(
        (rising[1:] + rising[:-1]) / 2, ((1, 1), (0, 0)), constant_values=((0, 1), (0, 0))
    )
    return np.diff(edges, axis=0), (np.abs(rising - chances) > _SLACK).any(0)


def _held(values: Floats) -> Floats:
    """Where g has overflowed, repeat the last value on the way out from the middle of the grid."""
    middle, places = len(values) // 2, np.arange(len(values))[:, None]
    places = np.where(np.isfinite(values), places, middle)
    below, above = np.minimum.accumulate(places[middle::-1]), np.maximum.accumulate(places[middle:])
    return np.take_along_axis(values, np.vstack([below[:0:-1], above]), axis=0)


class _Candidates(BetaMixture):
    """The distribution of the candidates for R. It has the form of a posterior, but is not one."""

    def __init__(self, estimate: Parametric) -> None:
        family, likelihood = cast(Scored, estimate.pair.tied), estimate.likelihood
        sign, sizes = family.standard.sign, [len(side.v) for side in likelihood.sides]
        a, b = (
            np.full(likelihood.size, float(n)) for n in (sizes if sign > 0 else reversed(sizes))
        )
        super().__init__(a, b, estimate.stack)
        self._weights, self._shifts = np.empty((2, len(_GRID), likelihood.size))
        step = max(_CELLS // (len(_GRID) * sum(sizes)), 1)
        for start in range(0, likelihood.size, step):
            rows = slice(start, start + step)
            part, theta = likelihood.take(rows), estimate.theta[:, rows]
            shape = theta[0] + np.clip(np.minimum(part.spread(theta)[0], 1) * _GRID, -25, 25)
            x, y = (_statistic(family, side, shape) for side in part.sides)
            chances = special.chdtr(2 * sum(sizes) - 4, x[0] + y[0])
            self._weights[:, rows], turns = _weights(chances)
            # A pivot that does not move in one direction with the shape gives no limits.
            self._shifts[:, rows] = np.where(turns, np.nan, _held(sign * (y[1] - x[1])))


def limits(estimate: Parametric, probabilities: Floats) -> Floats:
    """Return quantiles of the candidates' gap. They are summed over a grid, and not drawn."""
    with np.errstate(all="ignore"):
        return _Candidates(estimate)._quantiles(probabilities)[0]
