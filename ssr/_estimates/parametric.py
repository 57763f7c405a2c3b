"""A pair of families: from the arguments of `fit` to the estimate, or to why there is none."""

import copy
import dataclasses
import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any, Self, cast

import numpy as np
from scipy import special

from ssr._data import schemes
from ssr._data.known import Known, is_distribution
from ssr._data.sample import Sample, check_scheme, survived_zero, without_survivors_of_zero
from ssr._estimates import nonparametric, shifted_exponential
from ssr._estimates.estimate import Estimate, Options, repeated
from ssr._families.catalogue import FAMILIES
from ssr._families.family import BaseFamily, ShapeShift
from ssr._families.forms import Declaration, UserForm
from ssr._families.from_scipy import Family, FromScipy
from ssr._families.variable import Curve
from ssr._likelihood import no_failures, peaks, target
from ssr._likelihood.likelihood import Likelihood
from ssr._likelihood.pair import Pair
from ssr._numerics import arguments
from ssr._numerics.arrays import Flags, Floats, shaped
from ssr._numerics.order import SINGLE

Model = str | Declaration | Family

# A pair keeps what it has worked out, so the same one serves every fit of a named model.
_cached_pair = lru_cache(maxsize=64)(Pair)


def _family(model: Model, common: str | None = None) -> BaseFamily:
    if isinstance(model, Family):
        return FromScipy(model, common)
    if is_distribution(model):
        raise ValueError(
            "model is a SciPy distribution. To fit one, wrap it and fix what you do not want "
            "estimated, as in ssr.Family(scipy.stats.fisk, loc=0)."
        )
    if isinstance(model, Declaration):
        return UserForm(model)
    if not isinstance(model, str) or model not in FAMILIES:
        raise ValueError(
            f"model={model!r} is not known. Choose from {arguments.listed(FAMILIES)}, or give an "
            "ssr.Family, ssr.ExponentialForm or ssr.InverseExponentialForm. There are also "
            f"{shifted_exponential.NAME!r} and {nonparametric.NAME!r}, which must serve both "
            "sides, and 'cautious', for when the family is in doubt."
        )
    return FAMILIES[model]


def _shared_shape(
    x: BaseFamily, y: BaseFamily, common: str | None, shape: float | None
) -> float | None:
    """Check that the sides can share what is asked, and return the known shape if there is one."""
    # "shape" always means the solver's shape, even for a family that calls it the scale.
    if common not in (None, "shape", x.shape_name):
        raise ValueError(
            f"common={common!r} is not offered for {x.name}. Use {x.shape_name!r} or None."
        )
    if common is None and shape is None:
        return None
    if x != y:
        raise ValueError(
            f"{x.name} and {y.name} are different families, so they cannot share a shape. "
            "Leave out common and shape."
        )
    if x.bounded:
        raise ValueError(
            f"{x.name} is offered only with a shape of its own. Leave out common and shape."
        )
    if shape is None:
        return None
    if isinstance(x, FromScipy):
        raise ValueError(
            f"shape= is not offered for {x.name}. Fix a parameter by its name in ssr.Family."
        )
    if x.known_shape is not None or x.shape_name != "shape":
        raise ValueError(f"{x.name} has no shape to set. Leave out shape={shape!r}.")
    return arguments.between("shape", shape, 0, math.inf, "Leave it out to estimate it.")


def _against_known(options: Options, known: Known) -> BaseFamily:
    """Return the family of the one measured side."""
    side = options.measured[0]
    if isinstance(options.model, tuple):
        raise ValueError(
            f"A pair of models is not offered when {known.name} is known. Give only that of {side}."
        )
    if options.common is not None:
        raise ValueError(
            f"common={options.common!r} is not offered when {known.name} is known, since only "
            f"{side} is fitted. Leave it out."
        )
    family = _family(options.model)
    top = known.given if known.fixed else known.distribution(SINGLE).high
    if family.logarithmic and top <= 0:
        raise arguments.NotPositiveError(
            f"{known.name} is never above {top:g}, but under the {family.name} model {side} is "
            "always positive, so the data have no say in R. Check the entry, or use a model such "
            "as 'normal'."
        )
    return family


def pair_for(options: Options) -> Pair:
    """Return the pair that these arguments name."""
    model, common, shape, method, _, known, system = options
    models = model if isinstance(model, tuple) and len(model) == 2 else (model, model)
    families = (
        (_against_known(options, known),) if known else tuple(_family(m, common) for m in models)
    )
    x, y = families[0], families[-1]
    shape = _shared_shape(x, y, common, shape)
    shapes = tuple(family.known_shape or shape for family in families)
    # Only pivots are offered when a range ends at a parameter.
    if (x.bounded or y.bounded) and any(f.no_pivot(shape_known=False) for f in (x, y)):
        raise ValueError(f"{x.name} and {y.name} cannot be paired. Use another model for one side.")
    if method not in ("ml", "mml"):
        raise ValueError(f"method={method!r} is not known. Use 'ml' or 'mml'.")
    if method == "mml" and (not (x.linear and y.linear) or any(shapes)):
        raise ValueError(
            "method='mml' needs a location-scale model whose shape is unknown, such as 'weibull'. "
            "Use method='ml'."
        )
    named = isinstance(models[0], str) and isinstance(models[1], str)
    make = _cached_pair if named and not known else Pair
    return make(families, shapes, common is not None and shapes[0] is None, method, known, system)


