"""The cautious model. Each side gives draws of its distribution, and limits are quantiles of R."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import special

from ssr._data import schemes
from ssr._data.known import Known, scipy_stats
from ssr._data.sample import SIDES, Sample, ends
from ssr._estimates.batched import Batched
from ssr._estimates.estimate import Estimate, Options, repeated
from ssr._estimates.tail import HEAVIEST, Tail, has_zero
from ssr._families.from_scipy import Family
from ssr._interval import Limits, Request
from ssr._intervals import batches
from ssr._intervals.no_model import at_least_the_count
from ssr._likelihood.deciding import ordered
from ssr._numerics.arrays import Flags, Floats
from ssr._numerics.order import SINGLE, Order
from ssr._numerics.warning import silenced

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

    n_parameters, irregular = 0, "the cautious model has no likelihood"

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
                self._void = self._void | np.isnan(own.curves[0].shift)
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
            knots = known.distribution(self.options.system).from_hazard(-special.log_ndtr(scores))
            return knots, lambda z, *_: (one.sf if name == "stress" else one.cdf)(z)[:, None]
        if name not in self.named:
            tail = Tail(name, self._sample(name, row), worst=worst)
            return tail.knots(), tail.shares
        fit = self.named[name]
        family, curve = fit.pair.families[0], fit.curves[0].take(np.array([row]))
        middle, width = ordered(family, self.options.system.order(name)).middle(curve)
        knots = curve.centre + middle + width * np.sinh(np.linspace(-5, 5, 101))

        def shares(z: Floats, count: int, seed: int) -> Floats:
            side = fit.sides[0] if isinstance(fit, Batched) else fit
            drawn = batches.draws(side, row, count, seed, SIDES.index(name))[0]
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

    def limits(self, request: Request) -> Limits:
        """Return lower limits from the worst reading of the values, and upper from the best."""
        fixed = self.options.known and self.options.known.fixed
        count, seed = request.draws(10_000 if fixed else 4000), request.seed()
        risks = np.full((request.probabilities.size, math.prod(self.stack)), np.nan)
        with np.errstate(all="ignore"), silenced():
            for own, p, worst in zip(risks, request.probabilities, request.lower, strict=True):
                for row in np.flatnonzero(self.fitted).tolist():
                    own[row] = self._risk(row, 1 - p, count, seed, worst=bool(worst))
        return at_least_the_count(self, request, -special.logit(risks.clip(0, 1))), 0

    @cached_property
    def log_odds(self) -> Floats:
        """The median of the draws, which is the lower limit at 50%."""
        return self.limits(Request(np.array([0.5]), None, 0))[0][0]

    @property
    def parameters(self) -> list[dict[str, Floats]]:
        fits = map(self.named.get, self.options.measured)
        return [fit.parameters[0] if fit else {} for fit in fits]

    def distribution(self, side: int) -> Any:
        fit = self.named.get(self.options.measured[side])
        return fit.distribution(0) if fit else super().distribution(side)

    def failures(self) -> tuple[int, str]:
        return int(self._void.sum()), self._reason
