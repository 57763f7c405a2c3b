"""Which posterior a fitted model has."""

from functools import singledispatch

from ssr._bayes import gamma_posterior, shifted_posterior
from ssr._bayes.posterior import Posterior
from ssr._bayes.prior import GammaPrior
from ssr._estimates.estimate import Estimate
from ssr._estimates.imperfect_ranking import Stratified


@singledispatch
def posterior(estimate: Estimate, prior: GammaPrior) -> Posterior:
    """Return the posterior of R, or raise an error that says why there is none."""
    remedy = "Use confidence_interval"
    if not estimate.n_parameters:
        remedy = "Fit a parametric model for that"
    raise ValueError(f"The {estimate.name} model has no posterior. {remedy}.")


@posterior.register
def _(estimate: Stratified, prior: GammaPrior) -> Posterior:
    raise ValueError(
        "This fit has no posterior: with imperfect ranking the likelihood of the ranks is not "
        "known. Use confidence_interval."
    )


posterior.register(gamma_posterior.posterior)
posterior.register(shifted_posterior.posterior)
