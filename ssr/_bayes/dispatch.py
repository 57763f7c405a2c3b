"""Which posterior a fitted model has."""

from ssr._bayes import gamma_posterior, shifted_posterior
from ssr._bayes.posterior import GammaPrior, Posterior
from ssr._estimates.estimate import Estimate
from ssr._estimates.imperfect_ranking import Stratified
from ssr._estimates.parametric import Parametric
from ssr._estimates.shifted_exponential import ShiftedExponential


def posterior(estimate: Estimate, prior: GammaPrior) -> Posterior:
    """Return the posterior of R, or raise an error that says why there is none."""
    if isinstance(estimate, Stratified):
        raise ValueError(
            "This fit has no posterior: with imperfect ranking the likelihood of the ranks is not "
            "known. Use confidence_interval."
        )
    if isinstance(estimate, Parametric):
        return gamma_posterior.posterior(estimate, prior)
    if isinstance(estimate, ShiftedExponential):
        return shifted_posterior.posterior(estimate, prior)
    remedy = (
        "Use confidence_interval" if estimate.n_parameters else "Fit a parametric model for that"
    )
    raise ValueError(f"The {estimate.name} model has no posterior. {remedy}.")
