"""The exact law of a rule that looks at the data after every pair.

Run backwards, the estimate's log odds are a random walk: the step from n + 1 pairs to n is
Laplace with scale 1 / n, whatever R is. So q_n(u), the chance that the rule did not stop before
n given that the log odds at n are u, is free of R, and one table of it serves every R.
With eta_n for the boundary at n, which the code calls the edge, Chapter 4, (8), is

    q_{n+1}(u) = integral of q_n(v) (n / 2) exp(-n |v - u|) dv  over |v| < eta_n.

Differentiating twice shows that y = q_{n+1} solves

    y - y'' / n^2 = q_n  on (0, eta_n),    y'(0) = 0,    y'(eta_n) = -n y(eta_n),

and that beyond the edge it decays as exp(-n (u - eta_n)).

q falls from near 1 in a layer of width about 1 / n inside the edge. Chebyshev collocation in s, the
scaled logarithm of the depth below the edge, resolves that layer with the same nodes at every n.
"""

import bisect
import math
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy import optimize, special
from scipy.linalg import lapack

from ssr.numerics import Floats, Ints, gauss
from ssr.sequential import _fixed_size
from ssr.sequential._fixed_size import Boundary, normal_quantile

_NODES = 48
# The grid is even down to a depth of about _LAYER / n, and geometric below it.
_LAYER = 4.0
_BAND_NODES, _BAND_WEIGHTS = gauss(24)
_TAIL_NODES, _TAIL_WEIGHTS = special.roots_laguerre(16)

# The collocation variable s runs from -1 at the boundary to 1 at log odds 0.
_S = chebyshev.chebpts2(_NODES)
_DEGREES = np.arange(_NODES)
_VALUE, _SLOPE, _CURVE = (
    chebyshev.chebval(_S, chebyshev.chebder(np.eye(_NODES), order)).T for order in range(3)
)


def _stretch(n: Ints | int, edge: Floats | float) -> Floats:
    """Return a, where the depth below the boundary is _LAYER * expm1(a * (s + 1)) / n."""
    return np.asarray(np.log1p(n * edge / _LAYER) / 2)


def _place(n: Ints | int, edge: Floats | float, x: Floats) -> Floats:
    """Return the collocation variable at log odds x."""
    return np.log1p(n * (edge - x) / _LAYER) / _stretch(n, edge) - 1


def _step(n: int, edge: float, previous: tuple[float, Floats] | None) -> Floats:
    """Return the Chebyshev coefficients of q_{n+1} from the edge and those of q_n."""
    a = float(_stretch(n, edge))
    growth = np.exp(a * (_S + 1))
    if previous is None:
        source = np.ones(_NODES)
    else:
        s = _place(n - 1, previous[0], edge - _LAYER * (growth - 1) / n)
        source = np.cos(np.arccos(np.clip(s, -1, 1))[:, None] * _DEGREES) @ previous[1]
    # The rows are y - y'' / n^2 = q_n, written in s. The first and last are the two end conditions.
    # Each row is scaled to keep the system well conditioned when the interval is very short.
    scale = (_LAYER * a * growth) ** 2
    matrix = scale[:, None] * _VALUE - _CURVE + a * _SLOPE
    matrix[0], matrix[-1] = _SLOPE[0] - _LAYER * a * _VALUE[0], _SLOPE[-1]
    source *= scale
    source[0] = source[-1] = 0
    return np.asarray(lapack.dgesv(matrix, source)[2])


