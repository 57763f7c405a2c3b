"""The posterior of R for the exponential forms, with gamma priors.

Given the shape, the two rates are independent gamma variables, so the log odds of R are those of a
beta variable plus a constant. An unknown shape is integrated out by the trapezoidal rule in its
logarithm.
"""

import numpy as np

from ssr._bayes.beta_mixture import BetaMixture
from ssr._bayes.posterior import GammaPrior
from ssr._data.censoring import may_be_type_one
from ssr._estimates.parametric import Parametric
from ssr._families.family import Scored
from ssr._likelihood.likelihood import Likelihood
from ssr._numerics import arguments, quadrature
from ssr._numerics.arrays import Floats, Ints
from ssr._numerics.order import SINGLE

# The search for the posterior of log c runs this far from its estimate.
_REACH = 48.0
_CELLS = 2**20
# Half the step in log c over which the default prior is differenced.
_STEP = 0.01


def _has_default_prior(estimate: Parametric) -> bool:
    at_limits = any(data.open_share().any() for data in estimate.likelihood.sides)
    doubtful = any(may_be_type_one(sample).any() for sample in estimate.samples)
    return not (doubtful or (at_limits and estimate.pair.common))


def posterior(estimate: Parametric, prior: GammaPrior) -> "GammaPosterior":
    """Return the posterior, or raise an error if the rates are not conditionally gamma."""
    family = estimate.pair.tied
    if estimate.pair.known or estimate.pair.system != SINGLE:
        reason = "none is offered with a known side, or with n_loads or n_parts"
    elif not family or not (schemes := family.standard.gamma_schemes):
        reason = (
            "it needs one exponential form for both sides, with common='shape' or a known shape"
        )
    elif any(sample.scheme not in schemes for sample in estimate.samples):
        reason = f"for this model the samples must be {arguments.listed(schemes)}"
    elif estimate.no_peak:
        reason = estimate.no_peak
    elif prior == GammaPrior() and not _has_default_prior(estimate):
        reason = (
            "if a test stops at a fixed limit, and the shape is unknown or failures are recorded "
            "at that limit, the default prior misses its level, and only one of your own can serve"
        )
    else:
        return GammaPosterior(estimate, family, prior)
    raise ValueError(f"This fit has no posterior: {reason}. Use confidence_interval.")


class GammaPosterior(BetaMixture):
    """The further parameter is the shape, if it is unknown."""

    def __init__(self, estimate: Parametric, family: Scored, prior: GammaPrior) -> None:
        self._prior = prior
        likelihood, self._family = estimate.likelihood, family
        # A test that stops at a fixed limit has run past its last failure. Its count is nearly a
        # Poisson one, to which Jeffreys' prior adds a half.
        unseen = (prior == GammaPrior()) / 2
        counts = [
            np.broadcast_to(data.failures + a + data.open_share() * unseen, likelihood.size)
            for data, (a, _) in zip(likelihood.sides, (prior.stress, prior.strength), strict=True)
        ]
        a, b = counts if family.standard.sign > 0 else reversed(counts)
        super().__init__(a, b, estimate.stack)
        fitted = np.log(self._family.decode(estimate.curves[0].shape))

        def given(rows: Ints, log_c: Floats) -> tuple[Floats, Floats]:
            return self._given_shape(likelihood.take(rows), log_c)

        if not estimate.pair.common:
            with np.errstate(all="ignore"):
                self._shifts = self._given_shape(likelihood, fitted[None])[1]
            self._weights = np.ones_like(self._shifts)
        elif not self._integrate(given, fitted - _REACH, fitted + _REACH):
            raise ValueError(
                f"The posterior of the shape of {self._family.name} does not die away, so it is "
                "improper under this prior. Give the shape a proper prior, such "
                "as ssr.GammaPrior(shape=(1, b)) with 1 / b near the value that you expect."
            )

    def _matching(self, likelihood: Likelihood, log_c: Floats) -> Floats:
        """Return the default prior, as the log density of log c.

        With t for the range of log g within the samples, it is dt / t^3. For the Weibull t is a
        multiple of c, and under dc / c^3 a credible limit for R is an exact confidence limit.
        """
        family = self._family
        shapes = family.encode(np.exp(log_c + np.array([-_STEP, _STEP])[:, None, None]))
        low, high = np.sum(
            [
                family.stretch(shapes, data.centre, data.v.max(0))
                - family.stretch(shapes, data.centre, data.v.min(0))
                for data in likelihood.sides
            ],
            axis=0,
        )
        return np.log(np.abs(low**-2.0 - high**-2.0))

    def _given_shape(self, likelihood: Likelihood, log_c: Floats) -> tuple[Floats, Floats]:
        """Return the log posterior density of log c, and the shift of the log odds there."""
        # Chapter 3, (7): pi(c | data) is proportional to pi(c) prod g'(x; c) / (H_X^k_X H_Y^k_Y),
        # where k = n + a and H = S(c) + b. `rates` has each log H.
        family, sign, rates = self._family, self._family.standard.sign, []
        total = np.zeros_like(log_c)
        if self._prior.shape:
            total += self._prior.shape[0] * log_c - self._prior.shape[1] * np.exp(log_c)
        elif likelihood.pair.common:
            total += self._matching(likelihood, log_c)
        for data, (a, b) in zip(
            likelihood.sides, (self._prior.stress, self._prior.strength), strict=True
        ):
            v, e = data.v[:, None], 1.0 if data.e is None else data.e[:, None]
            # A unit's weight in the total hazard: 1, but 0 for a record that was broken.
            weight = e if data.b is None else e + data.b[:, None]
            rate = np.empty_like(log_c)
            step = max(_CELLS // data.v.size, 1)
            for nodes in (slice(i, i + step) for i in range(0, len(log_c), step)):
                shape = family.encode(np.exp(log_c[nodes]))
                level = sign * family.at_centre(shape, data.centre)
                log_g = sign * family.stretch(shape, data.centre, v)
                # Kept relative to g at the centre, since the large parts cancel.
                hazard = quadrature.log_sum(log_g + np.log(weight))
                own = np.logaddexp(np.log(b) - level, hazard)
                density = (e * (log_g + family.log_slope(shape, data.centre, v))).sum(0)
                total[nodes] += density - (data.failures + a) * own - a * level
                rate[nodes] = own + level
            rates.append(rate)
        return total, sign * (rates[1] - rates[0])
