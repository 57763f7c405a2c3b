"""Limits from pivots: Weerahandi's generalized confidence interval.

The fitted score of a location-scale family is a straight line in the true score, ``fitted = slope *
true - shift``. The law of the slope and the shift involves no parameter, so it can be simulated
once, by fitting standard samples of the same design. Each simulated pair turns the fitted
distributions into a candidate for the true ones, and the limits are quantiles of the candidates' R.
They are exact when the sides share a shape, and approximate when they do not.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from ssr._checks import Floats, Seed
from ssr._inference.limits import check_count
from ssr._inference.solution import Solution
from ssr._models import laws
from ssr._models.family import Curve
from ssr._models.location_scale import LocationScale
from ssr._models.pair import Likelihood, Pair
from ssr._sample import Sample

# Values simulated at a time.
_CHUNK = 2**20
# The table of log odds spans these logarithms of the ratio of shapes, and asinh of the distance.
_RATIOS, _DISTANCES = np.linspace(-3, 3, 97), np.linspace(-4.5, 4.5, 289)


class _Side(NamedTuple):
    """All that the law of one side's pivots depends on. Sides have an order."""

    law: str
    shape_known: bool
    scheme: str
    n: int
    ranks: tuple[tuple[int, int], ...]

    def draw(self, size: int, rng: np.random.Generator) -> Sample:
        """Return a batch of standard scores."""
        sample = Sample([0.0])._with(scheme=self.scheme)
        if self.ranks:
            set_size, rank = np.array(self.ranks).T
            sample = sample._with(rank=rank, set_size=set_size)
            hazard = -np.log(rng.beta(set_size - rank + 1, rank, (size, self.n)))
        else:
            hazard = rng.standard_exponential((size, self.n))
            hazard = hazard.cumsum(1) if self.scheme == "records" else hazard
        return sample._with(values=_standard(self.law).law.from_hazard(hazard))


@lru_cache
def _standard(law: str) -> LocationScale:
    return LocationScale(law, laws.BY_NAME[law], logarithmic=False)


def _side(solution: Solution, i: int) -> _Side:
    sample, ranks = solution.samples[i], []
    if sample.rank is not None and sample.set_size is not None:
        ranks = sorted(zip(sample.set_size.tolist(), sample.rank.tolist(), strict=True))
    law, known = solution.pair.families[i].law.name, solution.pair.shapes[i] is not None
    return _Side(law, known, sample.scheme, sample.values.shape[-1], tuple(ranks))


