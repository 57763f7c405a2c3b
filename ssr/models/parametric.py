"""A family for each measured side: its estimate, its methods, and the default among them."""

import copy
import dataclasses
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, ClassVar, Self, cast

import numpy as np
from scipy import special

from ssr.data.sample import Sample
from ssr.families.base import Parameters, ShapeShift
from ssr.inference import approximate, peaks, pivots, rstar, target
from ssr.inference.interval import Refusal, Request
from ssr.inference.likelihood import Likelihood
from ssr.inference.pair import Options, Pair, pair_for
from ssr.models import no_failures
from ssr.models.base import Estimate, Values, repeated
from ssr.models.refusals import FEW, admitted, of_default, why_none
from ssr.numerics import Flags, Floats, shaped
from ssr.papers import general_forms
from ssr.papers.posterior import GammaPrior, Posterior

_NO_FAILURE = "no unit of one side failed, so the likelihood has no peak"
# The pivots of a common shape or a censored sample are simulated at full size. With more values
# than this they are slow, and r* agrees with them.
_LARGE = 1000
# One method by itself misses up to a third too often for some pairs of unlike families, so their
# limits may use only this share of the allowed error. The coverage page has the measurements.
_UNLIKE = 0.75


def _rstar(estimate: "Parametric", request: Request) -> Floats:
    # A stack can hold a few samples with no failure, and each gets the bound that it would alone.
    found = rstar.limits(estimate, request)
    return np.where(estimate.unfailed.any(0), no_failures.weibayes(estimate, request), found)


