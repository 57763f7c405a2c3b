"""What is done to a default limit of any kind of model, so that it is safe or is refused."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from ssr.data import censoring, schemes
from ssr.inference.interval import Refusal, Request
from ssr.models.base import Estimate, Values
from ssr.models.choice import estimate_for
from ssr.models.nonparametric import Counts, at_least_the_count, can_count, contradicted
from ssr.numerics import Floats, Ints
from ssr.systems import SINGLE


def other_readings(estimate: Estimate) -> Iterator[tuple[Ints, Estimate]]:
    """Yield the samples that can be read in another way, with their fit in that way."""
    doubtful = np.zeros(estimate.stack, dtype=bool)
    for sample in estimate.samples:
        doubtful |= censoring.may_be_type_one(sample)
    rows = np.flatnonzero(doubtful)
    if rows.size and any(not part.irregular for part in estimate.parts):
        chosen = (sample._rows(estimate.stack, rows) for sample in estimate.samples)
        samples = tuple(map(censoring.as_type_one, chosen))
        yield rows, estimate_for(estimate.options, samples, rows.shape)


def floored(estimate: Estimate, request: Request, found: Floats) -> Floats:
    """Let a family that stands in for the cautious model claim all that a count does."""
    stands_in = estimate.taken and estimate.n_parameters
    return at_least_the_count(estimate, request, found) if stands_in else found


def limits(estimate: Estimate, request: Request) -> tuple[Floats, str]:
    """Return the widest limits of the default methods, and the names of those that set them."""
    (plain, found), first, second = estimate.default_limits(request), estimate.defaults[0], "rstar"
    for rows, other in other_readings(estimate):
        found, (more, second) = found.copy(), limits(other, request)
        found[:, rows] = request.widest(found[:, rows], more)
    widened = (found < plain) | (found > plain)
    names = [first] * (not widened.all()) + [second] * bool(widened.any())
    return floored(estimate, request, found), " and ".join(dict.fromkeys(names))


def rivals(estimate: Estimate, probability: float) -> Iterator[Refusal]:
    """Yield the samples whose likelihood has a second peak that a limit could reach."""
    for part in estimate.parts:
        for side, peaks in zip(part.options.measured, part.peaks, strict=True):
            if peaks:
                yield peaks.rivalled(side, abs(special.ndtri(probability)))


def refusals(estimate: Estimate, probability: float, found: Floats) -> Iterator[Refusal]:
    """Yield the samples that cannot be given one of their default limits, with the reason."""
    yield from rivals(estimate, probability)
    yield from estimate.refusals()
    options, samples, stack = estimate.options, estimate.samples, estimate.stack
    if not any(estimate.parameters) or not all(map(schemes.is_fair, samples)):
        return
    remedy = " Choose a family that fits the tails, or model='nonparametric' if it takes such data."
    if options.system.n_loads > 1:
        remedy += " For a long record of loads, fit the largest of each block, such as a year."
    if not all(can_count(options, side) for side in options.measured):
        # The count speaks only of one part under one load, so the model is heard on that.
        options = options._replace(system=SINGLE)
        found = estimate_for(options, samples, stack).log_odds
        remedy = f" That is for one part under one load.{remedy}"
    rows, reason = contradicted(Counts(options, samples, stack), found, lower=probability <= 0.5)
    yield Refusal(rows, reason + remedy)


def parameter_limits(estimate: Estimate, request: Request) -> Values:
    """Return the limits of every parameter, under each reading of the data."""
    if reason := estimate.parameter_obstacle():
        raise ValueError(f"This fit has no intervals for its parameters: {reason}.")
    with np.errstate(all="ignore"):
        found = estimate.parameter_limits(request)
    for rows, other in other_readings(estimate):
        for own, more in zip(found, parameter_limits(other, request), strict=True):
            for name, each in own.items():
                each[:, rows] = request.widest(each[:, rows], more[name])
    return found
