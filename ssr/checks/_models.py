"""How much the answer depends on the model."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ssr._data.sample import Sample, as_sample
from ssr._fitting.fit import fit as fit_model
from ssr._fitting.result import Fit
from ssr._limits import Interval
from ssr._numerics import arguments
from ssr._numerics.quadrature import gauss
from ssr._numerics.warning import collected
from ssr.checks._residuals import single

USUAL: dict[str, dict[str, Any]] = {
    "Weibull": {"model": "weibull"},
    "Weibull, common shape": {"model": "weibull", "common": "shape"},
    "lognormal": {"model": "lognormal"},
    "normal": {"model": "normal"},
    "inverse Weibull": {"model": "inverse_weibull"},
    "exponential": {"model": "exponential"},
    "nonparametric": {"model": "nonparametric"},
}
# Above this share, an answer is said to rest on extrapolation.
MOSTLY = 0.75


class ModelSummary(NamedTuple):
    """One row of `compare_models`. What a model cannot give is NaN, and `note` says why.

    Attributes
    ----------
    model : str
        Its name.
    aic : float
        Akaike's criterion. Smaller is better, and a difference under 2 means little.
    reliability, failure_probability : float
        The estimates of R and of 1 - R.
    lower_bound, failure_bound : float
        The default lower bound on R, and the same bound as an upper one on 1 - R.
    note : str
        Why the model could not be fitted, that its answer rests on extrapolation, or why its bound
        is in doubt.

    Examples
    --------
    >>> import ssr
    >>> ssr.checks.compare_models(**ssr.datasets.jute())[0].model
    'Weibull, common shape'
    """

    model: str
    aic: float = math.nan
    reliability: float = math.nan
    failure_probability: float = math.nan
    lower_bound: float = math.nan
    failure_bound: float = math.nan
    note: str = ""


def extrapolation(fit: Fit) -> float:
    """Return the share of the fitted failure probability that lies beyond the data.

    A failure lies beyond the data if it needs a stress above the largest that was measured, or a
    strength below the smallest. Near 1, the answer comes from the assumed shape of the tails, which
    no test on these data can check.

    Parameters
    ----------
    fit : Fit
        A parametric fit to one pair of samples.

    Returns
    -------
    float
        From 0 to 1. It is 1 if the samples do not overlap.

    Examples
    --------
    >>> import ssr
    >>> ssr.checks.extrapolation(ssr.fit(stress=[1, 2, 3], strength=[7, 8, 9], model="normal"))
    1.0
    """
    x, y = single(fit).samples.values()
    low, high = y.values.min(), x.values.max()
    if low >= high or not fit.failure_probability:
        return 1.0
    # Over quantiles of the stress, counted from the top, where they keep their digits.
    (near, far), (nodes, weights) = fit.stress.sf([high, low]), gauss(200)
    stresses = np.clip(fit.stress.isf(near + (far - near) * nodes), low, high)
    seen = (far - near) * weights @ (fit.strength.cdf(stresses) - fit.strength.cdf(low))
    return float(np.clip(1 - seen / fit.failure_probability, 0, 1))


class Analyses:
    """Models fitted to one pair of samples. None is fitted, or bounded, more than once."""

    def __init__(
        self, stress: Sample | ArrayLike, strength: Sample | ArrayLike, level: float
    ) -> None:
        self.samples: dict[str, Any] = {
            "stress": as_sample("stress", stress),
            "strength": as_sample("strength", strength),
        }
        self.level = arguments.level(level)
        if any(sample.values.ndim > 1 for sample in self.samples.values()):
            raise ValueError("stress or strength is a batch. Give one pair of samples at a time.")
        # A model need not be hashable, so this is a list.
        self._fits: list[tuple[dict[str, Any], Fit | ValueError]] = []
        self._bounds: dict[Fit, tuple[Interval, list[str]]] = {}

    def attempt(self, options: Mapping[str, Any]) -> Fit | ValueError:
        """Return the fit with these arguments, or the error that refuses it."""
        given = {name: value for name, value in options.items() if value is not None}
        for earlier, outcome in self._fits:
            if earlier == given:
                return outcome
        try:
            outcome = fit_model(**self.samples, **options)
        except ValueError as error:
            outcome = error
        self._fits.append((given, outcome))
        return outcome

    def fit(self, options: Mapping[str, Any]) -> Fit:
        """Return the fit with these arguments."""
        if isinstance(outcome := self.attempt(options), ValueError):
            raise outcome
        return outcome

    def bound(self, fit: Fit) -> tuple[Interval, list[str]]:
        """Return the default lower bound of a fit, and any doubts about it."""
        if fit not in self._bounds:
            with collected() as doubts:
                bound = fit.confidence_interval(self.level, alternative="greater")
            self._bounds[fit] = bound, doubts
        return self._bounds[fit]

    def _summary(self, name: str, options: Mapping[str, Any]) -> ModelSummary:
        try:
            fit = self.fit(options)
            bound, doubts = self.bound(fit)
        except ValueError as error:
            return ModelSummary(name, note=str(error))
        aic, notes = math.nan, list(doubts)
        if fit.n_parameters:
            aic = 2 * fit.n_parameters - 2 * fit.log_likelihood
            if extrapolation(fit) > MOSTLY:
                notes.insert(0, "Rests on extrapolation.")
        answers = fit.reliability, fit.failure_probability, bound.low, bound.failure_probability[1]
        return ModelSummary(name, aic, *answers, " ".join(notes))

    def summaries(self, models: Mapping[str, Mapping[str, Any]]) -> list[ModelSummary]:
        """Return a row for each model, in order of AIC, with those that gave no answer last."""
        rows = [self._summary(name, options) for name, options in models.items()]
        return sorted(
            rows, key=lambda row: (math.isnan(row.reliability), np.nan_to_num(row.aic, nan=np.inf))
        )


def compare_models(
    *,
    stress: Sample | ArrayLike,
    strength: Sample | ArrayLike,
    models: Mapping[str, Mapping[str, Any]] | Iterable[str] | None = None,
    confidence_level: float = 0.95,
) -> list[ModelSummary]:
    """Fit several models, and set their fit and their answers side by side.

    Parameters
    ----------
    stress, strength : array_like or Sample
        One pair of samples.
    models : mapping or iterable of str, optional
        Names of models, or a mapping from a label to the arguments of `fit`. By default the Weibull
        with and without a common shape, the lognormal, normal, inverse Weibull and exponential, and
        the nonparametric estimate.
    confidence_level : float, default 0.95
        The level of the bounds.

    Returns
    -------
    list of ModelSummary
        In order of AIC. Pass it to ``pandas.DataFrame`` for a table.

    Examples
    --------
    >>> import ssr
    >>> rows = ssr.checks.compare_models(**ssr.datasets.jute(), models=["exponential", "weibull"])
    >>> [(row.model, round(row.aic, 1)) for row in rows]
    [('weibull', 819.4), ('exponential', 828.0)]
    """
    analyses = Analyses(stress, strength, confidence_level)
    if models is None:
        models = USUAL
    elif not isinstance(models, Mapping):
        models = {
            name: {"model": name} for name in ([models] if isinstance(models, str) else models)
        }
    return analyses.summaries(models)
