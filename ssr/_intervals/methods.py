"""The table of interval methods, and the choice among them."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ssr._estimates.batched import Batched
from ssr._estimates.estimate import Estimate
from ssr._estimates.imperfect_ranking import Stratified
from ssr._estimates.nonparametric import Nonparametric
from ssr._estimates.parametric import Parametric
from ssr._estimates.shifted_exponential import ShiftedExponential
from ssr._intervals import (
    batches,
    binomial,
    bootstrap,
    credible,
    pivotal,
    profile,
    rstar,
    score,
    wald,
    weibayes,
)
from ssr._intervals.request import Limits, Request
from ssr._numerics import arguments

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
    Method("rstar", Parametric, rstar.rstar, _irregular),
    Method("wald", Parametric, wald.wald, _irregular),
    Method("logit", Parametric, wald.logit, _irregular),
    Method("profile", Parametric, profile.profile, _irregular),
    Method("percentile", Parametric, bootstrap.percentile, _resampling),
    Method("basic", Parametric, bootstrap.basic, _resampling),
    Method("studentized", Parametric, bootstrap.studentized, _resampling),
    Method("weibayes", Parametric, weibayes.weibayes, weibayes.obstacle),
    Method("pivotal", Batched, batches.limits, batches.obstacle),
    Method("pivotal", ShiftedExponential, credible.credible, credible.no_pivot),
    Method(
        "bayes",
        ShiftedExponential,
        credible.credible,
        credible.not_needed,
        credible.ASK_THE_POSTERIOR,
    ),
    Method("binomial", Nonparametric, binomial.binomial, lambda _: None, _NEEDS_NO_MODEL),
    Method("score", Nonparametric, score.score, score.obstacle, _NEEDS_NO_MODEL),
)


def default(estimate: Estimate) -> str:
    """Return the name of the method to use when none is asked for."""
    if isinstance(estimate, Nonparametric):
        return "binomial"
    if isinstance(estimate, Batched):
        return "pivotal"
    if isinstance(estimate, ShiftedExponential):
        return "bayes" if credible.no_pivot(estimate) else "pivotal"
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
