"""The limits of the default posterior, for the shifted exponential.

With separate locations that posterior is the distribution of the generalized pivot, so the method
is then called "pivotal". With a common location it is called "bayes".
"""

from ssr._bayes.dispatch import posterior
from ssr._bayes.prior import GammaPrior
from ssr._estimates.shifted_exponential import ShiftedExponential
from ssr._intervals.request import Limits, Request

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
