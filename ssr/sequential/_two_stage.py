"""The exact law of the two-stage rule.

Let B(n) be the Beta(n, n) variable whose log odds are the error after n pairs. The pilot's B(m)
fixes N. With k = N - m more pairs, B(N) = W B(m) + (1 - W) B', where W is Beta(2m, 2k), B' is
Beta(k, k), and the three are independent. Each size N belongs to one band of pilot estimates on
either side of one half. The integrals here run over those bands, and their integrand is
Chapter 4, (7): P(B(N) <= t | B(m)) = E[I_k((t - W B(m)) / (1 - W))].
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from ssr.numerics import Floats, gauss
from ssr.sequential import _fixed_size
from ssr.sequential._fixed_size import Boundary

# How far one gap between computed sizes may move a result before the gap is halved.
_TOLERANCE = 1e-7
# Standard scores for the trapezoidal rule, spread out in the tails.
_SCORES = 3 * np.sinh(np.linspace(-2.2, 2.2, 23))


def _beta_rule(a: int, b: int) -> tuple[Floats, Floats]:
    """Return nodes, as log odds, and weights for an expectation over Beta(a, b)."""
    x = math.log(a / b) + math.sqrt(1 / a + 1 / b) * _SCORES
    log = a * x - (a + b) * np.logaddexp(0, x)
    weights = np.exp(log - log.max()) * np.hypot(3, _SCORES)
    return x, weights / weights.sum()


def _exceeds(m: int, k: int, error: Floats, level: float, log_factorial: Floats) -> Floats:
    """Return the chance that the final error exceeds `level`, given each error of the pilot.

    For t above b, P(B(N) > t | B(m) = b) is the chance that two negative binomial counts, with
    parameters (k, 1 - t) and (2m, (1 - t) / (1 - b)), add up to less than k. Below b it is the
    mirror image.
    """
    if math.isinf(level):
        return np.full_like(error, level < 0)

    def pmf(size: int, log_p: Floats) -> Floats:
        ways = log_factorial[size - 1 : size - 1 + k] - log_factorial[:k] - log_factorial[size - 1]
        log_q = np.log(np.maximum(-np.expm1(log_p), np.finfo(float).tiny))
        return np.exp(ways + (size * log_p)[:, None] + log_q[:, None] * np.arange(k))

    side = np.where(error <= level, 1.0, -1.0)
    log_t, log_b = special.log_expit(-side * level), special.log_expit(-side * error)
    first = pmf(k, special.log_expit(np.array([-level, level]))).cumsum(1)[:, ::-1]
    beyond = (pmf(2 * m, log_t - log_b) * first[(side < 0).astype(int)]).sum(1)
    return np.where(side > 0, beyond, 1 - beyond)


def _given_size(
    m: int, edges: Floats, target: _fixed_size.Target, log_factorial: Floats, k: int
) -> Floats:
    """Return coverage, bias and MSE, given that the pilot fell in the band that asks for k more."""
    low, high = edges[k] - target.centre, edges[k - 1] - target.centre
    window = target.low - target.centre, target.high - target.centre
    # The conditional coverage has a kink where the pilot's estimate crosses an end of the window.
    cuts = np.array([low, *(end for end in window if low < end < high), high])
    detail = min(1 / math.sqrt(m), math.sqrt(k) / m)
    nodes, weights = gauss(min(2 + math.ceil(4 * (high - low) / detail), 64))
    error = (cuts[:-1, None] + np.diff(cuts)[:, None] * nodes).ravel()
    log = m * (error - 2 * np.logaddexp(0, error))
    weights = (np.diff(cuts)[:, None] * weights).ravel() * np.exp(log - log.max())
    weights /= weights.sum()

    above_low, above_high = (_exceeds(m, k, error, end, log_factorial) for end in window)

    (share, share_weights), (fresh, fresh_weights) = _beta_rule(2 * m, 2 * k), _beta_rule(k, k)
    old, new = np.exp(share)[:, None], error[:, None, None]
    odds = (old * special.expit(new) + special.expit(fresh)) / (
        old * special.expit(-new) + special.expit(-fresh)
    )
    joint = weights[:, None, None] * share_weights[:, None] * fresh_weights
    moments = target.moments(target.centre + np.log(odds).ravel(), joint.ravel())
    return np.array([weights @ (above_low - above_high), *moments])


def _expectation(pmf: Floats, given: Callable[[int], Floats]) -> Floats:
    """Return the sum of ``pmf[k - 1] * given(k)``, calling `given` at as few k as will do.

    `given` is costly, and smooth in k away from the two ends. A spline fills the gaps between the
    computed values, and a gap is halved for as long as its midpoint surprises the spline.
    """
    likely = np.flatnonzero(pmf > _fixed_size.NEGLIGIBLE) + 1
    if not likely.size:
        return np.zeros(3)
    first, last = int(likely[0]), int(likely[-1])
    steps = [2**power - 1 for power in range((last - first + 1).bit_length())]
    values = {k: given(k) for k in {first + s for s in steps} | {last - s for s in steps}}
    if first == last:
        return np.asarray(pmf[first - 1] * values[first])

    def spline() -> CubicSpline:
        return CubicSpline(np.log(sorted(values)), [values[k] for k in sorted(values)])

    gaps = list(zip(sorted(values), sorted(values)[1:], strict=False))
    while gaps := [(a, b) for a, b in gaps if b - a > 1]:
        guess, doubtful = spline(), []
        for a, b in gaps:
            middle = (a + b) // 2
            values[middle] = given(middle)
            surprise = np.abs(values[middle] - guess(math.log(middle))).max()
            if surprise * pmf[a : b - 1].sum() > _TOLERANCE:
                doubtful += [(a, middle), (middle, b)]
        gaps = doubtful
    return np.asarray(pmf[first - 1 : last] @ spline()(np.log(np.arange(first, last + 1))))


def evaluate(boundary: Boundary, reliability: float) -> tuple[Floats, Floats]:
    """Return the pmf of N from the pilot size on, and the coverage, bias and MSE."""
    m = boundary.pilot
    edges = boundary.edge(np.arange(m, boundary.largest + 1))
    log_factorial = special.gammaln(np.arange(1, 2 * boundary.largest + 1))
    pmf, totals = np.zeros(edges.size), np.zeros(3)
    for target in _fixed_size.Target.both_sides(reliability, boundary.half_width):
        first = _fixed_size.first_stop(m, edges[0], target)
        bands = _fixed_size.probability(m, edges[1:] - target.centre, edges[:-1] - target.centre)
        pmf += np.append(first[0], bands)
        totals += first[1:]
        totals += _expectation(bands, partial(_given_size, m, edges, target, log_factorial))
    return pmf, totals