class Parametric(Estimate):
    """An estimate by maximum likelihood, or by its modified form."""

    methods: ClassVar = {
        "pivotal": pivots.limits,
        "rstar": _rstar,
        "wald": approximate.wald,
        "logit": approximate.logit,
        "profile": rstar.profile,
        **approximate.BOOTSTRAPS,
        "weibayes": no_failures.weibayes,
    }
    trusts_ranks = True

    def __init__(
        self, options: Options, pair: Pair, samples: tuple[Sample, ...], stack: tuple[int, ...]
    ) -> None:
        self.options, self.pair, self.samples, self.stack = options, pair, samples, stack
        self.name, self.n_parameters, self.irregular = pair.name, len(pair.free), pair.irregular
        self.likelihood = Likelihood.from_samples(pair, samples, stack)
        #: For each side whose family came from SciPy, what the searches of its likelihood found.
        self.peaks = peaks.explore(self.likelihood)
        #: The free parameters, with the stack flattened into the last axis.
        self.theta = self.likelihood.maximize(peaks.starts(self.likelihood, self.peaks))
        #: The fitted distributions.
        self.side_params = self.likelihood.side_params(self.theta)

    @classmethod
    def from_samples(
        cls, options: Options, samples: tuple[Sample, ...], stack: tuple[int, ...]
    ) -> Self:
        """Check a user's model and samples, and fit them."""
        pair = pair_for(options)
        kept = (
            admitted(name, sample, family, pair.method)
            for name, sample, family in zip(options.measured, samples, pair.families, strict=True)
        )
        estimate = cls(options, pair, tuple(kept), stack)
        if (rows := repeated(samples, stack).rows).any():
            estimate.theta[:, rows] = np.nan
            estimate.side_params = estimate.likelihood.side_params(estimate.theta)
        return estimate

    def about(self, interest: Callable[[Sequence[Parameters]], Floats]) -> Self:
        """Return the same fit, with another function of its distributions in place of R."""
        other = copy.copy(self)
        other.likelihood = dataclasses.replace(self.likelihood, interest=interest)
        for name in "log_odds", "log_odds_se", "_design_effect":
            vars(other).pop(name, None)
        return other

    @cached_property
    def withdrawals(self) -> list[tuple[int, ...]]:
        """For each side, the units withdrawn at each failure of a Type II test, or nothing."""
        return [data.withdrawals() for data in self.likelihood.sides]

    @cached_property
    def unfailed(self) -> Flags:
        return no_failures.unfailed(self.likelihood)

    @property
    def no_peak(self) -> str | None:
        """Why no sample has a peak to work from, if each has a side with no failure."""
        return _NO_FAILURE if self.unfailed.any(0).all() else None

    @cached_property
    def _reported(self) -> list[Parameters]:
        """The fitted distributions, or where a side has no failure, those that the fit tends to."""
        side_params = list(self.side_params)
        if (rows := self.unfailed.any(0)).any():
            for i, (family, shape) in enumerate(
                zip(self.pair.families, self.pair.shapes, strict=True)
            ):
                data = self.likelihood.sides[i]
                alone = no_failures.best_params(cast(ShapeShift, family), cast(float, shape), data)
                side_params[i] = Parameters(*np.where(rows, alone, side_params[i]))
        return side_params

    @cached_property
    def log_odds(self) -> Floats:
        log_odds = target.log_odds(self.likelihood, self.theta)
        for name, rows in zip(self.options.measured, self.unfailed, strict=True):
            log_odds[rows] = np.inf if name == "strength" else -np.inf
        return log_odds

    @cached_property
    def log_odds_se(self) -> Floats:
        """The standard error of the log odds."""
        return target.standard_error(self.likelihood, self.theta)

    def critical_values(self, probabilities: Floats) -> Floats:
        """Return the quantiles of a large-sample statistic, with shape (probabilities, stack)."""
        return np.tile(special.ndtri(probabilities)[:, None], self.likelihood.size)

    def standard_error(self) -> Floats:
        if reason := self.irregular or (not self.stack and self.no_peak):
            raise ValueError(f"This fit has no standard error: {reason}. Use confidence_interval.")
        return special.expit(self.log_odds) * special.expit(-self.log_odds) * self.log_odds_se

    def log_likelihood(self) -> Floats:
        if not self.stack and (reason := self.no_peak):
            raise ValueError(f"This fit has no log-likelihood: {reason}. Use confidence_interval.")
        return self.likelihood.log_likelihood(self.theta)

    @cached_property
    def parameters(self) -> Values:
        sides = zip(self.pair.families, self._reported, strict=True)
        with np.errstate(all="ignore"):
            return [family.named(params) for family, params in sides]

    def distribution(self, side: int) -> Any:
        if not self.stack and self.unfailed[side].any():
            name = self.options.measured[side]
            raise ValueError(
                f"{name} has no fitted distribution: {_NO_FAILURE}. Use confidence_interval, or "
                "ssr.tolerance_bound."
            )
        side_params = np.where(self.unfailed[side], np.nan, self._reported[side])
        params = Parameters(*(shaped(part, self.stack) for part in side_params))
        with np.errstate(all="ignore"):
            return self.pair.families[side].distribution(params)

    def failures(self) -> tuple[int, str]:
        failed = np.flatnonzero(np.isnan(self.theta[0]) & ~self.unfailed.any(0))
        if not failed.size:
            return 0, ""
        if (alike := repeated(self.samples, self.stack)).rows[failed[0]]:
            return failed.size, alike.reason
        samples = dict(zip(self.options.measured, self.samples, strict=True))
        causes = [found and found.cause(int(failed[0])) for found in self.peaks]
        return failed.size, why_none(self.likelihood.take(failed[:1]), samples, causes)

    @property
    def parts(self) -> "list[Parametric]":
        return [self]

    def obstacle(self, method: str) -> str | None:
        if method == "pivotal":
            return pivots.obstacle(self)
        if method == "weibayes":
            return None if self.no_peak else "it is for a known shape, and a side with no failure"
        resampling = approximate.obstacle(self) if method in approximate.BOOTSTRAPS else None
        return self.irregular or self.no_peak or resampling

    @property
    def defaults(self) -> tuple[str, ...]:
        if self.irregular:
            return ("pivotal",)
        if self.no_peak:
            return ("weibayes",)
        # The spacings' pivot is not centred on the estimate, and strays if the model is a poor fit.
        if self.obstacle("pivotal") or pivots.by_spacings(self):
            return ("rstar",)
        pair, sides = self.pair, zip(self.samples, self.withdrawals, strict=True)
        failures = [(len(taken) or sample.values.shape[-1], taken) for sample, taken in sides]
        if sum(n for n, withdrawn in failures if pair.common or withdrawn) > _LARGE:
            return ("rstar",)
        # Against a known side r* serves alone, but for very few failures. There the pivot is added
        # if it is quick, as it is not against a distribution, or if the test ended at a failure.
        n, withdrawn = failures[0]
        if pair.known and not pair.tied and (n >= FEW or not (pair.known.fixed or withdrawn)):
            return ("rstar",)
        # A pivot that is not exact errs on the side away from one half, where r* does not.
        exact = pair.tied or (None not in pair.shapes and not pair.known)
        return ("pivotal",) if exact else ("pivotal", "rstar")

    @property
    def is_quick(self) -> bool:  # type: ignore[override]
        return self.pair.tied is not None and self.defaults == ("pivotal",)

    def default_limits(self, request: Request) -> tuple[Floats, Floats]:
        (first, *others), peak = self.defaults, self
        unlike = len({family.name for family in self.pair.families}) > 1 and not others
        found = self.limits(first, request.tightened(_UNLIKE) if unlike else request)
        if self.pair.method == "mml" and not self.pair.tied:
            # The modified estimate has no r*, but where its pivot is not exact it needs one too.
            peak = self.from_samples(self.options._replace(method="ml"), self.samples, self.stack)
        elif not others:
            return found, found
        more = peak.limits("rstar", request)
        return found, np.where(np.isnan(more), found, request.widest(found, more))

    def refusals(self) -> Iterator[Refusal]:
        return of_default(self)

    def draws(self, row: int, count: int, seed: int, place: int) -> tuple[Parameters, Floats]:
        """Draw the true distribution of a fit of one side, and its variance between batches."""
        if pivots.obstacle(self):
            rng = np.random.default_rng([seed, place])
            return pivots.of_likelihood(self, row, count, rng), np.zeros(count)
        (found,) = pivots.draws(self, row, count, seed)
        # A few simulated samples can lack an estimate, and others then take their places.
        return found.take(np.arange(count) % found.shift.size), np.zeros(count)

    def parameter_obstacle(self) -> str | None:
        if self.unfailed.any():
            return "no unit of one side failed. Use confidence_interval, or ssr.tolerance_bound"
        return pivots.obstacle(self) if self.irregular else None

    def parameter_draws(self, row: int, count: int, seed: int) -> Values:
        sides = zip(self.pair.families, pivots.draws(self, row, count, seed), strict=True)
        return [family.named(params) for family, params in sides]

    def parameter_limits(self, request: Request) -> Values:
        sides = zip(self.pair.families, self.pair.shapes, strict=True)
        exact = self.irregular or all(family.scored() or shape for family, shape in sides)
        if exact and not (self.obstacle("pivotal") or pivots.by_spacings(self)):
            return super().parameter_limits(request)
        return [
            {name: rstar.of_parameter(self, request, side, name) for name in own}
            for side, own in enumerate(self.parameters)
        ]

    def posterior(self, prior: GammaPrior) -> Posterior:
        return general_forms.posterior(self, prior)
