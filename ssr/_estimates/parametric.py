"""A pair of families, fitted."""

import copy
import dataclasses
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, Self, cast

import numpy as np
from scipy import special

from ssr._data.sample import Sample, check_scheme, survived_zero, without_survivors_of_zero
from ssr._estimates import pairing
from ssr._estimates.estimate import Estimate, Options
from ssr._estimates.no_estimate import why_none
from ssr._families.family import BaseFamily, ShapeShift
from ssr._families.variable import Curve
from ssr._likelihood import no_failures, peaks, target
from ssr._likelihood.likelihood import Likelihood
from ssr._likelihood.pair import Pair
from ssr._numerics import arguments
from ssr._numerics.arrays import Flags, Floats, shaped

_NO_FAILURE = "no unit of one side failed, so the likelihood has no peak"
# The likelihood of a location and a scale squares the distances between values.
_NARROWEST, _WIDEST = 1e-150, 1e150


def _check_spread(name: str, sample: Sample, model: str) -> None:
    """Raise an error if floating point cannot hold the square of a sample's range."""
    with np.errstate(over="ignore"):
        spans = np.ravel(np.ptp(sample.values, axis=-1))
    if (beyond := (spans > _WIDEST) | ((spans > 0) & (spans < _NARROWEST))).any():
        raise ValueError(
            f"The values of {name} span {spans[beyond][0]:.3g}, and {model} needs the square of "
            "that, which floating point cannot safely hold. Change the unit, so that the span "
            f"lies between {_NARROWEST:g} and {_WIDEST:g}."
        )


def admitted(name: str, sample: Sample, family: BaseFamily, method: str) -> Sample:
    """Return the sample as the family will take it, or raise an error if it will not."""
    model = f"the {family.name} model"
    if not family.logarithmic:
        _check_spread(name, sample, model)
    elif sample.low is not None and sample.high is not None:
        arguments.positive(f"{name}.high", sample.high, model)
        open_end = (sample.low == 0) | np.isinf(sample.low)
        arguments.positive(f"{name}.low", sample.low, model, exempt=open_end)
    elif sample.values.min() <= 0:
        arguments.positive(name, sample.values, model, exempt=survived_zero(sample))
        sample = without_survivors_of_zero(sample)
    if method == "mml":
        check_scheme(name, sample, ("simple", "ranked"), "method='mml'", "Use 'ml'.")
    if reason := family.refuses.get(sample.scheme):
        raise ValueError(
            f"{family.name} is not offered for {sample.scheme} data, such as {name}, because "
            f"{reason}. Choose another model."
        )
    return sample


class Parametric(Estimate):
    """An estimate by maximum likelihood, or by its modified form."""

    def __init__(
        self, options: Options, pair: Pair, samples: tuple[Sample, ...], stack: tuple[int, ...]
    ) -> None:
        self.options, self.pair, self.samples, self.stack = options, pair, samples, stack
        self.name, self.n_parameters, self.irregular = pair.name, len(pair.free), pair.irregular
        self.likelihood = Likelihood.of(pair, samples, stack)
        #: For each side whose family came from SciPy, what the searches of its likelihood found.
        self.peaks = peaks.explore(self.likelihood)
        #: The free parameters, with the stack flattened into the last axis.
        self.theta = self.likelihood.maximize(peaks.starts(self.likelihood, self.peaks))
        #: The fitted distributions.
        self.curves = self.likelihood.curves(self.theta)

    @classmethod
    def of(cls, options: Options, samples: tuple[Sample, ...], stack: tuple[int, ...]) -> Self:
        """Check a user's model and samples, and fit them."""
        pair = pairing.pair(options)
        kept = (
            admitted(name, sample, family, pair.method)
            for name, sample, family in zip(options.measured, samples, pair.families, strict=True)
        )
        return cls(options, pair, tuple(kept), stack)

    def about(self, interest: Callable[[Sequence[Curve]], Floats]) -> Self:
        """Return the same fit, with another function of its distributions in place of R."""
        other = copy.copy(self)
        other.likelihood = dataclasses.replace(self.likelihood, interest=interest)
        for name in "log_odds", "log_odds_se", "_design_effect":
            vars(other).pop(name, None)
        return other

    @property
    def weak_pivot(self) -> BaseFamily | None:
        """A family whose pivot is too rough for its sample, if there is one."""
        sides = zip(self.pair.families, self.pair.shapes, self.samples, strict=True)
        weak = (f for f, shape, sample in sides if shape is None and sample.scheme in f.weak_pivot)
        return next(weak, None)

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
    def _reported(self) -> list[Curve]:
        """The fitted distributions, or where a side has no failure, those that the fit tends to."""
        curves = list(self.curves)
        if (rows := self.unfailed.any(0)).any():
            for i, (family, shape) in enumerate(
                zip(self.pair.families, self.pair.shapes, strict=True)
            ):
                data = self.likelihood.sides[i]
                alone = no_failures.best_curve(cast(ShapeShift, family), cast(float, shape), data)
                curves[i] = Curve(*np.where(rows, alone, curves[i]))
        return curves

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
    def parameters(self) -> list[dict[str, Floats]]:
        sides = zip(self.pair.families, self._reported, strict=True)
        with np.errstate(all="ignore"):
            return [family.parameters(curve) for family, curve in sides]

    def distribution(self, side: int) -> Any:
        if not self.stack and self.unfailed[side].any():
            name = self.options.measured[side]
            raise ValueError(
                f"{name} has no fitted distribution: {_NO_FAILURE}. Use confidence_interval, or "
                "ssr.tolerance_bound."
            )
        curves = np.where(self.unfailed[side], np.nan, self._reported[side])
        curve = Curve(*(shaped(part, self.stack) for part in curves))
        with np.errstate(all="ignore"):
            return self.pair.families[side].distribution(curve)

    def failures(self) -> tuple[int, str]:
        failed = np.flatnonzero(np.isnan(self.theta[0]) & ~self.unfailed.any(0))
        if not failed.size:
            return 0, ""
        samples = dict(zip(self.options.measured, self.samples, strict=True))
        causes = [found and found.cause(int(failed[0])) for found in self.peaks]
        return failed.size, why_none(self.likelihood.take(failed[:1]), samples, causes)

    def doubts(self) -> Iterator[tuple[Flags, str]]:
        for name, found in zip(self.options.measured, self.peaks, strict=True):
            if found:
                yield from found.doubts(name)
