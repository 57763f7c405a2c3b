"""Limits from pivots: Weerahandi's generalized confidence interval.

Each simulated pivot turns the fitted distributions into a draw of the true ones, and the
limits are quantiles of the draws' R. They are exact when the sides' scores are tied, or one
side is fixed, and approximate otherwise.
"""

from __future__ import annotations

import math
from collections import Counter
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import ndimage, special

from ssr.data import censoring, schemes
from ssr.data.sample import Sample
from ssr.families.base import Parameters, Pivot, Scored, Variable
from ssr.families.location_scale import distance
from ssr.inference import overlap, target
from ssr.inference.interval import Request
from ssr.inference.likelihood import Likelihood
from ssr.inference.pair import Pair
from ssr.numerics import Floats
from ssr.papers import general_forms

if TYPE_CHECKING:
    from ssr.models.parametric import Parametric


# Values simulated at a time.
_VALUES_AT_ONCE = 2**20
# The errors of a larger sample are found by scaling down those of one this large.
_LARGEST = 200


class Layout(NamedTuple):
    """A sample without its values."""

    scheme: str
    #: The number of values that were observed exactly.
    n: int
    #: Each unit's set size and rank, sorted.
    ranks: tuple[tuple[int, int], ...]
    #: Under Type II censoring, the number of units withdrawn at each failure.
    withdrawals: tuple[int, ...] = ()

    @staticmethod
    def from_sample(sample: Sample, withdrawals: tuple[int, ...]) -> Layout:
        """Describe a sample."""
        if withdrawals:
            return Layout(sample.scheme, len(withdrawals), (), withdrawals)
        ranks = []
        if sample.rank is not None and sample.set_size is not None:
            ranks = sorted(zip(sample.set_size.tolist(), sample.rank.tolist(), strict=True))
        return Layout(sample.scheme, sample.values.shape[-1], tuple(ranks))

    def cut(self, most: int) -> Layout:
        """Return a layout like this one with about `most` units, if it has more and can be cut."""
        if self.n <= most or self.withdrawals or schemes.scheme_of(self.pattern()).strata() is None:
            return self
        tally = Counter(self.ranks)
        ranks = [kind for kind, n in tally.items() for _ in range(math.ceil(n * most / self.n))]
        return Layout(self.scheme, len(ranks) or most, tuple(ranks))

    def pattern(self) -> Sample:
        """Return a sample that has this layout."""
        set_size, rank = np.array(self.ranks).T if self.ranks else (None, None)
        return Sample(np.zeros(self.n))._with(scheme=self.scheme, rank=rank, set_size=set_size)

    def draw(self, pivot: Pivot, stack: tuple[int, ...], rng: np.random.Generator) -> Sample:
        """Draw a stack of samples that have this layout."""
        if self.withdrawals:
            return censoring.draw_type_two(self.withdrawals, pivot.from_cum_hazard, stack, rng)
        return schemes.draw(self.pattern(), pivot, stack, rng)


class PivotSide(NamedTuple):
    """All that the distribution of one side's pivots depends on."""

    pivot: Pivot
    shape_known: bool
    layout: Layout

    def order(self) -> tuple[str, float, bool, Layout]:
        """Return a key by which sides can be sorted."""
        return self.pivot.family.name, self.pivot.shape, self.shape_known, self.layout


