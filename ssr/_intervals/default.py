"""The limits that are given when no method is asked for. They are safe, or they are refused."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from ssr._data import censoring, schemes
from ssr._estimates.batched import Batched
from ssr._estimates.cautious import Cautious
from ssr._estimates.estimate import Estimate
from ssr._estimates.kinds import estimate_for
from ssr._estimates.nonparametric import Counts, can_count
from ssr._estimates.parametric import Parametric
from ssr._interval import Refusal, Request
from ssr._intervals import methods
from ssr._intervals.no_model import at_least_the_count, contradicted
from ssr._numerics.arrays import Flags, Floats, Ints
from ssr._numerics.order import SINGLE, Order

# Below this, the rounding error of a tail that is found by subtraction shows in r*.
_ROUGH = 1e-9
# One method by itself misses up to a third too often for some pairs of unlike families, so their
# limits may use only this share of the allowed error. The coverage page has the measurements.
_UNLIKE = 0.75


def _parametric(estimate: Estimate) -> list[Parametric]:
    """Return the estimate, or its sides, as far as they were fitted by the one likelihood."""
    if isinstance(estimate, Cautious):
        return [part for own in estimate.named.values() for part in _parametric(own)]
    parts = estimate.sides if isinstance(estimate, Batched) else [estimate]
    return [part for part in parts if isinstance(part, Parametric)]


def other_readings(estimate: Estimate) -> Iterator[tuple[Ints, Estimate]]:
    """Yield the samples that can be read in another way, with their fit in that way."""
    doubtful = np.zeros(estimate.stack, dtype=bool)
    for sample in estimate.samples:
        doubtful |= censoring.may_be_type_one(sample)
    rows = np.flatnonzero(doubtful)
    if rows.size and any(not part.irregular for part in _parametric(estimate)):
        chosen = (sample._rows(estimate.stack, rows) for sample in estimate.samples)
        samples = tuple(map(censoring.as_type_one, chosen))
        yield rows, estimate_for(estimate.options, samples, rows.shape)


def floored(estimate: Estimate, request: Request, found: Floats) -> Floats:
    """Let a family that stands in for the cautious model claim all that a count does."""
    stands_in = estimate.taken and estimate.n_parameters
    return at_least_the_count(estimate, request, found) if stands_in else found


def limits(estimate: Estimate, request: Request) -> tuple[Floats, str]:
    """Return the widest limits of the default methods, and the names of those that set them."""
    (first, *others), second, peak = methods.defaults(estimate), "rstar", estimate
    unlike = isinstance(estimate, Parametric) and len({f.name for f in estimate.pair.families}) > 1
    asked = request.tightened(_UNLIKE) if unlike and not others else request
    found = plain = methods.choose(estimate, first).limits(estimate, asked)[0]
    if isinstance(estimate, Parametric) and estimate.pair.method == "mml":
        # The modified estimate has no r*, but where its pivot is not exact it needs one as well.
        others = [] if estimate.pair.tied else [second]
        peak = estimate_for(estimate.options._replace(method="ml"), estimate.samples, peak.stack)
    for name in others:
        more = methods.choose(peak, name).limits(peak, request)[0]
        found = np.where(np.isnan(more), found, request.widest(found, more))
    for rows, other in other_readings(estimate):
        found, (more, second) = found.copy(), limits(other, request)
        found[:, rows] = request.widest(found[:, rows], more)
    widened = (found < plain) | (found > plain)
    names = [first] * (not widened.all()) + [second] * bool(widened.any())
    return floored(estimate, request, found), " and ".join(dict.fromkeys(names))


def _is_tiny(order: Order, log_odds: Floats) -> Flags:
    """Say where one load or part has a tiny F, given the log odds of F for the one that decides."""
    return order.hazard_of_one(special.log_expit(log_odds), special.log_expit(-log_odds)) < _ROUGH


def _of_families(estimate: Parametric) -> Iterator[Refusal]:
    """Yield the cases in which a family's default is known to miss its level."""
    pair, rough = estimate.pair, estimate.irregular and not estimate.pair.tied
    for i, (side, family) in enumerate(zip(estimate.options.measured, pair.families, strict=True)):
        sample, own_shape = estimate.samples[i], pair.shapes[i] is None and not pair.common
        if own_shape and (reason := family.uninformed.get(sample.scheme)):
            yield Refusal(True, f"{reason}. Give shape= a value, or choose another model.")
        data, ended = estimate.likelihood.sides[i], own_shape and sample.scheme == "censored"
        if ended and (rough or methods.defaults(estimate) == ("rstar",)):
            yield Refusal(
                data.ends_at_failures() & (data.failures < methods.FEW),
                f"The test of {side} ended at a failure, and this model needs {methods.FEW} of "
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


def rivals(estimate: Estimate, probability: float) -> Iterator[Refusal]:
    """Yield the samples whose likelihood has a second peak that a limit could reach."""
    for part in _parametric(estimate):
        for side, peaks in zip(part.options.measured, part.peaks, strict=True):
            if peaks:
                yield peaks.rivalled(side, abs(special.ndtri(probability)))


def refusals(estimate: Estimate, probability: float, found: Floats) -> Iterator[Refusal]:
    """Yield the samples that cannot be given one of their default limits, with the reason."""
    yield from rivals(estimate, probability)
    if isinstance(estimate, Parametric):
        yield from _of_families(estimate)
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
