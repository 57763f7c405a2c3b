"""The result of a fit."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ssr import arguments
from ssr.data.sample import SIDES, Sample
from ssr.inference.interval import Interval, Refusal, Request, describe, index, interval, tails
from ssr.models import safeguards
from ssr.models.base import Estimate
from ssr.numerics import Floats, Seed, shaped
from ssr.papers.posterior import GammaPrior, Posterior
from ssr.systems import System
from ssr.warning import warn

_MOST_RESAMPLES = 10**6
_LOST = (
    "The limit could not be computed. That happens when a parameter reaches the edge of its range "
    "on the way, or the likelihood loses its smooth peak. Fix a parameter, or choose a simpler "
    "model."
)


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A model fitted to stress and strength. `fit` makes one.

    For a stack, every number is an array with the shape of the stack. Each is a copy, so
    editing it changes nothing.

    Attributes
    ----------
    margin : Fit or None
        With ``paired=True``, the fit that decides R. Its strength is each unit's strength less its
        stress, against a fixed 0. For the lognormal it is their ratio, against 1.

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
    _refit: Callable[..., "Fit"]
    margin: "Fit | None" = None

    def __repr__(self) -> str:
        return f"Fit({self.name}, reliability={describe(self.reliability)})"

    def _shaped(self, values: Any) -> Any:
        return shaped(values, self._estimate.stack)

    @property
    def name(self) -> str:
        """The model, in words."""
        return self._estimate.name

    @property
    def samples(self) -> dict[str, Sample]:
        """The samples as they were fitted, under ``"stress"`` and ``"strength"``.

        A known side has none. They lack what the model ignores: ranks that are not trusted, and
        units censored at 0.
        """
        return dict(zip(self._estimate.options.measured, self._estimate.samples, strict=True))

    @property
    def n_loads(self) -> float:
        """The number of loads that a part must survive."""
        return self._estimate.options.system.n_loads

    @property
    def n_parts(self) -> float:
        """The number of parts that meet those loads together."""
        return self._estimate.options.system.n_parts

    @property
    def n_needed(self) -> float:
        """The number of those parts that must hold."""
        return self._estimate.options.system.n_needed

    @property
    def n_parameters(self) -> int:
        """The number of parameters that were estimated, or 0 if a side has no family."""
        return self._estimate.n_parameters

    @property
    def _log_odds(self) -> Floats:
        estimate, half = self._estimate, Request(np.array([0.5]), None, 0)
        return safeguards.floored(estimate, half, estimate.log_odds[None])[0]

    @property
    def reliability(self) -> Any:
        r"""The estimate of :math:`R = P(\text{stress} < \text{strength})`."""
        return self._shaped(special.expit(self._log_odds))

    @property
    def failure_probability(self) -> Any:
        """The estimate of :math:`1 - R`, which keeps its digits however small it is."""
        return self._shaped(special.expit(-self._log_odds))

    @property
    def reliability_index(self) -> Any:
        r"""The estimate of :math:`\beta = \Phi^{-1}(R)`, the normal score of R.

        A failure probability of 0.001 is 3.09.
        """
        return self._shaped(index(self._log_odds))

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
        """The parameters of each measured side, as in ``params["stress"]["shape"]``."""
        found = dict(zip(self.samples, self._estimate.parameters, strict=True))
        return {
            side: {name: self._shaped(v) for name, v in found.get(side, {}).items()}
            for side in SIDES
        }

    def _side(self, name: str) -> Any:
        options = self._estimate.options
        if options.known and options.known.name == name:
            return options.known.given
        return self._estimate.distribution(options.measured.index(name))

    @property
    def stress(self) -> Any:
        """The fitted SciPy distribution of one load, or the stress as given if it is known."""
        return self._side("stress")

    @property
    def strength(self) -> Any:
        """The fitted SciPy distribution of one part, or the strength as given if it is known."""
        return self._side("strength")

    def refit(self, *, stress: Any = None, strength: Any = None) -> "Fit":
        """Fit the same model, in the same way, to other data.

        Parameters
        ----------
        stress, strength : optional
            As for `fit`. A side that is left out stays as it was.

        Returns
        -------
        Fit
            A new result.

        Examples
        --------
        >>> import ssr
        >>> fit = ssr.fit(**ssr.datasets.jute(), model="exponential")
        >>> fit.refit(stress=[1, 2, 3], strength=[4, 8])
        Fit(exponential, reliability=0.75)
        """
        sides = zip(SIDES, (stress, strength), strict=True)
        return self._refit(**{side: data for side, data in sides if data is not None})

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
            By default ``"pivotal"`` where the pivot is exact, ``"rstar"`` where there is none or
            it would be slow, and otherwise the wider of the two. The result says which was used.
            A default limit keeps its level or is refused. A method that you name is not checked.

            - ``"pivotal"``: the generalized interval. For the Weibull and its kin it is exact if
              the shape is common or known, or one side is fixed. Censored data have it only if
              every survivor was withdrawn at a failure (Type II censoring). It is the only method
              for the power model and for ``method="mml"``.
            - ``"rstar"``: the profile interval, corrected for the size of the samples by the
              modified likelihood root.
            - ``"profile"``: the values of R that a likelihood-ratio test accepts.
            - ``"logit"``: the normal approximation for the log odds of R.
            - ``"wald"``: the normal approximation for R itself. It is poor near 0 and 1.
            - ``"studentized"``: the bootstrap of the t statistic of the log odds.
            - ``"percentile"``, ``"basic"``: the plain bootstraps. They are poor in small samples.

            All but the first two give lower bounds that are too high in small samples.

            If the shape is known and no unit of one side failed, the only method is
            ``"weibayes"``. Its bound is where the survival of every unit becomes too unlikely.

            The nonparametric model has ``"binomial"``, which is Clopper and Pearson's interval at
            an effective sample size. If ties show that values were rounded, each is moved half a
            step to the safe side.
            The shifted exponential has one method, whose limits are those of the default posterior.
            It is ``"pivotal"``, or ``"bayes"`` with a common location.

            The cautious model and batches have only ``"pivotal"``.

            Ranked data are resampled within ranks. A test that withdrew its survivors at failures
            is drawn again from its fitted distribution, with the same withdrawals. Ranked data
            have a pivot and a bootstrap only with ``ranking="perfect"``.
        alternative : {"two-sided", "greater", "less"}
            ``"greater"`` gives a lower bound on R, with 1 as the upper limit, and ``"less"`` an
            upper bound.
        n_resamples : int, optional
            The number of resamples, by default 9,999, or of simulated pivots, by default from
            4,000 to 100,000. It can be up to a million.
        rng : int or numpy.random.Generator, optional
            The source of resamples and pivots. By default a fixed seed, so that the same data
            always give the same interval.

        Returns
        -------
        Interval
            ``(low, high)``, inside [0, 1].

        Raises
        ------
        ValueError
            If a limit cannot be computed. With the default method, also if the values themselves
            contradict the limit, or it is known not to keep its level on such data. In a stack
            that limit is NaN, and one `ReliabilityWarning` gives the count.

        Warns
        -----
        ReliabilityWarning
            If a method that you named has resamples with no estimate.

        Examples
        --------
        >>> import ssr
        >>> fit = ssr.fit(**ssr.datasets.jute(), model="weibull", common="shape")
        >>> bound = fit.confidence_interval(alternative="greater")
        >>> round(bound.low, 2), bound.method
        (0.38, 'pivotal')
        """
        estimate = (self.margin or self)._estimate
        probabilities = tails(confidence_level, alternative)
        request = Request(probabilities, *_draws(n_resamples, rng))
        if method is None:
            found, name = safeguards.limits(estimate, request)
        else:
            found, name = estimate.limits(method, request), method
        refusals = [
            () if method else safeguards.refusals(estimate, p, limit)
            for p, limit in zip(probabilities, found, strict=True)
        ]
        found = self._unless_refused(found, refusals)
        result = interval(found, confidence_level, alternative, name, estimate.stack)
        result.model = estimate.taken
        return result

    def _unless_refused(self, limits: Floats, refusals: Sequence[Iterable[Refusal]]) -> Floats:
        """Raise an error if a limit is refused. In a stack, make it NaN and give one warning."""
        fitted, reasons = self._estimate.fitted | (not self._estimate.stack), []
        refused = np.zeros(limits.shape, dtype=bool)
        for flags, limit, own in zip(refused, limits, refusals, strict=True):
            for rows, reason in (*own, (np.isnan(limit), _LOST)):
                flags |= rows & fitted
                reasons += [reason] if (rows & fitted).any() else []
        if reasons and not self._estimate.stack:
            raise ValueError(reasons[0])
        if reasons:
            count = f"{refused.any(0).sum():,} of {fitted.size:,} samples"
            warn(f"{count} have a limit that is NaN. For one of them: {reasons[0]}")
        return np.where(refused, np.nan, limits)

    def parameter_intervals(
        self, confidence_level: float = 0.95, *, n_resamples: int | None = None, rng: Seed = None
    ) -> dict[str, dict[str, tuple[Any, Any]]]:
        """Return a two-sided confidence interval for each parameter.

        They are exact, but for the error of simulating it, wherever the fit has an exact pivot:
        for the Weibull, the normal and their kin, or a known shape, with samples that are complete,
        ranked, records or censored at failures. Batches take their generalized pivot, and any
        other fit :math:`r^*`. Each interval holds by itself, and not jointly with the others.

        Parameters
        ----------
        confidence_level : float, default 0.95
            How often such an interval should contain its parameter. Either limit alone is a bound
            with half that rate of error.
        n_resamples : int, optional
            The number of simulated pivots, by default up to 100,000.
        rng : int or numpy.random.Generator, optional
            Their source. By default a fixed seed.

        Returns
        -------
        dict
            Nested as `params` is, with ``(low, high)`` for each parameter. One that was known has
            its own value as both.

        Raises
        ------
        ValueError
            If a limit cannot be computed, or another peak of the likelihood rivals the highest.
            In a stack that limit is NaN. A limit that the data do not confine is 0 or infinite.

        Examples
        --------
        The Weibull modulus of one sample does not depend on the load, so any will do.

        >>> import ssr
        >>> fit = ssr.fit(stress=1, strength=ssr.datasets.jute()["strength"], model="weibull")
        >>> low, high = fit.parameter_intervals()["strength"]["shape"]
        >>> round(low, 1), round(high, 1)
        (1.0, 1.7)
        """
        request = Request(tails(confidence_level, "two-sided"), *_draws(n_resamples, rng))
        found = safeguards.parameter_limits(self._estimate, request)
        every = np.concatenate([limits for side in found for limits in side.values()])
        rivals = list(safeguards.rivals(self._estimate, request.probabilities[0]))
        kept = iter(self._unless_refused(every, [rivals] * len(every)))
        result: dict[str, dict[str, tuple[Any, Any]]] = {side: {} for side in SIDES}
        for side, own in zip(self.samples, found, strict=True):
            for name in own:
                result[side][name] = self._shaped(next(kept)), self._shaped(next(kept))
        return result

    def posterior(self, prior: GammaPrior | None = None) -> Posterior:
        """Return the posterior distribution of R.

        It is offered for the exponential models, for the general forms with a common or known
        shape, and for the Gumbel with a common scale. Both sides must be measured, and there must
        be one load and one part.

        Parameters
        ----------
        prior : GammaPrior, optional
            By default, one that does not depend on the unit of measurement, and whose credible
            limits keep their level as confidence limits if the model is right. Unlike those,
            they are not held against a count of the values.

        Returns
        -------
        Posterior
            Its mean, distribution function and credible intervals.

        Examples
        --------
        >>> import ssr
        >>> fit = ssr.fit(**ssr.datasets.jute(), model="weibull", common="shape")
        >>> fit.posterior().credible_interval()
        Interval(low=0.3592, high=0.609, method='bayes', confidence_level=0.95)
        """
        if prior is not None and not isinstance(prior, GammaPrior):
            raise ValueError(f"prior={prior!r} is not a prior. Give an ssr.GammaPrior, or None.")
        return self._estimate.posterior(prior or GammaPrior())


def _draws(n_resamples: int | None, rng: Seed) -> tuple[int | None, Any]:
    """Return a valid number of draws, if one was given, and their source."""
    if n_resamples is not None:
        n_resamples = arguments.whole("n_resamples", n_resamples, 2, _MOST_RESAMPLES)
    return n_resamples, 0 if rng is None else rng


def system_of(fit: Fit) -> System:
    """Return the loads and the parts that a fit's R is for."""
    return System(fit.n_loads, fit.n_parts, fit.n_needed)
