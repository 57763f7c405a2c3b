"""Why a family does not take some data, has no estimate from them, or gives no default limit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from ssr import arguments
from ssr.data import schemes
from ssr.data.sample import Sample, check_scheme, survived_zero, without_survivors_of_zero
from ssr.families.base import BaseFamily
from ssr.inference.interval import Refusal
from ssr.inference.likelihood import Likelihood
from ssr.inference.pair import Pair
from ssr.numerics import Flags, Floats
from ssr.systems import Order

if TYPE_CHECKING:
    from ssr.models.parametric import Parametric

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
    exact = sample.values if sample.scheme in ("simple", "ranked", "records") else np.empty(0)
    low, high = family.widest
    if (outside := (exact < low) | (exact > high)).any():
        raise ValueError(
            f"{name} has the value {exact[outside][0]:g}, outside the range of {model}, which is "
            f"{low:g} to {high:g}. Restate the data, or choose another model."
        )
    if method == "mml":
        check_scheme(name, sample, ("simple", "ranked"), "method='mml'", "Use 'ml'.")
    if reason := family.refuses.get(sample.scheme):
        raise ValueError(
            f"{family.name} is not offered for {sample.scheme} data, such as {name}, because "
            f"{reason}. Choose another model."
        )
    return sample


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


# Cases in which the default is known to miss its level.

#: With fewer failures than this, r* by itself may not keep its level.
FEW = 5

# Below this, the rounding error of a tail that is found by subtraction shows in r*.
_ROUGH = 1e-9


def _is_tiny(order: Order, log_odds: Floats) -> Flags:
    """Say where one load or part has a tiny F, given the log odds of F for the one that decides."""
    return (
        order.cum_hazard_of_one(special.log_expit(log_odds), special.log_expit(-log_odds)) < _ROUGH
    )


def of_default(estimate: Parametric) -> Iterator[Refusal]:
    """Yield the cases in which a family's default is known to miss its level."""
    pair, rough = estimate.pair, estimate.irregular and not estimate.pair.tied
    for i, (side, family) in enumerate(zip(estimate.options.measured, pair.families, strict=True)):
        sample, own_shape = estimate.samples[i], pair.shapes[i] is None and not pair.common
        if own_shape and (reason := family.uninformed.get(sample.scheme)):
            yield Refusal(True, f"{reason}. Give shape= a value, or choose another model.")
        data, ended = estimate.likelihood.sides[i], own_shape and sample.scheme == "censored"
        if ended and (rough or estimate.defaults == ("rstar",)):
            yield Refusal(
                data.ends_at_failures() & (data.failures < FEW),
                f"The test of {side} ended at a failure, and this model needs {FEW} of "
                "them. Test further, or fix the shape. A model such as 'weibull' needs fewer, if "
                "nothing else in the call is censored in another way.",
            )
        usable = sample.values.shape[-1] * (sample.scheme != "records")
        if estimate.irregular and usable < family.fewest_for_pivot:
            yield Refusal(
                True,
                f"Against the power model only a pivot is offered, and that of {family.name} needs "
                f"{family.fewest_for_pivot} values of {side} that are not records. Measure more, "
                "or choose another model.",
            )
        # A high R rests on the upper tail of a stress, and on the lower tail of a strength.
        below = estimate.log_odds if side == "stress" else -estimate.log_odds
        order, (lower, upper) = estimate.options.system.order(side), family.rough_tails
        start = f"R needs a tail below {_ROUGH:g}, and {family.name} finds it by subtraction."
        if lower:
            yield Refusal(_is_tiny(order, below), f"{start} Rewrite its _cdf, as with np.expm1.")
        if upper:
            yield Refusal(_is_tiny(order.mirrored, -below), f"{start} Give it an _sf.")
