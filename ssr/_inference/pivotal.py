"""Limits from pivots: Weerahandi's generalized confidence interval.

Each simulated pivot turns the fitted distributions into a candidate for the true ones, and the
limits are quantiles of the candidates' R. They are exact when the sides share a shape, and
approximate when they do not.
"""

from functools import lru_cache

import numpy as np
from scipy import ndimage, special

from ssr._checks import Floats, Seed
from ssr._inference.limits import check_count
from ssr._inference.pivots import Side, simulate, standard
from ssr._inference.solution import Solution
from ssr._models import laws
from ssr._models.family import Curve
from ssr._models.location_scale import LocationScale, distance
from ssr._models.nakagami import NAKAGAMI
from ssr._models.pair import Pair

# The table of log odds spans these logarithms of the ratio of shapes, and asinh of the distance.
_RATIOS, _DISTANCES = np.linspace(-3, 3, 97), np.linspace(-4.5, 4.5, 289)


def obstacle(solution: Solution) -> str | None:
    """Return the reason why a fit has no pivot, or None if it has one."""
    if any(sample.scheme == "censored" for sample in solution.samples):
        return "censored data have no pivot"
    for family, shape in zip(solution.pair.families, solution.pair.shapes, strict=True):
        if family is NAKAGAMI:
            if solution.pair.common or shape is not None:
                return "nakagami has a pivot only with an unknown shape of its own"
        elif not isinstance(family, LocationScale) and (shape is None or not solution.pair.tied):
            return f"{family.name} has a pivot only when its shape is known"
    return None


def closed_form(solution: Solution) -> bool:
    """Say whether the error of the log odds is that of a beta variable, as for the exponential."""
    if not solution.pair.tied or solution.pair.common:
        return False
    # Censoring leaves the number of failures to chance, and so spoils the beta law.
    schemes = set(solution.pair.scored().law.gamma_schemes) - {"censored"}
    return all(sample.scheme in schemes for sample in solution.samples)


def _order_statistic(at: Floats, slope: Floats, intercept: Floats, k: int) -> Floats:
    """Return the k-th smallest of some straight lines, at each of the rising points `at`.

    Over a short range of points most lines stay on one side of the answer, and can be dropped.
    """
    if at.size <= 2 or at.size * slope.size < 2**15:
        return np.partition(at[:, None] * slope + intercept, k, axis=1)[:, k]
    # Slopes are positive, so each line is lowest at the first point and highest at the last.
    lowest, highest = at[0] * slope + intercept, at[-1] * slope + intercept
    under = highest < np.partition(lowest, k)[k]
    keep = ~under & (lowest <= np.partition(highest, k)[k])
    rest = slope[keep], intercept[keep], k - int(under.sum())
    return np.concatenate([_order_statistic(part, *rest) for part in np.array_split(at, 2)])


def _places(probabilities: Floats, size: int) -> list[int]:
    """Return where the limits lie among `size` sorted candidates."""
    # With k candidates beyond a limit, the chance that the truth is beyond it too is
    # (k + 1) / (size + 1).
    tails = np.minimum(probabilities, 1 - probabilities)
    beyond = np.maximum(np.floor(tails * (size + 1) + 1e-6).astype(int) - 1, 0)
    return np.where(probabilities < 0.5, beyond, size - 1 - beyond).tolist()


def _tied(solution: Solution, pivots: Floats, probabilities: Floats) -> Floats:
    """Return limits when each candidate's gap between the scores is linear in the fitted gap."""
    gap = solution.pair.gap(*solution.curves)
    rows = np.argsort(gap)[: np.isfinite(gap).sum()]
    slope, intercept = 1 / pivots[0], (pivots[1] - pivots[3]) / pivots[0]
    limits = np.full((probabilities.size, gap.size), np.nan)
    for limit, k in zip(limits, _places(probabilities, slope.size), strict=True):
        limit[rows] = _order_statistic(gap[rows], slope, intercept, k)
    return solution.pair.scored().law.log_odds(limits)


def _standard_log_odds(laws: tuple[str, str], ratio: Floats, apart: Floats) -> Floats:
    """Return log odds from log(strength's shape / stress's), and the `distance`."""
    zero, shape = np.zeros_like(ratio), np.exp(ratio)
    pair = Pair((standard(laws[0]), standard(laws[1])), (None, None), False)
    return pair.log_odds(
        Curve(zero + 1, zero, zero), Curve(shape, apart * np.hypot(1, shape), zero)
    )


@lru_cache
def _table(laws: tuple[str, str]) -> Floats:
    ratio, apart = np.meshgrid(_RATIOS, np.sinh(_DISTANCES), indexing="ij")
    return np.arcsinh(_standard_log_odds(laws, ratio.ravel(), apart.ravel())).reshape(ratio.shape)


def _rough_log_odds(pair: Pair, x: Curve, y: Curve) -> Floats:
    """Return numbers that are in the order of the candidates' log odds, as cheaply as may be.

    For two smooth location-scale families on one axis, R depends on two numbers only, and a table
    over them spares most of the integrals.
    """
    one, two = pair.families
    smooth = all(isinstance(f, LocationScale) and not f.bounded for f in pair.families)
    if not smooth or one.logarithmic != two.logarithmic:
        return pair.log_odds(x, y)
    where = np.log(y.shape / x.shape), np.arcsinh(distance(x, y))
    cells = [
        (at - grid[0]) / (grid[1] - grid[0])
        for at, grid in zip(where, (_RATIOS, _DISTANCES), strict=True)
    ]
    table = _table((pair.scored(0).law.name, pair.scored(1).law.name))
    rough = ndimage.map_coordinates(table, cells, order=1, cval=np.nan)
    if (outside := np.flatnonzero(np.isnan(rough))).size:
        rough[outside] = np.arcsinh(pair.log_odds(x.take(outside), y.take(outside)))
    return rough


def pivotal(solution: Solution, probabilities: Floats, count: int | None, rng: Seed) -> Floats:
    """Return the generalized limits."""
    pair = solution.pair
    if closed_form(solution):
        sizes = [sample.values.shape[-1] for sample in solution.samples]
        a, b = sizes if pair.scored().law is laws.MINIMUM else sizes[::-1]
        error = special.logit(special.betaincinv(a, b, probabilities)) - np.log(a / b)
        return solution.log_odds + error[:, None]
    if count is None:
        count = int(np.clip(4e6 / solution.units, 1e4, 1e5)) if pair.tied else 10_000
    check_count(count, probabilities)
    seed = int(rng.integers(2**63)) if isinstance(rng, np.random.Generator) else rng
    sides = Side.of(solution, 0), Side.of(solution, 1)
    if pair.tied:
        return _tied(
            solution, simulate(*sides, pair.common, pair.method, count, seed), probabilities
        )

    curves = solution.curves
    chosen = np.full((2, 3, probabilities.size, solution.likelihood.size), np.nan)
    for i in np.flatnonzero(np.isfinite(solution.theta[0])).tolist():
        x, y = (curve.take(i) for curve in curves)
        one, two = sides[0].near(x), sides[1].near(y)
        pivots = simulate(one, two, False, pair.method, count, seed)
        x, y = one.candidates(x, *pivots[:2]), two.candidates(y, *pivots[2:])
        places = _places(probabilities, pivots.shape[1])
        picked = np.argpartition(_rough_log_odds(pair, x, y), places)[places]
        chosen[..., i] = x.take(picked), y.take(picked)
    x, y = (Curve(*side.reshape(3, -1)) for side in chosen)
    return pair.log_odds(x, y).reshape(chosen.shape[2:])