@lru_cache(maxsize=16)
def _fitted_errors(
    sides: tuple[PivotSide, ...], common: bool, method: str, count: int, seed: int
) -> Floats:
    """Return the two errors of each side, from about `count` fits, with shape (sides, 2, fits).

    Exchanging the sides exchanges the errors, so that it mirrors the interval exactly.
    """
    if sides[-1].order() < sides[0].order():
        return _fitted_errors(sides[::-1], common, method, count, seed)[::-1]
    shapes = tuple(side.pivot.shape if side.shape_known else None for side in sides)
    pair = Pair(tuple(side.pivot.family for side in sides), shapes, common, method)
    rng, parts = np.random.default_rng(seed), []
    # Alike sides can change places, so half as many fits will do.
    alike = len(sides) == 2 and sides[0] == sides[1]
    needed = (count + 1) // 2 if alike else count
    step = max(_VALUES_AT_ONCE // sum(side.layout.n for side in sides), 1)
    for start in range(0, needed, step):
        stack = (min(step, needed - start),)
        drawn = tuple(side.layout.draw(side.pivot, stack, rng) for side in sides)
        likelihood = Likelihood.from_samples(pair, drawn, stack)
        fitted = zip(sides, likelihood.side_params(likelihood.maximize()), strict=True)
        parts.append([side.pivot.errors(params) for side, params in fitted])
    errors = np.concatenate(parts, axis=2)
    errors = errors[..., np.isfinite(errors).all((0, 1))]
    return np.concatenate([errors, errors[::-1]], axis=2) if alike else errors


def _shrunk(errors: Floats, ratio: float) -> Floats:
    """Scale errors to a larger sample. Bias falls as 1 / n, and noise as the root of that."""
    return ratio * errors.mean() + np.sqrt(ratio) * (errors - errors.mean())


def simulate_errors(
    sides: tuple[PivotSide, ...], common: bool, method: str, count: int, seed: int
) -> Floats:
    """Return the errors for samples of any size, at no more than the cost of small ones."""
    # A common shape ties one side's errors to the other's size, and mml's bias does not fade.
    if common or method != "ml" or max(side.layout.n for side in sides) <= _LARGEST:
        return _fitted_errors(sides, common, method, count, seed)
    small = tuple(side._replace(layout=side.layout.cut(_LARGEST)) for side in sides)
    errors = _fitted_errors(small, common, method, count, seed).copy()
    for side, short, (slope, shift) in zip(sides, small, errors, strict=True):
        ratio, ranks = short.layout.n / side.layout.n, side.layout.ranks
        slope[:] = np.exp(_shrunk(np.log(slope), ratio))
        # The largest value closes in on a ceiling as 1 / n, if any unit is the top of its set.
        tops = not ranks or any(m == k for m, k in ranks)
        shift[:] = ratio * shift if side.pivot.family.bounded and tops else _shrunk(shift, ratio)
    return errors


# From simulated pivots to limits.

# The table of log odds spans these logarithms of the ratio of shapes, and asinh of the distance.
_RATIOS, _DISTANCES = np.linspace(-3, 3, 97), np.linspace(-4.5, 4.5, 289)


def by_spacings(estimate: Parametric) -> bool:
    """Say whether the fit has no pivot for its shape, but the spacings of its samples have one."""
    family = estimate.pair.tied
    if not (family and family.standard.sign and estimate.pair.common):
        return False
    simple = all(sample.scheme == "simple" for sample in estimate.samples)
    return simple and family.no_pivot(shape_known=False) is not None


def obstacle(estimate: Parametric) -> str | None:
    """Return the reason why a fit has no pivot, or None if it has one."""
    if by_spacings(estimate):
        return None
    for i, family in enumerate(estimate.pair.families):
        known, withdrawals = estimate.pair.shapes[i] is not None, estimate.withdrawals[i]
        if estimate.samples[i].scheme in ("censored", "interval") and not withdrawals:
            return (
                "censored data have a pivot only if the survivors were withdrawn at a failure "
                "(Type II censoring), and in the same way in every sample of a stack"
            )
        if reason := family.no_pivot(shape_known=known):
            return reason
        if withdrawals and not (known or family.scored()):
            return f"with censored data, {family.name} has a pivot only if its shape is known"
    return None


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
    """Return where the limits lie among `size` sorted draws."""
    # With k draws beyond a limit, the chance that the truth is beyond it too is
    # (k + 1) / (size + 1).
    tails = np.minimum(probabilities, 1 - probabilities)
    beyond = np.maximum(np.floor(tails * (size + 1) + 1e-6).astype(int) - 1, 0)
    return np.where(probabilities < 0.5, beyond, size - 1 - beyond).tolist()


def _by_formula(
    family: Scored, estimate: Parametric, layouts: list[Layout], probabilities: Floats
) -> Floats | None:
    """Return limits for the gap of a tied pair, if a formula gives them."""
    pair, standard, sizes = estimate.pair, family.standard, [layout.n for layout in layouts]
    gap, shares = target.gap(pair, estimate.side_params), probabilities[:, None]
    if pair.known:
        sign, shares = (-1, 1 - shares) if pair.stress_is_known else (1, shares)
        known, scheme = pair.shapes[0] is not None, layouts[0].scheme
        scores = standard.exact_scores(sign * gap, scheme, sizes[0], shares, shape_known=known)
        return None if scores is None else sign * scores
    if by_spacings(estimate):
        return general_forms.spacings_limits(estimate, probabilities)
    if pair.common or any(layout.scheme not in standard.gamma_schemes for layout in layouts):
        return None
    # Chapter 2, (2): the true odds over the fitted ones are F(2 n_X, 2 n_Y), which is (n_Y / n_X)
    # B / (1 - B) for a Beta(n_X, n_Y) variable B. The gap is the logarithm of the odds. In the
    # inverse form, the sizes swap places.
    n_x, n_y = sizes if standard.sign > 0 else reversed(sizes)
    return gap + special.logit(special.betaincinv(n_x, n_y, shares)) - np.log(n_x / n_y)


def _by_errors(estimate: Parametric, errors: Floats, probabilities: Floats) -> Floats:
    """Return limits for the gap of a tied pair. Each draw is linear in the fitted gap."""
    gap = target.gap(estimate.pair, estimate.side_params)
    rows = np.flatnonzero(np.isfinite(gap))
    rows = rows[np.argsort(gap[rows])]
    shifts = dict(zip(estimate.options.measured, errors[:, 1], strict=True))
    # Chapter 2, (7): a draw is (fitted delta - delta*) / c*, where c* and delta* are the
    # fitted shape and gap of a standard sample. This serves any tied pair, as it does the Weibull.
    slope = 1 / errors[0, 0]
    intercept = (shifts.get("stress", 0) - shifts.get("strength", 0)) / errors[0, 0]
    found = np.tile(gap, (probabilities.size, 1))
    for limit, k in zip(found, _places(probabilities, slope.size), strict=True):
        limit[rows] = _order_statistic(gap[rows], slope, intercept, k)
    return found


@lru_cache
def _table(stress: Variable, strength: Variable) -> Floats:
    """Tabulate asinh of the log odds over log(strength's shape / stress's) and the `distance`."""
    ratio, apart = np.meshgrid(_RATIOS, np.sinh(_DISTANCES), indexing="ij")
    zero, shape = np.zeros(ratio.size), np.exp(ratio.ravel())
    x, y = (
        Parameters(zero + 1, zero, zero),
        Parameters(shape, apart.ravel() * np.hypot(1, shape), zero),
    )
    return np.arcsinh(overlap.log_odds(stress, x, strength, y)).reshape(ratio.shape)


def _rough_log_odds(pair: Pair, side_params: list[Parameters]) -> Floats:
    """Return numbers that are in the order of the draws' log odds, as cheaply as may be.

    For two linear families on one axis, R depends on two numbers only, and a table over them spares
    most of the integrals.
    """
    one, two = pair.families[0], pair.families[-1]
    if pair.known or not (one.linear and two.linear and one.logarithmic == two.logarithmic):
        return target.of_params(pair, side_params)
    x, y = side_params
    where = np.log(y.shape / x.shape), np.arcsinh(distance(x, y))
    cells = [
        (at - grid[0]) / (grid[1] - grid[0])
        for at, grid in zip(where, (_RATIOS, _DISTANCES), strict=True)
    ]
    scores = [family.pivot(1.0, shape_known=False).family for family in (one, two)]
    table = _table(*pair.deciding(scores))
    rough = ndimage.map_coordinates(table, cells, order=1, cval=np.nan)
    if (outside := np.flatnonzero(np.isnan(rough))).size:
        rough[outside] = np.arcsinh(target.of_params(pair, [x.take(outside), y.take(outside)]))
    return rough


def _picked(pair: Pair, drawn: list[Parameters], request: Request) -> list[Parameters]:
    """Return the draws of each side whose R are the limits."""
    places = _places(request.probabilities, drawn[0].shape.size)
    order = _rough_log_odds(pair, drawn)
    picked = np.argpartition(order, places)[places]
    return [params.take(picked) for params in drawn]


def quantiles(pair: Pair, drawn: list[Parameters], request: Request) -> Floats:
    """Return the limits that draws of the measured sides' distributions give."""
    return target.of_params(pair, _picked(pair, drawn, request))


def _simulated(
    estimate: Parametric, row: int, count: int, seed: int
) -> tuple[list[PivotSide], Floats]:
    """Return the pivots that suit one fit of a stack, and their errors."""
    pair, sides = estimate.pair, []
    for i, family in enumerate(pair.families):
        known = pair.shapes[i] is not None
        pivot = family.pivot(float(estimate.side_params[i].shape[row]), shape_known=known)
        sides.append(
            PivotSide(
                pivot, known, Layout.from_sample(estimate.samples[i], estimate.withdrawals[i])
            )
        )
    return sides, simulate_errors(tuple(sides), pair.common, pair.method, count, seed)


def draws(estimate: Parametric, row: int, count: int, seed: int) -> list[Parameters]:
    """Return about `count` draws of the true distribution of each side of one sample."""
    sides, errors = _simulated(estimate, row, count, seed)
    parts = zip(sides, estimate.side_params, errors, strict=True)
    return [side.pivot.draws(params.take(row), *own) for side, params, own in parts]


def limits(estimate: Parametric, request: Request) -> Floats:
    """Return the generalized limits."""
    pair, probabilities = estimate.pair, request.probabilities
    layouts = list(map(Layout.from_sample, estimate.samples, estimate.withdrawals))
    if pair.tied and (gaps := _by_formula(pair.tied, estimate, layouts, probabilities)) is not None:
        return target.of_gap(pair, gaps)
    values = sum(layout.n for layout in layouts)
    count = request.draws(int(np.clip(4e6 / values, 1e4, 1e5)) if pair.tied else 10_000)
    seed = request.seed()

    if pair.tied:
        errors = _simulated(estimate, 0, count, seed)[1]
        return target.of_gap(pair, _by_errors(estimate, errors, probabilities))
    chosen = np.full((len(layouts), 3, probabilities.size, estimate.likelihood.size), np.nan)
    for row in np.flatnonzero(np.isfinite(estimate.theta[0])).tolist():
        chosen[..., row] = _picked(pair, draws(estimate, row, count, seed), request)
    side_params = [Parameters(*side.reshape(3, -1)) for side in chosen]
    return target.of_params(pair, side_params).reshape(chosen.shape[2:])


# Where a side has no pivot, draws from its likelihood stand in.


# The proposals have this many degrees of freedom, so that their tails outlast the likelihood's.
_FREEDOM = 4
# With more failures than this, the likelihood is a normal curve.
_MANY = 1000


def of_likelihood(side: Parametric, row: int, count: int, rng: np.random.Generator) -> Parameters:
    """Draw from the posterior under the prior that matches the pivot where there is one.

    That prior is flat in the location and in the logarithm of the scale. The draws are proposed
    from a t distribution about the peak, and resampled by their importance weights.
    """
    one, peak = side.likelihood.take(np.array([row])), side.theta[:, [row]]
    root = np.linalg.cholesky(np.linalg.inv(one.derivatives(peak)[2][..., 0]))
    steps = rng.standard_normal((len(peak), count))
    chosen = np.arange(count)
    if np.sum(one.sides[0].failures) <= _MANY:
        steps /= np.sqrt(rng.chisquare(_FREEDOM, count) / _FREEDOM)
        weights = (_FREEDOM + len(peak)) / 2 * np.log1p((steps**2).sum(0) / _FREEDOM)
        with np.errstate(all="ignore"):
            for part in np.array_split(chosen, 1 + count * len(one.sides[0].v) // 2**18):
                theta = peak + root @ steps[:, part]
                weights[part] += one.take(np.zeros_like(part)).derivatives(theta)[0]
                if side.pair.families[0].linear and len(peak) == 2:
                    weights[part] -= 2 * np.log(theta[0])
        weights = np.exp(np.nan_to_num(weights - np.nanmax(weights), nan=-np.inf))
        chosen = rng.choice(count, count, p=weights / weights.sum())
    *parameters, centre = one.side_params(peak + root @ steps[:, chosen])[0]
    return Parameters(*parameters, np.repeat(centre, count))
