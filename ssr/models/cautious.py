"""The cautious model of Chapter 10. Each side draws its distribution, and that gives draws of R."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from typing import Any, ClassVar

import numpy as np
from scipy import special

from ssr.data import schemes
from ssr.data.censoring import possible_ends
from ssr.data.known import Known, scipy_stats
from ssr.data.sample import SIDES, Sample, ends
from ssr.families.from_scipy import Family
from ssr.inference.interval import Request
from ssr.inference.overlap import ordered
from ssr.inference.pair import Options
from ssr.models.base import Estimate, Values, repeated
from ssr.models.batches import Batches
from ssr.models.nonparametric import at_least_the_count, inside
from ssr.models.parametric import Parametric
from ssr.numerics import Flags, Floats
from ssr.systems import SINGLE, Order
from ssr.warning import silenced

# One side is a count where there are data, and a Pareto tail beyond them.
#
# The side is turned so that larger is more dangerous: x is a load, or minus a strength. Its *share*
# at x is the part of the population that is at least as dangerous. Chapter 10 derives the method.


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
    cum_hazard = np.log1p(ended / going).cumsum(0)
    with np.errstate(divide="ignore"):
        return -np.expm1(-cum_hazard - (rng.standard_exponential(count) / left if worst else 0))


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
        cum_hazard = np.log1p(xi * excess / sigma) / xi
        start = np.maximum(steps[self._places[0]], steps[self._places[1]] * np.exp(-cum_hazard[0]))
        found = np.maximum(found, start)
        found[far] = start * np.exp(cum_hazard[0] - cum_hazard[1:])
        return found

    def counted(self, value: Floats, probability: float) -> tuple[float, float]:
        """Return the exact binomial limit on the share, if no censored unit fails and if all do."""
        reached = self._x >= self._sign * value
        j = np.array([(reached & self._seen).sum(), reached.sum()])
        a, b = j / self.effect + self.worst, (self._x.size - j) / self.effect + (not self.worst)
        least, most = np.where(a * b > 0, special.betaincinv(a, b, probability), self.worst)
        return least if j[0] else 0.0, most


# The two sides together.

NAME = "cautious"
_DRAWS_AT_ONCE = 10_000
# Intervals that fall in no more classes than this are too coarse to show a tail.
_INSPECTIONS = 6
_NO_LOAD = (
    "stress is never above 0, and strengths that are all positive are taken to stay so. If they "
    "are margins, which could be negative, exchange the sides and change the sign of both."
)

#: Fits any model but the cautious one.
Fitter = Callable[..., Estimate]
#: Where a side's distribution changes, and a function that draws its share at any values.
Side = tuple[Floats, Callable[[Floats, int, int], Floats]]


def is_named(model: Any) -> bool:
    """Say whether a user's model is the cautious one, for either side."""
    return NAME in (model if isinstance(model, tuple) else (model,))


def _is_ordered(side: str, sample: Sample) -> bool:
    """Say whether a sample shows which of its units are the most dangerous, and by how much."""
    low, high = ends(sample)
    safe, risky = (low, high) if side == "stress" else (high, np.where(low == 0, -np.inf, low))
    classes = 1 + (np.diff(np.sort(sample.values)) > 0).sum(-1).min()
    # Fine intervals are rounded values. Two classes can be counted, and can show no family.
    fine = np.isfinite(risky).all() and classes > min(low.shape[-1] / 2, _INSPECTIONS)
    return schemes.is_fair(sample) and (
        ((low == high) | np.isinf(safe)).all() or fine or classes < 3
    )


def _model(side: str, sample: Sample) -> Any:
    """Return `NAME` if a sample has an ordered tail, or else the limit family of that tail."""
    if _is_ordered(side, sample):
        return NAME
    if side == "stress":
        return Family(scipy_stats().genextreme, c=-HEAVIEST)
    return "weibull" if has_zero(side, sample) else Family(scipy_stats().gumbel_l)


def fitted(
    options: Options, samples: tuple[Sample, ...], stack: tuple[int, ...], fit: Fitter
) -> Estimate:
    """Choose what each side takes, and fit that."""
    asked = options.model if isinstance(options.model, tuple) else (NAME,) * len(samples)
    if (options.common, options.shape, options.method) != (None, None, "ml"):
        raise ValueError(f"model={NAME!r} takes no common, shape or method. Leave them out.")
    if len(asked) != len(samples):
        raise ValueError(f"Give model={NAME!r} alone, or one model for each measured side.")
    if whole := [model for model in asked if model in ("nonparametric", "shifted_exponential")]:
        raise ValueError(f"{whole[0]!r} must serve both sides. Choose another model for this one.")
    models, name = [], NAME
    for side, sample, model in zip(options.measured, samples, asked, strict=True):
        models.append(_model(side, sample) if model == NAME else model)
        if models[-1] != NAME:
            why = ", which has no ordered tail" if model == NAME else ""
            name += f", {models[-1]} for the {side}{why}"
    options = options._replace(model=models[0] if models[0] == models[-1] else tuple(models))
    estimate = (partial(Cautious, fit) if NAME in models else fit)(options, samples, stack)
    estimate.name, estimate.taken = name, options.model
    return estimate


