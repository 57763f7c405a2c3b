"""The table of interval methods, the choice among them, and the warnings that go with each."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ssr._bayes.dispatch import posterior
from ssr._bayes.posterior import GammaPrior
from ssr._estimates.batched import Batched
from ssr._estimates.estimate import Estimate
from ssr._estimates.imperfect_ranking import Stratified
from ssr._estimates.nonparametric import Nonparametric
from ssr._estimates.parametric import Parametric
from ssr._estimates.shifted_exponential import ShiftedExponential
from ssr._interval import Limits, Request
from ssr._intervals import (
    batches,
    bootstrap,
    likelihood_root,
    no_model,
    parameters,
    pivotal,
    wald,
    weibayes,
)
from ssr._numerics import arguments
from ssr._numerics.arrays import Flags, Floats
from ssr._numerics.order import Order

# The limits of the default posterior, for the shifted exponential.
#
# With separate locations that posterior is the distribution of the generalized pivot, so the method
# is then called "pivotal". With a common location it is called "bayes".

ASK_THE_POSTERIOR = "a credible interval comes from posterior().credible_interval()"


def no_pivot(estimate: ShiftedExponential) -> str | None:
    """Return the reason why the limits are not those of a pivot, or None if they are."""
    return "a common location has no pivot" if estimate.common == "location" else None


def not_needed(estimate: ShiftedExponential) -> str | None:
    """Return None if the posterior is the only way to an interval, and otherwise a reason."""
    return None if no_pivot(estimate) else ASK_THE_POSTERIOR


def credible(estimate: ShiftedExponential, request: Request) -> Limits:
    """Return quantiles of the default posterior."""
    return posterior(estimate, GammaPrior())._quantiles(request.probabilities)


# The table itself, and the choice of a default.

# The pivots of a common shape or a censored sample are simulated at full size. With more values
# than this they are slow, and r* agrees with them.
_LARGE = 1000

Obstacle = Callable[[Any], str | None]


class Method(NamedTuple):
    """A way to an interval, for one kind of estimate."""

    name: str
    serves: type
    limits: Callable[[Any, Request], Limits]
    #: Gives the reason why an estimate of that kind cannot use it, or None if it can.
    obstacle: Obstacle
    #: Why other kinds cannot use it, where that is not because they are irregular.
    others: str | None = None


_NEEDS_NO_MODEL = "it is for the nonparametric model"


def _irregular(estimate: Parametric) -> str | None:
    return estimate.irregular or estimate.no_peak


def _unless_stratified(obstacle: Obstacle) -> Obstacle:
    reason = "it cannot allow for imperfect ranking"
    return lambda estimate: reason if isinstance(estimate, Stratified) else obstacle(estimate)


_pivoting = _unless_stratified(pivotal.obstacle)
_resampling = _unless_stratified(
    lambda estimate: _irregular(estimate) or bootstrap.obstacle(estimate)
)

METHODS = (
    Method("pivotal", Parametric, pivotal.pivotal, _pivoting),
    Method("rstar", Parametric, likelihood_root.rstar, _irregular),
    Method("wald", Parametric, wald.wald, _irregular),
    Method("logit", Parametric, wald.logit, _irregular),
    Method("profile", Parametric, likelihood_root.profile, _irregular),
    Method("percentile", Parametric, bootstrap.percentile, _resampling),
    Method("basic", Parametric, bootstrap.basic, _resampling),
    Method("studentized", Parametric, bootstrap.studentized, _resampling),
    Method("weibayes", Parametric, weibayes.weibayes, weibayes.obstacle),
    Method("pivotal", Batched, batches.limits, batches.obstacle),
    Method("pivotal", ShiftedExponential, credible, no_pivot),
    Method("bayes", ShiftedExponential, credible, not_needed, ASK_THE_POSTERIOR),
    Method("binomial", Nonparametric, no_model.binomial, lambda _: None, _NEEDS_NO_MODEL),
)


def default(estimate: Estimate) -> str:
    """Return the name of the method to use when none is asked for."""
    if isinstance(estimate, Nonparametric):
        return "binomial"
    if isinstance(estimate, Batched):
        return "pivotal"
    if isinstance(estimate, ShiftedExponential):
        return "bayes" if no_pivot(estimate) else "pivotal"
    assert isinstance(estimate, Parametric)
    if estimate.irregular:
        return "pivotal"
    if estimate.no_peak:
        return "weibayes"
    if estimate.pair.known and not estimate.pair.tied:
        # The pivot is not exact here, and against a distribution it is slow.
        return "rstar"
    if estimate.weak_pivot or _pivoting(estimate):
        return "rstar"
    if pivotal.by_spacings(estimate):
        # That pivot is not centred on the estimate, and strays from it if the model is a poor fit.
        return "rstar"
    simulated = sum(
        len(withdrawals) or sample.values.shape[-1]
        for sample, withdrawals in zip(estimate.samples, estimate.withdrawals, strict=True)
        if estimate.pair.common or withdrawals
    )
    return "rstar" if simulated > _LARGE else "pivotal"


def is_quick(estimate: Estimate) -> bool:
    """Say whether the default limits of a stack cost little more than its estimates do."""
    if isinstance(estimate, Parametric):
        return estimate.pair.tied is not None and default(estimate) == "pivotal"
    return isinstance(estimate, Nonparametric)


def integrates_pivots(estimate: Estimate) -> bool:
    """Say whether the default limits need the R of every pivot, for each sample of a stack."""
    pivots = isinstance(estimate, Parametric) and default(estimate) == "pivotal"
    return pivots and not is_quick(estimate)


def choose(estimate: Estimate, name: str | None) -> Method:
    """Return the method of this name, or the default, or raise an error if it is not offered."""
    name = default(estimate) if name is None else name
    own = {method.name: method for method in METHODS if isinstance(estimate, method.serves)}
    named = [method for method in METHODS if method.name == name]
    if not named:
        reason: str | None = "there is no such method"
    elif name not in own:
        reason = named[0].others or estimate.irregular
    elif not (reason := own[name].obstacle(estimate)):
        return own[name]
    offered = [method.name for method in own.values() if not method.obstacle(estimate)]
    remedy = "Nor is any other. Use another model, such as 'weibull'"
    if offered:
        offered.sort(key=lambda each: each != default(estimate))
        remedy = f"Choose from {arguments.listed(offered)}"
    raise ValueError(f"method={name!r} is not offered: {reason}. {remedy}.")


# The cases in which a default bound is known to miss its level, as `make coverage` shows.

# r* needs the first number of failures on each side. An approximate method needs the second on a
# side that has a shape of its own, if that side's test ended at a failure.
FEWEST, _FEWEST_ENDING = 3, 5
# Below this, the rounding error of a tail that is found by subtraction shows in r*.
_ROUGH = 1e-9

#: Which samples of a stack have a doubtful interval, and what to say of it.
Cautions = Iterator[tuple[Flags | bool, str]]


def _ended_early(side: str) -> str:
    return (
        f"may be too narrow, because the test of {side} ended at a failure before the "
        f"{_FEWEST_ENDING}th"
    )


def _is_tiny(order: Order, log_odds: Floats) -> Flags:
    """Say where one load or part has a tiny F, given the log odds of F for the one that decides."""
    return order.hazard_of_one(special.log_expit(log_odds), special.log_expit(-log_odds)) < _ROUGH


def _of_tails(estimate: Parametric) -> Cautions:
    for side, family in zip(estimate.options.measured, estimate.pair.families, strict=True):
        # A high R rests on the upper tail of a stress, and on the lower tail of a strength.
        below = estimate.log_odds if side == "stress" else -estimate.log_odds
        order, (lower, upper) = estimate.options.system.order(side), family.rough_tails
        start = f"may be far out, because {family.name} finds a tiny"
        if lower:
            remedy = "Write its _cdf so as to avoid that, as with np.expm1"
            yield _is_tiny(order, below), f"{start} F by subtraction. {remedy}"
        if upper:
            remedy = "Give the distribution an _sf"
            yield _is_tiny(order.mirrored, -below), f"{start} 1 - F by subtraction. {remedy}"
        if family.moving_range:
            yield (
                np.abs(estimate.log_odds) >= 1e300,
                f"rests wholly on the form of the tail of {side}, because the fitted range ends "
                "short of the other side, so that the fit itself sees no overlap at all",
            )


def _of_rstar(estimate: Parametric) -> Cautions:
    pair, names = estimate.pair, estimate.options.measured
    for i, (side, data) in enumerate(zip(names, estimate.likelihood.sides, strict=True)):
        own_shape = pair.shapes[i] is None and not pair.common
        few = (np.minimum(*data.bracketed) < FEWEST) & ~estimate.unfailed.any(0)
        if data.cells is not None:
            seen = f"fewer than {FEWEST} units of {side} were seen to fail, or to pass"
            yield few, f"may be too narrow, because {seen}"
            continue
        yield few, f"may be too narrow, because {side} has fewer than {FEWEST} uncensored values"
        if own_shape and data.e is not None:
            early = data.ends_at_failures() & (data.failures < _FEWEST_ENDING)
            yield early & ~few, _ended_early(side)
        if own_shape and (reason := pair.families[i].uninformed.get(estimate.samples[i].scheme)):
            yield True, f"is likely to be much too wide, because {reason}"


def _of_pivots(estimate: Parametric) -> Cautions:
    pair = estimate.pair
    if estimate.irregular and (family := estimate.weak_pivot):
        yield True, f"may be too narrow, because the pivot of {family.name} is rough for such data"
    for i, side in enumerate(estimate.options.measured):
        own_shape = pair.shapes[i] is None and not pair.tied
        if own_shape and 0 < len(estimate.withdrawals[i]) < _FEWEST_ENDING:
            yield True, _ended_early(side)
    yield from _of_stopping(estimate)


def _of_stopping(estimate: Parametric) -> Cautions:
    for i, side in enumerate(estimate.options.measured):
        if not (failures := len(estimate.withdrawals[i])):
            continue
        # A test that ran to a fixed limit looks like Type II if failures are recorded at the limit.
        data = estimate.likelihood.sides[i]
        at_end = data.over_failures((data.v == data.v.max(0)).astype(float))
        yield (
            ((at_end > 1) | (failures == 1)) & (estimate.withdrawals[i][-1] > 0),
            f"takes the test of {side} to have been stopped by its last failure (Type II "
            "censoring). If it ran to a limit that was fixed beforehand, and those units failed "
            "somewhere below that limit, the interval is too narrow. Then give their two ends to "
            "ssr.Sample.intervals",
        )


def _of_parts_in_batches(estimate: Batched) -> Cautions:
    # Parts from one batch fail together. That helps a chain, and takes away a spare part's worth.
    a, b = estimate.options.system.order("strength")
    last = estimate.options.measured[-1], estimate.samples[-1].scheme
    if last == ("strength", "batched") and (a > 1 or b < 1):
        yield (
            True,
            "takes each part of the system to come from a batch of its own. If they come from one "
            "batch, they tend to fail together, and a lower bound is too high",
        )


def cautions(estimate: Estimate, method: str, alternative: str) -> Cautions:
    """Yield the cautions that go with an interval for R."""
    if estimate.ranks_ignored and estimate.n_parameters:
        yield True, "is wider than it need be, because this model takes no credit for the ranks"
    if isinstance(estimate, Nonparametric):
        yield from no_model.rounding_doubts(estimate, alternative)
    elif isinstance(estimate, Parametric) and method == "rstar":
        yield from _of_tails(estimate)
        yield from _of_rstar(estimate)
    elif isinstance(estimate, Parametric) and method == "pivotal":
        yield from _of_pivots(estimate)
    elif isinstance(estimate, Batched):
        yield from _of_parts_in_batches(estimate)
        for side in estimate.sides:
            if isinstance(side, Parametric):
                yield from cautions(side, "rstar" if pivotal.obstacle(side) else "pivotal", "")


def parameter_cautions(estimate: Estimate) -> Cautions:
    """Yield the cautions that go with the intervals of the parameters."""
    for each in estimate.sides if isinstance(estimate, Batched) else [estimate]:
        if isinstance(each, Parametric):
            yield from (_of_stopping if parameters.has_exact_pivot(each) else _of_rstar)(each)
