"""The result of a fit."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from ssr import _checks
from ssr._checks import Seed
from ssr._inference.estimate import SIDES, Estimate
from ssr._inference.limits import Interval, describe, interval, shaped
from ssr._inference.posterior import Posterior
from ssr._inference.prior import GammaPrior
from ssr._sample import Sample

_OF_ONE_MODEL: dict[str, str | None] = {
    "score": "it is for the nonparametric model",
    "bayes": "a credible interval comes from posterior().credible_interval()",
}


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A model fitted to stress and strength. `fit` makes one.

    For a batch, every number is an array with the shape of the batch.

    Examples
    --------
    >>> import ssr
    >>> fit = ssr.fit(**ssr.datasets.jute(), model="exponential")
    >>> fit
    Fit(exponential, reliability=0.4823)
    >>> round(fit.params["stress"]["scale"], 2), round(float(fit.strength.median()), 2)
    (365.73, 236.18)
    """

    _estimate: Estimate
    _samples: tuple[Sample, Sample]
    #: Fits the same model to other samples.
    _refit: Callable[..., "Fit"]

    def __repr__(self) -> str:
        return f"Fit({self._estimate.name}, reliability={describe(self.reliability)})"

    def _shaped(self, values: Any) -> Any:
        return shaped(values, self._estimate.batch)

    @property
    def reliability(self) -> Any:
        """The estimate of R = P(stress < strength)."""
        return self._shaped(special.expit(self._estimate.log_odds()))

    @property
    def failure_probability(self) -> Any:
        """The estimate of 1 - R, which keeps its digits however small it is."""
        return self._shaped(special.expit(-self._estimate.log_odds()))

    @property
    def standard_error(self) -> Any:
        """The large-sample standard error of `reliability`, from the observed information."""
        return self._shaped(self._estimate.standard_error())

    @property
    def log_likelihood(self) -> Any:
        """The log-likelihood at the estimate. Ranked data's binomial constants are left out."""
        return self._shaped(self._estimate.log_likelihood())

    @property
    def params(self) -> dict[str, dict[str, Any]]:
        """The parameters of each side, as in ``params["stress"]["shape"]``."""
        return {
            side: {name: self._shaped(v) for name, v in self._estimate.parameters(i).items()}
            for i, side in enumerate(SIDES)
        }

    @property
    def stress(self) -> Any:
        """The fitted distribution of stress, as a SciPy distribution."""
        return self._estimate.distribution(0, **self.params["stress"])

    @property
    def strength(self) -> Any:
        """The fitted distribution of strength, as a SciPy distribution."""
        return self._estimate.distribution(1, **self.params["strength"])

    def confidence_interval(
        self,
        confidence_level: float = 0.95,
        method: str | None = None,
        *,
        alternative: str = "two-sided",
        n_resamples: int | None = None,
        rng: Seed = None,
    ) -> Interval:
        """Return a confidence interval for R, or a one-sided bound.

        Parameters
        ----------
        confidence_level : float, default 0.95
            How often such an interval should contain R.
        method : str, optional
            By default ``"pivotal"``, unless the model has no pivot or it would have to be simulated
            for more than 1,000 values. The default is then ``"logit"`` if the shape is common or
            known, and otherwise ``"profile"``. The result says which was used.

            - ``"pivotal"``: the generalized interval. It is exact if the shape is common or known.
              It is the only method for the power model and for ``method="mml"``.
            - ``"profile"``: the values of R that a likelihood-ratio test accepts.
            - ``"logit"``: the normal approximation for the log odds of R.
            - ``"wald"``: the normal approximation for R itself. It is poor near 0 and 1.
            - ``"studentized"``: the bootstrap of the t statistic of the log odds.
            - ``"percentile"``, ``"basic"``: the plain bootstraps. They are poor in small samples.

            The nonparametric model has one method, ``"score"``, which is Newcombe's (2006).
            The shifted exponential has one method, whose limits are those of the default posterior.
            It is ``"pivotal"``, or ``"bayes"`` with a common location.

            Ranked data are resampled within ranks, and every method assumes perfect ranking.
        alternative : {"two-sided", "greater", "less"}
            ``"greater"`` gives a lower bound on R, with 1 as the upper limit, and ``"less"`` an
            upper bound.
        n_resamples : int, optional
            The number of resamples, by default 9,999, or of simulated pivots, by default from
            10,000 to 100,000.
        rng : int or numpy.random.Generator, optional
            The source of resamples and pivots. By default a fixed seed, so that the same data
            always give the same interval.

        Returns
        -------
        Interval
            ``(low, high)``, inside [0, 1].

        Warns
        -----
        ReliabilityWarning
            If some resamples had no estimate, or if the interval has zero width.

        Examples
        --------
        >>> import ssr
        >>> fit = ssr.fit(**ssr.datasets.jute(), model="weibull", common="shape")
        >>> bound = fit.confidence_interval(alternative="greater")
        >>> round(bound.low, 2), bound.method
        (0.38, 'pivotal')
        """
        name = self._method(method)
        count = None if n_resamples is None else _checks.whole("n_resamples", n_resamples, 2)
        limits = partial(self._estimate.limits, name, count=count, rng=0 if rng is None else rng)
        result = interval(limits, confidence_level, alternative, name, self._estimate.batch)
        self._warn_of_faults(result)
        return result

    def _method(self, method: str | None) -> str:
        """Return the method asked for, or the best, if it is offered."""
        reasons = self._estimate.methods()
        offered = [name for name, reason in reasons.items() if reason is None]
        name = method if method is not None else next(iter(offered or reasons))
        if name not in offered:
            reason = (_OF_ONE_MODEL | reasons).get(name, "there is no such method")
            remedy = f"Choose from {_checks.listed(offered)}"
            if not offered:
                remedy = "Nor is any other. Use another model, such as 'weibull'"
            raise ValueError(f"method={name!r} is not offered: {reason}. {remedy}.")
        return name

    def _warn_of_faults(self, result: Interval) -> None:
        fitted = ~np.isnan(self._estimate.log_odds()).reshape(self._estimate.batch)
        (low, high), (least, most) = result, result.failure_probability
        flat = (high - low <= 1e-12 * high) & (most - least <= 1e-12 * most)
        for faulty, fault in (
            (np.isnan(low + high), "could not be computed and is NaN"),
            (flat, "has zero width, which is not credible"),
        ):
            if (cases := int(np.sum(faulty & fitted))) > 0:
                where = f" for {cases:,} of {fitted.size:,} samples" * bool(self._estimate.batch)
                warnings.warn(
                    f"The {result.method} interval {fault}{where}. Try another method.",
                    _checks.ReliabilityWarning,
                    stacklevel=3,
                )

    def posterior(self, prior: GammaPrior | None = None) -> Posterior:
        """Return the posterior distribution of R.

        It is offered for the exponential models, and for the general forms with a common or known
        shape.

        Parameters
        ----------
        prior : GammaPrior, optional
            By default, flat in the logarithm of every parameter, which does not depend on the unit
            of measurement.

        Returns
        -------
        Posterior
            Its mean, distribution function and credible intervals.

        Examples
        --------
        >>> import ssr
        >>> fit = ssr.fit(**ssr.datasets.jute(), model="weibull", common="shape")
        >>> fit.posterior().credible_interval()
        Interval(low=0.3593, high=0.6091, method='bayes', confidence_level=0.95)
        """
        if prior is not None and not isinstance(prior, GammaPrior):
            raise ValueError(f"prior={prior!r} is not a prior. Give an ssr.GammaPrior, or None.")
        return self._estimate.posterior(prior or GammaPrior())
