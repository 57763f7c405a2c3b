"""The table of interval methods, and the choice among them."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ssr._bayes.dispatch import posterior
from ssr._bayes.posterior import GammaPrior
from ssr._estimates.batched import Batched
from ssr._estimates.cautious import Cautious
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
    pivotal,
    wald,
    weibayes,
)
from ssr._numerics import arguments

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
#: With fewer failures than this, r* by itself may not keep its level.
FEW = 5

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
    reason = "it needs ranks that are true. If you are sure of them, fit with ranking='perfect'"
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
    Method("pivotal", Cautious, Cautious.limits, lambda _: None),
    Method("pivotal", ShiftedExponential, credible, no_pivot),
    Method("bayes", ShiftedExponential, credible, not_needed, ASK_THE_POSTERIOR),
    Method("binomial", Nonparametric, no_model.binomial, lambda _: None, _NEEDS_NO_MODEL),
)


def defaults(estimate: Estimate) -> tuple[str, ...]:
    """Return the names of the methods whose widest limits serve when none is asked for."""
    if isinstance(estimate, Nonparametric):
        return ("binomial",)
    if isinstance(estimate, ShiftedExponential) and no_pivot(estimate):
        return ("bayes",)
    if not isinstance(estimate, Parametric) or estimate.irregular:
        return ("pivotal",)
    if estimate.no_peak:
        return ("weibayes",)
    # The spacings' pivot is not centred on the estimate, and strays if the model is a poor fit.
    if _pivoting(estimate) or pivotal.by_spacings(estimate):
        return ("rstar",)
    pair, sides = estimate.pair, zip(estimate.samples, estimate.withdrawals, strict=True)
    failures = [
        (len(withdrawn) or sample.values.shape[-1], withdrawn) for sample, withdrawn in sides
    ]
    if sum(n for n, withdrawn in failures if pair.common or withdrawn) > _LARGE:
        return ("rstar",)
    # Against a known side r* serves alone, but for very few failures. There the pivot is added if
    # it is quick, as it is not against a distribution, or if the test ended at a failure.
    n, withdrawn = failures[0]
    if pair.known and not pair.tied and (n >= FEW or not (pair.known.fixed or withdrawn)):
        return ("rstar",)
    # A pivot that is not exact errs on the side away from one half, where r* does not.
    exact = pair.tied or (None not in pair.shapes and not pair.known)
    return ("pivotal",) if exact else ("pivotal", "rstar")


def is_quick(estimate: Estimate) -> bool:
    """Say whether the default limits of a stack cost little more than its estimates do."""
    if isinstance(estimate, Parametric):
        return estimate.pair.tied is not None and defaults(estimate) == ("pivotal",)
    return isinstance(estimate, Nonparametric)


def integrates_pivots(estimate: Estimate) -> bool:
    """Say whether the default limits need the R of every pivot, for each sample of a stack."""
    pivots = isinstance(estimate, Parametric) and "pivotal" in defaults(estimate)
    return pivots and not is_quick(estimate)


def choose(estimate: Estimate, name: str | None) -> Method:
    """Return the method of this name, or the default, or raise an error if it is not offered."""
    name = defaults(estimate)[0] if name is None else name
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
        offered.sort(key=lambda each: each not in defaults(estimate))
        remedy = f"Choose from {arguments.listed(offered)}"
    raise ValueError(f"method={name!r} is not offered: {reason}. {remedy}.")