# Saying why some data have no estimate.


def _too_alike(pair: Pair, flat: dict[str, Sample], shape: str) -> str:
    """Say that these sides have too few different values to show a shape."""
    who, verb = " and ".join(flat), "has" if len(flat) == 1 else "have"
    if all(schemes.scheme_of(sample).noun == "records" for sample in flat.values()):
        needs = "one side, and so 3 in all" if pair.common else "each side whose shape is unknown"
        return f"This model needs at least 2 records on {needs}, but there is only 1 in {who}."
    cause = (
        f"so the {shape} has no finite estimate: the likelihood rises for ever as the distribution "
        "narrows."
    )
    if any(sample.scheme == "interval" for sample in flat.values()):
        return (
            f"The intervals of {who} all meet at one value, {cause} Inspect at more values, or use "
            "a model with a known shape."
        )
    remedy = "Give at least two different values, or use a model with a known shape."
    if len(flat) == 1 and not pair.known:
        remedy = f"Give at least two different values, or share the {shape} with common={shape!r}."
    return f"{who} {verb} no spread, {cause} {remedy}"


def _no_failure(pair: Pair, side: str) -> str:
    """Say that a side has no failure, and what would give a bound without one."""
    message = (
        f"{side} has no failure: every value is censored, so the likelihood rises for ever as the "
        "distribution moves up. At least one failure is needed."
    )
    if None in pair.shapes:
        message += " If you know the Weibull shape, ssr.fit with shape= gives a bound."
    elif not pair.known:
        message += (
            " A bound without one needs the other side to be known, or else to have unranked "
            "failures under a model such as 'weibull'."
        )
    if pair.known and pair.known.fixed:
        message += " For a proof test, use model='nonparametric'."
    return message


def why_none(one: Likelihood, samples: dict[str, Sample], causes: list[str | None]) -> str:
    """Say why a stack of one has no estimate.

    The samples are those of its measured sides, and the causes what a search of each has shown.
    """
    pair, flat, shape = one.pair, {}, ""
    for i, (name, data) in enumerate(zip(samples, one.sides, strict=True)):
        pair.families[i].check(name, data.rough(), pair.shapes[i])
        with_low, with_high = data.bracketed
        if not np.all(with_high):
            return _no_failure(pair, name)
        if not np.all(with_low):
            return (
                f"Every value of {name} is left censored, so the likelihood rises for ever as the "
                "distribution moves down. At least one unit must have passed an inspection."
            )
        if pair.shapes[i] is None and not data.varied.all():
            flat[name], shape = samples[name], shape or pair.families[i].shape_name
    for name, family, cause in zip(samples, pair.families, causes, strict=True):
        if cause and (name not in flat or family.size == 1):
            return f"The likelihood of {name} has no smooth peak under {family.name}: {cause}"
    # A common shape can come from either side.
    if len(flat) == 2 or (flat and not pair.common):
        return _too_alike(pair, flat, shape)
    hints = [hint for hint in dict.fromkeys(f.hint for f in pair.families) if hint]
    if any(sample.scheme == "interval" for sample in samples.values()):
        hints.append("That happens when later inspections find no larger a share failed.")
    return " ".join(
        [
            "The search found no maximum at a finite, positive shape: the likelihood may keep "
            "rising as the shape runs towards 0 or infinity.",
            *hints,
            "Give shape= a value, or choose another model.",
        ]
    )


# A pair of families, fitted.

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
        self.likelihood = Likelihood.from_samples(pair, samples, stack)
        #: For each side whose family came from SciPy, what the searches of its likelihood found.
        self.peaks = peaks.explore(self.likelihood)
        #: The free parameters, with the stack flattened into the last axis.
        self.theta = self.likelihood.maximize(peaks.starts(self.likelihood, self.peaks))
        #: The fitted distributions.
        self.curves = self.likelihood.curves(self.theta)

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
            estimate.curves = estimate.likelihood.curves(estimate.theta)
        return estimate

    def about(self, interest: Callable[[Sequence[Curve]], Floats]) -> Self:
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
        if (alike := repeated(self.samples, self.stack)).rows[failed[0]]:
            return failed.size, alike.reason
        samples = dict(zip(self.options.measured, self.samples, strict=True))
        causes = [found and found.cause(int(failed[0])) for found in self.peaks]
        return failed.size, why_none(self.likelihood.take(failed[:1]), samples, causes)