def _simulate(x: _Side, y: _Side, common: bool, count: int, rng: Seed) -> Floats:
    """Return the slope and shift of stress, then of strength, from `count` standard fits.

    Exchanging the sides exchanges the pivots, so that it mirrors the interval exactly.
    """
    if y < x:
        return _simulate(y, x, common, count, rng)[[2, 3, 0, 1]]
    shapes = 1.0 if x.shape_known else None, 1.0 if y.shape_known else None
    pair = Pair((_standard(x.law), _standard(y.law)), shapes, common)
    generator, parts = np.random.default_rng(rng), []
    needed, step = -(-count // 2) if x == y else count, max(_CHUNK // (x.n + y.n), 1)
    for start in range(0, needed, step):
        size = min(step, needed - start)
        likelihood = Likelihood.of(
            pair, (x.draw(size, generator), y.draw(size, generator)), (size,)
        )
        curves = likelihood.curves(likelihood.maximize())
        parts.append([row for c in curves for row in (c.shape, c.shift + c.shape * c.centre)])
    pivots = np.concatenate(parts, axis=1)
    return np.hstack([pivots, pivots[[2, 3, 0, 1]]]) if x == y else pivots


_remembered = lru_cache(maxsize=16)(_simulate)


def obstacle(solution: Solution) -> str | None:
    """Return the reason why a fit has no pivot, or None if it has one."""
    if any(sample.scheme == "censored" for sample in solution.samples):
        return "censored data have no pivot"
    for family, shape in zip(solution.pair.families, solution.pair.shapes, strict=True):
        if not isinstance(family, LocationScale) and (shape is None or not solution.pair.tied):
            return f"{family.name} has a pivot only when its shape is known"
    return None


def closed_form(solution: Solution) -> bool:
    """Say whether the error of the log odds is that of a beta variable, as for the exponential."""
    law = solution.pair.families[0].law
    schemes = {laws.MINIMUM: ("simple", "records"), laws.MAXIMUM: ("simple",)}.get(law, ())
    known = solution.pair.tied and not solution.pair.common
    return known and all(sample.scheme in schemes for sample in solution.samples)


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


def _tied(solution: Solution, pivots: Floats, places: list[int]) -> Floats:
    """Return limits when each candidate's gap between the scores is linear in the fitted gap."""
    family, gap = (
        solution.pair.families[0],
        solution.pair.gap(*solution.likelihood.curves(solution.theta)),
    )
    rows = np.argsort(gap)[: np.isfinite(gap).sum()]
    slope, intercept = 1 / pivots[0], (pivots[1] - pivots[3]) / pivots[0]
    limits = np.full((len(places), gap.size), np.nan)
    for limit, k in zip(limits, places, strict=True):
        limit[rows] = _order_statistic(gap[rows], slope, intercept, k)
    return family.law.log_odds(limits)


def _standard_log_odds(laws: tuple[str, str], ratio: Floats, distance: Floats) -> Floats:
    """Return log odds from log(strength's shape / stress's), and the distance in joint widths."""
    zero, shape = np.zeros_like(ratio), np.exp(ratio)
    pair = Pair((_standard(laws[0]), _standard(laws[1])), (None, None), False)
    return pair.log_odds(
        Curve(zero + 1, zero, zero), Curve(shape, distance * np.hypot(1, shape), zero)
    )


@lru_cache
def _table(laws: tuple[str, str]) -> Floats:
    ratio, distance = np.meshgrid(_RATIOS, np.sinh(_DISTANCES), indexing="ij")
    return np.arcsinh(_standard_log_odds(laws, ratio.ravel(), distance.ravel())).reshape(
        ratio.shape
    )


def _separate(solution: Solution, pivots: Floats, places: list[int]) -> Floats:
    """Return limits when R is an integral.

    R depends on two numbers only. A table over them puts the candidates in order, and the
    integral is computed for those that are chosen.
    """
    x, y = solution.likelihood.curves(solution.theta)
    names = solution.pair.families[0].law.name, solution.pair.families[1].law.name
    chosen = np.full((2, len(places), x.shape.size), np.nan)
    log_ratio = np.log(pivots[0] / pivots[2])
    for i in np.flatnonzero(np.isfinite(x.shape + y.shape)):
        ratio = np.log(y.shape[i] / x.shape[i]) + log_ratio
        apart = y.centre[i] + (y.shift[i] - pivots[3]) / y.shape[i]
        apart -= x.centre[i] + (x.shift[i] - pivots[1]) / x.shape[i]
        distance = apart / np.sqrt((pivots[0] / x.shape[i]) ** 2 + (pivots[2] / y.shape[i]) ** 2)
        cells = [
            (value - grid[0]) / (grid[1] - grid[0])
            for value, grid in ((ratio, _RATIOS), (np.arcsinh(distance), _DISTANCES))
        ]
        rough = ndimage.map_coordinates(_table(names), cells, order=1, cval=np.nan)
        outside = np.isnan(rough)
        if outside.any():
            rough[outside] = np.arcsinh(
                _standard_log_odds(names, ratio[outside], distance[outside])
            )
        picked = np.argpartition(rough, places)[places]
        chosen[:, :, i] = ratio[picked], distance[picked]
    return _standard_log_odds(names, *chosen.reshape(2, -1)).reshape(chosen.shape[1:])


def pivotal(solution: Solution, probabilities: Floats, count: int | None, rng: Seed) -> Floats:
    """Return the generalized limits."""
    if closed_form(solution):
        sizes = [sample.values.shape[-1] for sample in solution.samples]
        a, b = sizes if solution.pair.families[0].law is laws.MINIMUM else sizes[::-1]
        error = special.logit(special.betaincinv(a, b, probabilities)) - np.log(a / b)
        return solution.log_odds + error[:, None]
    if count is None:
        count = int(np.clip(4e6 / solution.units, 1e4, 1e5)) if solution.pair.tied else 10_000
    check_count(count, probabilities)
    simulate = _simulate if isinstance(rng, np.random.Generator) else _remembered
    pivots = simulate(_side(solution, 0), _side(solution, 1), solution.pair.common, count, rng)
    # With k pivots beyond a limit, the truth is beyond it with probability (k + 1) / (size + 1).
    size = pivots.shape[1]
    beyond = (
        np.floor(np.minimum(probabilities, 1 - probabilities) * (size + 1) + 1e-6).astype(int) - 1
    )
    places = np.where(probabilities < 0.5, beyond, size - 1 - beyond).tolist()
    return (_tied if solution.pair.tied else _separate)(solution, pivots, places)
