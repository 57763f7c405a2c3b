"""How much the answer depends on the model."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ssr._data.known import Distribution, adapt, as_side
from ssr._data.sample import Sample, finite_range
from ssr._estimates import cautious
from ssr._estimates.paired import MODELS as PAIRED_MODELS
from ssr._fitting.fit import BOTH_KNOWN
from ssr._fitting.fit import fit as fit_model
from ssr._fitting.result import Fit, system_of
from ssr._interval import Interval
from ssr._numerics import arguments
from ssr._numerics.order import SINGLE, System
from ssr._reliability import exceeds
from ssr.checks._residuals import checked, is_checkable

USUAL: dict[str, dict[str, Any]] = {
    "Weibull": {"model": "weibull"},
    "Weibull, common shape": {"model": "weibull", "common": "shape"},
    "lognormal": {"model": "lognormal"},
    "normal": {"model": "normal"},
    "inverse Weibull": {"model": "inverse_weibull"},
    "exponential": {"model": "exponential"},
    "nonparametric": {"model": "nonparametric"},
}
# An answer is said to rest on extrapolation if more than this share of it comes from beyond the
# data, and a rival allows a risk that is this many times as great. A rival is the cautious model,
# or one whose AIC is this near the best.
MOSTLY, MATTERS, _WITHIN = 0.75, 2.0, 6.0


def _named(model: Any) -> str:
    """Return the name of a model, or of a pair of them, as code writes it."""
    if isinstance(model, tuple):
        return " and ".join(map(_named, model))
    return str(getattr(model, "name", model))


class ModelSummary(NamedTuple):
    """One row of `compare_models`. What a model cannot give is NaN, and `note` says why.

    Attributes
    ----------
    model : str
        Its name.
    aic : float
        Akaike's criterion. Smaller is better, and a difference under 2 means little.
    reliability, failure_probability : float
        The estimates of R and of :math:`1 - R`.
    lower_bound, failure_bound : float
        The default lower bound on R, and the same bound as an upper one on :math:`1 - R`.
    note : str
        Why the model could not be fitted, or why it has no bound. It "rests on extrapolation"
        if its risk comes from beyond the data, and the cautious model, or one within 6 of the best
        AIC, allows twice that risk.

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


def _failing_between(fit: Fit, low: float, high: float) -> float:
    """Return the chance that low < strength < stress < high."""

    def deciding(side: str) -> Distribution:
        return adapt(side, getattr(fit, side)).ordered(system_of(fit).order(side))

    if isinstance(fit.stress, float):
        y = deciding("strength")
        return float(y.cdf(fit.stress) - y.cdf(low))
    x = deciding("stress")
    if isinstance(fit.strength, float):
        return float(x.sf(fit.strength) - x.sf(high))
    y = deciding("strength")
    unseen = y.cdf(low) if "strength" in fit.samples else 0.0
    low, high = max(low, x.low), min(high, x.high)
    if low >= high:
        return 0.0
    return exceeds(x._replace(low=low, high=high), y._replace(cdf=lambda v: y.cdf(v) - unseen))[0]