class _Table:
    """The first rows of the table of q. It never changes, so threads can share it.

    Row i describes stops at ``first + i + 1`` pairs. They lie in the band between that size's
    boundary and the one before, or in the exponential tail beyond the band.
    """

    def __init__(self, boundary: Boundary, first: int, rows: int, known: Floats) -> None:
        self.sizes = sizes = first + np.arange(rows + 1)
        self.edges = edges = boundary.edge(sizes)
        self.series = series = np.concatenate([known, np.empty((rows - len(known), _NODES))])
        for i in range(len(known), rows):
            series[i] = _step(sizes[i], edges[i], (edges[i - 1], series[i - 1]) if i else None)
        self._at_edge = series @ _VALUE[0]
        self._log_norm = special.betaln(sizes[1:], sizes[1:]) + np.log(2 * sizes[1:] - 1)
        self.x, self.weights = self._band(np.arange(rows), edges[1:], edges[:-1])

    def _band(self, rows: Ints, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Return nodes and weights that integrate against q from low to high in these rows."""
        n, edge = self.sizes[rows, None], self.edges[rows, None]
        start, end = _place(n, edge, high[:, None]), _place(n, edge, low[:, None])
        s, a = start + (end - start) * _BAND_NODES, _stretch(n, edge)
        q = chebyshev.chebval(s, self.series[rows].T[:, :, None], tensor=False)
        growth = np.exp(a * (s + 1))
        weights = q * (end - start) * _BAND_WEIGHTS * _LAYER * a * growth / n
        return edge - _LAYER * (growth - 1) / n, weights

    def tail(self, rows: int, centre: float, start: float) -> Floats:
        """Return each row's probability of a stop in its tail, with log odds above `start`."""
        n, edge = self.sizes[1 : rows + 1], self.edges[:rows] - centre
        log = (n - 1) * edge - (2 * n - 1) * np.logaddexp(0, np.maximum(edge, start - centre))
        return self._at_edge[:rows] * np.exp(log - self._log_norm[:rows])

    def covered(self, rows: int, target: _fixed_size.Target) -> float:
        """Return the probability of a stop after the first look, in the covering window."""
        if target.high <= 0:
            return 0.0
        inner, outer = self.edges[1 : rows + 1], self.edges[:rows]
        low, high = np.maximum(inner, target.low), np.minimum(outer, target.high)
        inside = np.flatnonzero(low < high)
        x, weights = self.x[inside], self.weights[inside]
        cut = ((low > inner) | (high < outer))[inside]
        if cut.any():
            x[cut], weights[cut] = self._band(inside[cut], low[inside[cut]], high[inside[cut]])
        bands = weights * _fixed_size.density(self.sizes[inside + 1, None], x - target.centre)
        tails = [self.tail(rows, target.centre, end) for end in (target.low, target.high)]
        return float(bands.sum() + (tails[0] - tails[1]).sum())


class SequentialLaw:
    """The law of one boundary. Its table grows as far as the values of R asked about need."""

    def __init__(self, boundary: Boundary) -> None:
        self.boundary = boundary
        sizes = range(boundary.pilot, boundary.largest + 1) if boundary.shrinkage else range(0)
        self.first = boundary.pilot + bisect.bisect(
            sizes, False, key=lambda n: bool(np.isfinite(boundary.edge(n)))
        )
        self._table = _Table(boundary, self.first, 0, np.empty((0, _NODES)))

    def goes_past(self, n: int, reliability: float) -> bool:
        """Say whether the chance of sampling past n pairs may be more than negligible."""
        edge, centre = self.boundary.edge(n), special.logit(reliability)
        return bool(
            _fixed_size.probability(n, -edge - centre, edge - centre) > _fixed_size.NEGLIGIBLE
        )

    def _rows(self, reliability: float, limit: int) -> int:
        """Return how many rows hold all but a negligible part of the law."""
        sizes = range(self.first, min(self.boundary.largest, limit))
        return bisect.bisect(sizes, False, key=lambda n: not self.goes_past(n, reliability))

    def _grown(self, rows: int) -> _Table:
        """Return a table with at least these rows, whatever other threads put in its place."""
        table = self._table
        if len(table.series) < rows:
            self._table = table = _Table(self.boundary, self.first, rows, table.series)
        return table

    def coverage(self, reliability: float) -> float:
        """Return the coverage alone. This is for sweeps over R, so it computes the whole table."""
        rows = self.boundary.largest - self.first
        table = self._grown(rows)
        return sum(
            _fixed_size.first_covered(self.first, table.edges[0], target)
            + table.covered(rows, target)
            for target in _fixed_size.Target.both_sides(reliability, self.boundary.half_width)
        )

    def evaluate(self, reliability: float, limit: int) -> tuple[Floats, Floats]:
        """Return the pmf of N from the pilot size on, and the coverage, bias and MSE."""
        rows = self._rows(reliability, limit)
        table = self._grown(rows)
        n, x = table.sizes[1 : rows + 1, None], table.x[:rows]
        pmf, totals = np.zeros(rows + 1), np.zeros(3)
        for target in _fixed_size.Target.both_sides(reliability, self.boundary.half_width):
            first = _fixed_size.first_stop(self.first, table.edges[0], target)
            bands = table.weights[:rows] * _fixed_size.density(n, x - target.centre)
            tails = table.tail(rows, target.centre, 0)
            # Within a tail, log(1 + exp(error)) is exponential with rate 2n - 1.
            soft = np.logaddexp(0, table.edges[:rows, None] - target.centre)
            soft = soft + _TAIL_NODES / (2 * n - 1)
            tail_x = target.centre + soft + np.log(-np.expm1(-soft))
            pmf += np.append(first[0], bands.sum(1) + tails)
            totals += first[1:]
            totals[0] += table.covered(rows, target)
            totals[1:] += target.moments(x, bands).sum(1)
            totals[1:] += target.moments(tail_x, tails[:, None] * _TAIL_WEIGHTS).sum(1)
        return np.pad(pmf, (self.first - self.boundary.pilot, 0)), totals


# Finding the critical value at which a shrunken rule covers every R.

# The most pairs that the uncalibrated rule may need. The time grows with the square of this.
_LIMIT = 5_000
# Above this level the allowed error rate comes too close to the error of the integration.
_HIGHEST_LEVEL = 0.9999
# Critical values are multiples of this, so that every processor finds the same one.
_Z_STEP = 0.005
# The share of the allowed error rate that is held back, against a dip that the search missed.
_MARGIN = 0.002


def lowest_coverage(law: SequentialLaw, goal: float = 0.0) -> float:
    """Return the least coverage over R, or any value near it that is already short of `goal`.

    Estimates pile up just beyond the boundary's value at each n, so the coverage is a saw-tooth,
    with a notch wherever R + half_width meets one of those values. The search takes a grid and
    the deep notches, then a finer grid and every notch where coverage is near its least, and
    last a local minimisation. Coverage is symmetric about one half.
    """
    d = law.boundary.half_width
    edges = special.expit(law.boundary.edge(np.arange(law.first, law.boundary.largest + 1)))
    notches = 0.5 - np.abs(edges - d - 0.5)
    deep = np.append(True, -np.diff(edges) > d / 50)
    found: dict[float, float] = {}

    def look(points: Floats) -> tuple[Floats, Floats]:
        found.update({r: law.coverage(r) for r in points.round(12) if r > 0 and r not in found})
        return np.array(sorted(found)), np.array([found[r] for r in sorted(found)])

    r, coverage = look(np.append(np.linspace(0, 0.5, 20 + math.ceil(4 / d)), notches[deep]))
    if coverage.min() < goal:
        return float(coverage.min())
    near = 1 - np.minimum(coverage[:-1], coverage[1:]) > 0.98 * (1 - coverage.min())
    finer = np.linspace(r[:-1][near], r[1:][near], 5).ravel()
    cell = np.clip(np.searchsorted(r, notches) - 1, 0, near.size - 1)
    r, coverage = look(np.append(finer, notches[near[cell]]))
    least = float(coverage.min())
    for i in np.argsort(coverage)[:3]:
        bounds = r[max(i - 1, 0)], r[min(i + 1, r.size - 1)]
        local = optimize.minimize_scalar(law.coverage, bounds=bounds, options={"xatol": d / 1000})
        least = min(least, local.fun)
    return least


@lru_cache(maxsize=64)
def calibrate(half_width: float, pilot: int, confidence_level: float) -> Boundary:
    """Return a boundary whose coverage is at least `confidence_level` at every R."""
    if confidence_level > _HIGHEST_LEVEL:
        raise ValueError(
            f"confidence_level={confidence_level} is too close to 1 to calibrate. "
            f"The limit is {_HIGHEST_LEVEL}."
        )
    z = normal_quantile(confidence_level)
    Boundary(half_width, pilot, z).refuse_beyond(_LIMIT, "calibrate")
    # The centre of Wilson's interval for a proportion shrinks by the same amount.
    shrinkage = z**2 / 2
    goal = confidence_level + _MARGIN * (1 - confidence_level)
    steps = math.ceil(z / _Z_STEP)
    while True:
        boundary = Boundary(half_width, pilot, round(steps * _Z_STEP, 3), shrinkage)
        least = lowest_coverage(SequentialLaw(boundary), goal)
        if least >= goal:
            return boundary
        # Under the normal approximation this factor would close the gap exactly.
        factor = min(normal_quantile(goal) / normal_quantile(least), 1.25)
        steps = max(steps + 1, math.ceil(steps * factor))
