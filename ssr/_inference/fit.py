"""Fitting a model to stress and strength."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ssr import _checks
from ssr._checks import Seed
from ssr._inference import asymptotic, gamma_posterior, methods
from ssr._inference.gamma_posterior import GammaPosterior, GammaPrior
from ssr._inference.limits import Interval, describe, shaped
from ssr._inference.posterior import Posterior
from ssr._inference.solution import Solution
from ssr._models import catalogue
from ssr._models.catalogue import Model
from ssr._sample import Sample, as_sample

_SIDES = ("stress", "strength")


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

    _solution: Solution

    def __repr__(self) -> str:
        pair = self._solution.pair
        names = " and ".join(dict.fromkeys(family.name for family in pair.families))
        names += ", common shape" * pair.common + ", mml" * (pair.method == "mml")
        return f"Fit({names}, reliability={describe(self.reliability)})"

    def _shaped(self, values: Any) -> Any:
        return shaped(values, self._solution.batch)

    @property
    def reliability(self) -> Any:
        """The estimate of R = P(stress < strength)."""
        return self._shaped(special.expit(self._solution.log_odds))

    @property
    def failure_probability(self) -> Any:
        """The estimate of 1 - R, which keeps its digits however small it is."""
        return self._shaped(special.expit(-self._solution.log_odds))

    @property
    def standard_error(self) -> Any:
        """The large-sample standard error of `reliability`, from the observed information."""
        if reason := asymptotic.obstacle(self._solution):
            raise ValueError(f"This fit has no standard error: {reason}. Use confidence_interval.")
        return self._shaped(asymptotic.reliability_se(self._solution))

    @property
    def log_likelihood(self) -> Any:
        """The log-likelihood at the estimate. Ranked data's binomial constants are left out."""
        return self._shaped(self._solution.likelihood.log_likelihood(self._solution.theta))

    @property
    def params(self) -> dict[str, dict[str, Any]]:
        """The parameters of each side, as in ``params["stress"]["shape"]``."""
        solution = self._solution
        curves = solution.likelihood.curves(solution.theta)
        with np.errstate(over="ignore", invalid="ignore"):
            return {
                side: {name: self._shaped(v) for name, v in family.parameters(curve).items()}
                for side, family, curve in zip(_SIDES, solution.pair.families, curves, strict=True)
            }

    @property
    def stress(self) -> Any:
        """The fitted distribution of stress, as a SciPy distribution."""
        return self._solution.pair.families[0].distribution(**self.params["stress"])

    @property
    def strength(self) -> Any:
        """The fitted distribution of strength, as a SciPy distribution."""
        return self._solution.pair.families[1].distribution(**self.params["strength"])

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
        return methods.confidence_interval(
            self._solution, confidence_level, method, alternative, n_resamples, rng
        )

    def posterior(self, prior: GammaPrior | None = None) -> Posterior:
        """Return the posterior distribution of R, for a model with a common or known shape.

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
        if reason := gamma_posterior.obstacle(self._solution):
            raise ValueError(f"This fit has no posterior: {reason}.")
        return GammaPosterior(self._solution, prior or GammaPrior())


def _why_no_estimate(solution: Solution, row: int) -> str:
    """Say why one sample of a batch has no maximum likelihood estimate."""
    pair, sides = solution.pair, solution.likelihood.take(np.array([row])).sides
    for name, data in zip(_SIDES, sides, strict=True):
        if not np.all(data.failures):
            return (
                f"{name} has no failure: every value is censored, so the likelihood rises for ever "
                "as the distribution moves up. At least one failure is needed."
            )
    flat = [name for name, data in zip(_SIDES, sides, strict=True) if not data.varied.all()]
    flat = [name for name in flat if pair.shapes[_SIDES.index(name)] is None]
    if len(flat) > pair.common:
        remedy = "" if len(flat) > 1 else "share the shape with common='shape', "
        return (
            f"{' and '.join(flat)} {'have' if len(flat) > 1 else 'has'} no spread, so the shape "
            "has no finite estimate: the likelihood rises for ever as the distribution narrows. "
            f"Give at least two different values, {remedy}or use a model with a known shape."
        )
    hints = dict.fromkeys(family.hint for family in pair.families)
    return (
        "The search found no maximum at a finite, positive shape: the likelihood may keep rising "
        f"as the shape runs towards 0 or infinity. {''.join(hints)}Give shape= a value, or choose "
        "another model."
    )


def fit(
    *,
    stress: Sample | ArrayLike,
    strength: Sample | ArrayLike,
    model: Model | tuple[Model, Model],
    common: str | None = None,
    shape: float | None = None,
    method: str = "ml",
) -> Fit:
    """Estimate R = P(stress < strength) by maximum likelihood.

    Parameters
    ----------
    stress, strength : array_like or Sample
        Independent samples in one unit. With more than one axis they are a batch, whose
        measurements run along the last axis.
    model : str, ExponentialForm, InverseExponentialForm, or a pair of these
        The family of both sides, or of each. With c for the shape:

        - ``"exponential"``: 1 - F = exp(-x / scale).
        - ``"weibull"``: 1 - F = exp(-(x / scale)^c).
        - ``"inverse_weibull"``: F = exp(-(scale / x)^c).
        - ``"gompertz"``: 1 - F = exp(-rate (exp(c x) - 1) / c).
        - ``"generalized_exponential"``: F = (1 - exp(-c x))^rate.
        - ``"burr12"``: 1 - F = (1 + x^c)^-rate.
        - ``"burr3"``: F = (1 + x^-c)^-rate.
        - ``"nakagami"``: (x / scale)^2 is gamma with shape c and mean 1.
        - ``"power"``: F = (x / scale)^c, up to the scale.

        The two Burr families have no scale, so their results depend on the unit.
    common : {None, "shape"}
        What the two sides share. By default, nothing.
    shape : float, optional
        The shape of both sides, if it is known.
    method : {"ml", "mml"}
        Maximum likelihood, or Tiku's modified form of it, which is explicit. The modified estimate
        is for simple and ranked samples. It takes the ranks as given, and is not consistent as the
        number of cycles grows.

    Returns
    -------
    Fit
        The estimate of R, the parameters, and methods for intervals.

    Raises
    ------
    ValueError
        If a value is missing, infinite or outside the model's range, or the data have no finite
        estimate.

    Warns
    -----
    ReliabilityWarning
        If some samples of a batch have no estimate. Their results are NaN.

    Examples
    --------
    >>> import ssr
    >>> ssr.fit(**ssr.datasets.jute(), model="weibull", common="shape")
    Fit(weibull, common shape, reliability=0.4831)
    """
    pair = catalogue.pair(model, common, shape, method)
    samples = as_sample("stress", stress), as_sample("strength", strength)
    for name, sample, family in zip(_SIDES, samples, pair.families, strict=True):
        if (method == "mml" and sample.scheme == "censored") or (
            sample.scheme == "records" and (method == "mml" or family.bounded)
        ):
            what = "method='mml'" if method == "mml" else f"The {family.name} model"
            raise ValueError(f"{what} is not offered for {sample.scheme} data, such as {name}.")
        if family.logarithmic:
            problem = f"the {family.name} model needs positive measurements. Check the entry."
            _checks.refuse(name, sample.values, sample.values <= 0, problem)
    shapes = [sample.values.shape[:-1] for sample in samples]
    try:
        batch = shapes[0] if shapes[0] == shapes[1] else np.broadcast_shapes(*shapes)
    except ValueError:
        raise ValueError(
            f"stress is a batch of shape {shapes[0]} and strength of shape {shapes[1]}. "
            "Give both the same number of samples."
        ) from None
    solution = Solution.of(pair, samples, batch)
    failed = np.flatnonzero(np.isnan(solution.theta[0]))
    if failed.size:
        first = solution.likelihood.take(failed[:1])
        for name, family, data, known in zip(
            _SIDES, pair.families, first.sides, pair.shapes, strict=True
        ):
            family.check(name, data, known)
        reason = _why_no_estimate(solution, int(failed[0]))
        if not batch:
            raise ValueError(reason)
        warnings.warn(
            f"{failed.size:,} of {solution.likelihood.size:,} samples have no estimate, and their "
            f"results are NaN. For the first: {reason}",
            _checks.ReliabilityWarning,
            stacklevel=2,
        )
    return Fit(solution)
