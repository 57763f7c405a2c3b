"""The posterior of R for the exponential forms, with gamma priors.

Given the shape, the two rates are independent gamma variables, so the log odds of R are those of a
beta variable plus a constant. An unknown shape is integrated out by the trapezoidal rule in its
logarithm.
"""

import numpy as np

from ssr import _checks, _quadrature
from ssr._checks import Floats, Ints
from ssr._inference.beta_mixture import BetaMixture
from ssr._inference.prior import GammaPrior
from ssr._inference.solution import Solution
from ssr._models import laws
from ssr._models.pair import Likelihood

# The search for the posterior of log c runs this far from its estimate.
_REACH = 48.0
_CELLS = 2**20


def obstacle(solution: Solution) -> str | None:
    """Return the reason why the rates are not conditionally gamma, or None if they are."""
    if not solution.pair.tied or not (schemes := solution.pair.scored().law.gamma_schemes):
        return "it needs one exponential form for both sides, with common='shape' or a known shape"
    if any(sample.scheme not in schemes for sample in solution.samples):
        return f"for this model the samples must be {_checks.listed(schemes)}"
    return None


class GammaPosterior(BetaMixture):
    """The further parameter is the shape, if it is unknown."""

    def __init__(self, solution: Solution, prior: GammaPrior) -> None:
        self._prior = prior
        likelihood, self._family = solution.likelihood, solution.pair.scored()
        self._shape_prior = prior.shape or self._family.shape_prior
        self._sign = 1 if self._family.law is laws.MINIMUM else -1
        counts = [
            np.broadcast_to(data.failures + a, likelihood.size)
            for data, (a, _) in zip(likelihood.sides, (prior.stress, prior.strength), strict=True)
        ]
        a, b = counts[:: self._sign]
        super().__init__(a, b, solution.batch)
        estimate = np.log(self._family.decode(solution.curves[0].shape))

        def given(rows: Ints, log_c: Floats) -> tuple[Floats, Floats]:
            return self._given_shape(likelihood.take(rows), log_c)

        if not solution.pair.common:
            with np.errstate(all="ignore"):
                self._shifts = self._given_shape(likelihood, estimate[None])[1]
            self._weights = np.ones_like(self._shifts)
        elif not self._integrate(given, estimate - _REACH, estimate + _REACH):
            raise ValueError(
                f"The posterior of the shape of {self._family.name} does not die away, so it is "
                f"improper under shape={self._shape_prior}. Give the shape a proper prior, such "
                "as ssr.GammaPrior(shape=(1, b)) with 1 / b near the value that you expect."
            )

    def _given_shape(self, likelihood: Likelihood, log_c: Floats) -> tuple[Floats, Floats]:
        """Return the log posterior density of log c, and the shift of the log odds there."""
        family, sign, rates = self._family, self._sign, []
        total = self._shape_prior[0] * log_c - self._shape_prior[1] * np.exp(log_c)
        for data, (a, b) in zip(
            likelihood.sides, (self._prior.stress, self._prior.strength), strict=True
        ):
            v, e = data.v[:, None], 1.0 if data.e is None else data.e[:, None]
            # A unit's share of the total hazard is 1, except that only the last record counts.
            exposed = v if data.b is None or data.e is not None else v[-1:]
            rate = np.empty_like(log_c)
            step = max(_CELLS // data.v.size, 1)
            for nodes in (slice(i, i + step) for i in range(0, len(log_c), step)):
                shape = family.encode(np.exp(log_c[nodes]))
                level = sign * family.at_centre(shape, data.centre)
                log_g = sign * family.stretch(shape, data.centre, v)
                # Kept relative to g at the centre, since the large parts cancel.
                own = np.logaddexp(np.log(b) - level, _quadrature.log_sum(log_g[-len(exposed) :]))
                density = (e * (log_g + family.log_slope(shape, data.centre, v))).sum(0)
                total[nodes] += density - (data.failures + a) * own - a * level
                rate[nodes] = own + level
            rates.append(rate)
        return total, sign * (rates[1] - rates[0])
