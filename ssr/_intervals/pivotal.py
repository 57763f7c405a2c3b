"""Limits from pivots: Weerahandi's generalized confidence interval.

Each simulated pivot turns the fitted distributions into a candidate for the true ones, and the
limits are quantiles of the candidates' R. They are exact when the sides' scores are tied, and
approximate otherwise.
"""

from functools import lru_cache

import numpy as np
from scipy import ndimage, special

from ssr._estimates.parametric import Parametric
from ssr._families.family import Curve, Family, Scored
from ssr._families.location_scale import distance
from ssr._intervals import spacings
from ssr._intervals.request import Limits, Request
from ssr._intervals.standard_fits import Layout, Side, simulate
from ssr._likelihood import overlap, target
from ssr._likelihood.pair import Pair
from ssr._numerics.arrays import Floats

# The table of log odds spans these logarithms of the ratio of shapes, and asinh of the distance.
_RATIOS, _DISTANCES = np.linspace(-3, 3, 97), np.linspace(-4.5, 4.5, 289)


def _by_spacings(estimate: Parametric) -> bool:
    """Say whether the fit has no pivot for its shape, but the spacings of its samples have one."""
    family = estimate.pair.tied
    if not (family and family.standard.sign and estimate.pair.common):
        return False
    simple = all(sample.scheme == "simple" for sample in estimate.samples)
    return simple and family.no_pivot(shape_known=False) is not None


def obstacle(estimate: Parametric) -> str | None:
    """Return the reason why a fit has no pivot, or None if it has one."""
    if any(sample.failed is not None for sample in estimate.samples):
        return "censored data have no pivot"
    if _by_spacings(estimate):
        return None
    for family, shape in zip(estimate.pair.families, estimate.pair.shapes, strict=True):
        if reason := family.no_pivot(shape_known=shape is not None):
            return reason
    return None


def closed_form(estimate: Parametric) -> bool:
    """Say whether the error of the log odds is that of a beta variable, as for the exponential."""
    family = estimate.pair.tied
    if not family or estimate.pair.common or obstacle(estimate):
        return False
    return all(sample.scheme in family.standard.gamma_schemes for sample in estimate.samples)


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


def _tied(family: Scored, estimate: Parametric, errors: Floats, probabilities: Floats) -> Floats:
    """Return limits when each candidate's gap between the scores is linear in the fitted gap."""
    gap = target.gap(family, *estimate.curves)
    rows = np.argsort(gap)[: np.isfinite(gap).sum()]
    slope, intercept = 1 / errors[0], (errors[1] - errors[3]) / errors[0]
    limits = np.full((probabilities.size, gap.size), np.nan)
    for limit, k in zip(limits, _places(probabilities, slope.size), strict=True):
        limit[rows] = _order_statistic(gap[rows], slope, intercept, k)
    return target.of_gap(family, limits)


@lru_cache
def _table(stress: Family, strength: Family) -> Floats:
    """Return asinh of the log odds, by log(strength's shape / stress's) and the `distance`."""
    ratio, apart = np.meshgrid(_RATIOS, np.sinh(_DISTANCES), indexing="ij")
    zero, shape = np.zeros(ratio.size), np.exp(ratio.ravel())
    x, y = Curve(zero + 1, zero, zero), Curve(shape, apart.ravel() * np.hypot(1, shape), zero)
    return np.arcsinh(overlap.log_odds(stress, x, strength, y)).reshape(ratio.shape)


def _rough_log_odds(pair: Pair, sides: list[Side], x: Curve, y: Curve) -> Floats:
    """Return numbers that are in the order of the candidates' log odds, as cheaply as may be.

    For two linear families on one axis, R depends on two numbers only, and a table over them spares
    most of the integrals.
    """
    one, two = pair.families
    if not (one.linear and two.linear and one.logarithmic == two.logarithmic):
        return target.of_curves(pair, x, y)
    where = np.log(y.shape / x.shape), np.arcsinh(distance(x, y))
    cells = [
        (at - grid[0]) / (grid[1] - grid[0])
        for at, grid in zip(where, (_RATIOS, _DISTANCES), strict=True)
    ]
    table = _table(*(side.pivot.family for side in sides))
    rough = ndimage.map_coordinates(table, cells, order=1, cval=np.nan)
    if (outside := np.flatnonzero(np.isnan(rough))).size:
        rough[outside] = np.arcsinh(target.of_curves(pair, x.take(outside), y.take(outside)))
    return rough


def _beta(family: Scored, estimate: Parametric, probabilities: Floats) -> Floats:
    """Return the limits in closed form."""
    sizes = [sample.values.shape[-1] for sample in estimate.samples]
    a, b = sizes if family.standard.sign > 0 else reversed(sizes)
    error = special.logit(special.betaincinv(a, b, probabilities)) - np.log(a / b)
    return estimate.log_odds + error[:, None]


def pivotal(estimate: Parametric, request: Request) -> Limits:
    """Return the generalized limits."""
    pair, probabilities, rng = estimate.pair, request.probabilities, request.rng
    if pair.tied and closed_form(estimate):
        return _beta(pair.tied, estimate, probabilities), 0
    if _by_spacings(estimate):
        return spacings.limits(estimate, probabilities), 0
    count = request.draws(int(np.clip(4e6 / estimate.units, 1e4, 1e5)) if pair.tied else 10_000)
    seed = int(rng.integers(2**63)) if isinstance(rng, np.random.Generator) else rng
    layouts = [Layout.of(sample) for sample in estimate.samples]

    def simulated(row: int) -> tuple[list[Side], Floats]:
        """Return the pivots that suit one fit of the batch, and their errors."""
        sides = []
        for i, family in enumerate(pair.families):
            known = pair.shapes[i] is not None
            pivot = family.pivot(float(estimate.curves[i].shape[row]), shape_known=known)
            sides.append(Side(pivot, known, layouts[i]))
        return sides, simulate(sides[0], sides[1], pair.common, pair.method, count, seed)

    if pair.tied:
        return _tied(pair.tied, estimate, simulated(0)[1], probabilities), 0
    chosen = np.full((2, 3, probabilities.size, estimate.likelihood.size), np.nan)
    for row in np.flatnonzero(np.isfinite(estimate.theta[0])).tolist():
        sides, errors = simulated(row)
        x = sides[0].pivot.candidates(estimate.curves[0].take(row), *errors[:2])
        y = sides[1].pivot.candidates(estimate.curves[1].take(row), *errors[2:])
        places = _places(probabilities, errors.shape[1])
        picked = np.argpartition(_rough_log_odds(pair, sides, x, y), places)[places]
        chosen[..., row] = x.take(picked), y.take(picked)
    x, y = (Curve(*side.reshape(3, -1)) for side in chosen)
    return target.of_curves(pair, x, y).reshape(chosen.shape[2:]), 0