def extrapolation(fit: Fit) -> float:
    """Return the share of the fitted failure probability that lies beyond the data.

    A failure lies beyond the data if it needs a stress above the largest that was measured, or a
    strength below the smallest. Near 1, the answer comes from the assumed shape of the tails, which
    no test on these data can check. A known side has no such limit.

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
    fit, reach = checked(fit)[0], {"stress": math.inf, "strength": -math.inf}
    for side, sample in fit.samples.items():
        least, greatest = finite_range(sample)
        reach[side] = greatest if side == "stress" else least
    low, high = reach["strength"], reach["stress"]
    if low >= high or not fit.failure_probability:
        return 1.0
    with np.errstate(all="ignore"):
        return float(np.clip(1 - _failing_between(fit, low, high) / fit.failure_probability, 0, 1))


class Analyses:
    """Models fitted to one set of data. None is fitted, or bounded, more than once."""

    def __init__(
        self,
        stress: Any,
        strength: Any,
        level: float,
        system: System = SINGLE,
        paired: bool = False,
        ranking: str = "imperfect",
    ) -> None:
        sides = {"stress": as_side("stress", stress), "strength": as_side("strength", strength)}
        self.samples = {name: side for name, side in sides.items() if isinstance(side, Sample)}
        self.data: dict[str, Any] = {"stress": stress, "strength": strength} | self.samples
        self.level = arguments.level(level)
        self._shared: dict[str, Any] = {**system._asdict(), "paired": paired, "ranking": ranking}
        if not self.samples:
            raise ValueError(BOTH_KNOWN)
        if any(sample.values.ndim > 1 for sample in self.samples.values()):
            raise ValueError("stress or strength is a stack. Give one pair of samples at a time.")
        if paired:
            arguments.check_order({"stress": stress, "strength": strength})
        # A model need not be hashable, so this is a list.
        self._fits: list[tuple[dict[str, Any], Fit | ValueError]] = []
        self._bounds: dict[Fit, Interval] = {}

    def usual(self) -> dict[str, dict[str, Any]]:
        """Return the models that are compared by default, less those that such data rule out."""
        if self._shared["paired"]:
            return {name: {"model": name} for name in PAIRED_MODELS}
        models = dict(USUAL)
        if len(self.samples) == 1:
            del models["Weibull, common shape"]
        if "strength" not in self.samples or self._shared["n_loads"] > 1:
            models["Gumbel"] = {"model": "gumbel"}
        return models | {cautious.NAME: {"model": cautious.NAME}}

    def attempt(self, options: Mapping[str, Any]) -> Fit | ValueError:
        """Return the fit with these arguments, or the error that refuses it."""
        given = {name: value for name, value in options.items() if value is not None}
        for earlier, outcome in self._fits:
            if earlier == given:
                return outcome
        try:
            outcome = fit_model(**(self.data | self._shared | dict(options)))
        except ValueError as error:
            outcome = error
        self._fits.append((given, outcome))
        return outcome

    def fit(self, options: Mapping[str, Any]) -> Fit:
        """Return the fit with these arguments."""
        if isinstance(outcome := self.attempt(options), ValueError):
            raise outcome
        return outcome

    def bound(self, fit: Fit) -> Interval:
        """Return the default lower bound of a fit."""
        if fit not in self._bounds:
            self._bounds[fit] = fit.confidence_interval(self.level, alternative="greater")
        return self._bounds[fit]

    def _summary(self, name: str, options: Mapping[str, Any]) -> ModelSummary:
        if isinstance(fit := self.attempt(options), ValueError):
            return ModelSummary(name, note=str(fit))
        row = ModelSummary(name, math.nan, fit.reliability, fit.failure_probability)
        if is_checkable(fit):
            row = row._replace(aic=2 * fit.n_parameters - 2 * fit.log_likelihood)
        elif fit.n_parameters:
            row = row._replace(note="No unit failed, so the model cannot be checked.")
        try:
            bound = self.bound(fit)
        except ValueError as error:
            return row._replace(note=str(error))
        return row._replace(lower_bound=bound.low, failure_bound=bound.failure_probability[1])

    def summaries(self, models: Mapping[str, Mapping[str, Any]]) -> list[ModelSummary]:
        """Return a row for each model, in order of AIC, with those that gave no answer last."""
        rows = [self._summary(name, options) for name, options in models.items()]
        limit = np.fmin.reduce([math.nan, *(row.aic for row in rows)]) + _WITHIN
        rivals = (row for row in rows if row.aic <= limit or row.model == cautious.NAME)
        most = np.fmax.reduce([0.0, *(row.failure_bound for row in rivals)])
        for place, (row, options) in enumerate(zip(rows, models.values(), strict=True)):
            matters = not math.isnan(row.aic) and most > MATTERS * row.failure_bound
            if matters and extrapolation(self.fit(options)) > MOSTLY:
                rows[place] = row._replace(note=f"Rests on extrapolation. {row.note}".strip())
        return sorted(
            rows, key=lambda row: (math.isnan(row.reliability), np.nan_to_num(row.aic, nan=np.inf))
        )


def compare_models(
    *,
    stress: Any,
    strength: Any,
    models: Mapping[str, Mapping[str, Any]] | Iterable[str | tuple[str, str]] | None = None,
    confidence_level: float = 0.95,
    ranking: str = "imperfect",
    n_loads: float = 1,
    n_parts: float = 1,
    n_needed: int | None = None,
    paired: bool = False,
) -> list[ModelSummary]:
    """Fit several models, and set their fit and their answers side by side.

    Parameters
    ----------
    stress, strength, ranking, n_loads, n_parts, n_needed, paired
        As for `fit`, with no stack.
    models : mapping or iterable, optional
        Names of models, pairs of names such as ``("gumbel", "weibull")`` for the stress and the
        strength, or a mapping from a label to the arguments of `fit`. By default the Weibull
        with and without a common shape, the lognormal, normal, inverse Weibull and exponential, and
        the nonparametric and cautious models, as far as they suit the data. The Gumbel joins them
        where the tail of the stress decides: against a known strength, or with many loads.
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
    system = System.checked(n_loads, n_parts, n_needed)
    analyses = Analyses(stress, strength, confidence_level, system, paired, ranking)
    if models is None:
        models = analyses.usual()
    elif not isinstance(models, Mapping):
        given = [models] if isinstance(models, str) else models
        given = (tuple(m) if isinstance(m, list) else m for m in given)
        models = {_named(model): {"model": model} for model in given}
    return analyses.summaries(models)