class Cautious(Estimate):
    """At least one side is a `Tail`. The other may be known, or be fitted by itself to a family."""

    n_parameters = 0

    def __init__(
        self, fit: Fitter, options: Options, samples: tuple[Sample, ...], stack: tuple[int, ...]
    ) -> None:
        self.options, self.samples, self.stack = options, samples, stack
        #: The fit of the side that has a family, under that side's name.
        self.named: dict[str, Any] = {}
        self._void, self._reason = repeated(samples, stack)
        for place, model in enumerate(options.model if isinstance(options.model, tuple) else ()):
            if model != NAME:
                alone = options._replace(model=model, known=Known(SIDES[1 - place], 1.0))
                own: Any = fit(alone._replace(system=SINGLE), (samples[place],), stack)
                self.named[SIDES[place]] = own
                self._void = self._void | np.isnan(own.side_params[0].shift)
                self._reason = self._reason or own.failures()[1] or "No unit of one side failed."
        if (known := options.known) and known.name == "stress":
            top = known.given if known.fixed else known.distribution(SINGLE).high
            self._void = np.ravel(has_zero("strength", samples[0], -1) & (top <= 0))
            self._reason = _NO_LOAD

    @property
    def fitted(self) -> Flags:
        return ~self._void

    def _sample(self, name: str, row: int) -> Sample:
        return self.samples[self.options.measured.index(name)]._rows(self.stack, row)

    def _deciding(self, name: str, share: Floats, *, worst: bool) -> Floats:
        """Turn the share of one load, or one part, into that of the one that decides."""
        order = self.options.system.order(name)
        if order == Order():
            return share
        a, b = order = order.mirrored if name == "stress" else order
        found = np.exp(order.log_below(np.log(share), np.log1p(-share)))
        if name not in self.options.measured or self._sample(name, 0).batch is None:
            return found
        # Units may share a batch. Markov's inequality holds however alike that makes them.
        if worst:
            return np.maximum(found, np.minimum(share * ((a + b - 1) / a if a > 1 else 1), 1))
        return np.minimum(found, np.maximum(1 - (1 - share) * ((a + b - 1) / b if a > 1 else 1), 0))

    def _side(self, name: str, row: int, *, worst: bool) -> Side:
        if (known := self.options.known) and known.name == name:
            one, scores = known.distribution(SINGLE), np.linspace(-8, 8, 129)
            knots = known.distribution(self.options.system).from_cum_hazard(
                -special.log_ndtr(scores)
            )
            return knots, lambda z, *_: (one.sf if name == "stress" else one.cdf)(z)[:, None]
        if name not in self.named:
            tail = Tail(name, self._sample(name, row), worst=worst)
            return tail.knots(), tail.shares
        fit = self.named[name]
        family, params = fit.pair.families[0], fit.side_params[0].take(np.array([row]))
        middle, width = ordered(family, self.options.system.order(name)).middle(params)
        knots = params.centre + middle + width * np.sinh(np.linspace(-5, 5, 101))

        def shares(z: Floats, count: int, seed: int) -> Floats:
            drawn = fit.draws(row, count, seed, SIDES.index(name))[0]
            v = np.log(np.maximum(z, 1e-300)) if family.logarithmic else z
            return np.exp(family.log_tail(drawn, v[:, None] - drawn.centre, upper=name == "stress"))

        return np.exp(knots) if family.logarithmic else knots, shares

    def _risk(self, row: int, probability: float, count: int, seed: int, *, worst: bool) -> Any:
        """Return a quantile of the probability of failure, for one sample of the stack."""
        parts = range(0, count, _DRAWS_AT_ONCE)
        rounds = [(min(count - start, _DRAWS_AT_ONCE), seed + start) for start in parts]
        if (known := self.options.known) and known.fixed:
            (name,), value = self.options.measured, np.array([known.given])
            tail = Tail(name, self._sample(name, row), worst=worst)
            drawn = np.hstack([tail.shares(value, *each) for each in rounds])
            share = np.quantile(drawn, probability, method="weibull")
            return self._deciding(name, share.clip(*tail.counted(value, probability)), worst=worst)
        (xs, stress), (ys, strength) = (self._side(name, row, worst=worst) for name in SIDES)
        z, risks = np.union1d(xs[np.isfinite(xs)], ys[np.isfinite(ys)]), []
        middles = (z[:-1] + z[1:]) / 2
        for size, own in rounds:
            # The chance that the strength lies between two knots, times that of a higher load.
            below = self._deciding("strength", strength(z, size, own), worst=worst)
            above = self._deciding("stress", stress(middles, size, own + 1), worst=worst)
            outside = below[0] + (1 - below[-1]) * above[-1] if worst else below[0] * above[0]
            risks.append(outside + (np.diff(below, axis=0) * above).sum(0))
        return np.quantile(np.hstack(risks), probability, method="weibull")

    def _pivotal(self, request: Request) -> Floats:
        """Return lower limits from the worst reading of the values, and upper from the best."""
        fixed = self.options.known and self.options.known.fixed
        count, seed = request.draws(10_000 if fixed else 4000), request.seed()
        risks = np.full((request.probabilities.size, math.prod(self.stack)), np.nan)
        with np.errstate(all="ignore"), silenced():
            for own, p, worst in zip(risks, request.probabilities, request.lower, strict=True):
                for row in np.flatnonzero(self.fitted).tolist():
                    own[row] = self._risk(row, 1 - p, count, seed, worst=bool(worst))
        return at_least_the_count(self, request, -special.logit(risks.clip(0, 1)))

    methods: ClassVar = {"pivotal": _pivotal}

    @property
    def parts(self) -> list[Parametric]:
        return [part for fit in self.named.values() for part in fit.parts]

    @cached_property
    def log_odds(self) -> Floats:
        """The median of the draws, which is the lower limit at 50%."""
        return self._pivotal(Request(np.array([0.5]), None, 0))[0]

    @property
    def parameters(self) -> Values:
        fits = map(self.named.get, self.options.measured)
        return [fit.parameters[0] if fit else {} for fit in fits]

    def distribution(self, side: int) -> Any:
        fit = self.named.get(self.options.measured[side])
        return fit.distribution(0) if fit else super().distribution(side)

    def failures(self) -> tuple[int, str]:
        return int(self._void.sum()), self._reason
