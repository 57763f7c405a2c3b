"""Saying why some data have no estimate."""

import numpy as np

from ssr._data import schemes
from ssr._data.sample import Sample
from ssr._likelihood.likelihood import Likelihood
from ssr._likelihood.pair import Pair


def how_to_fix(side: str, sample: Sample) -> str:
    """Say how to give a fixed value, if a sample looks like one that was typed again and again."""
    values = sample.values
    if sample.scheme != "simple" or values.flat[0] != values.flat[-1] or np.ptp(values):
        return ""
    kind = "load" if side == "stress" else side
    return f"If it is a fixed {kind}, give it as one number: {side}={values.flat[0]:.15g}."


def _too_alike(pair: Pair, flat: dict[str, Sample], shape: str) -> str:
    """Say that these sides have too few different values to show a shape."""
    who, verb = " and ".join(flat), "has" if len(flat) == 1 else "have"
    if all(schemes.of(sample).noun == "records" for sample in flat.values()):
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
        if advice := how_to_fix(who, flat[who]):
            remedy = f"{advice} If it was measured, give at least two different values."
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
