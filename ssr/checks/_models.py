"""How much the answer depends on the model."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ssr import arguments, fitting
from ssr.checks._residuals import checked, is_checkable
from ssr.data.known import Distribution, adapt, as_side, is_known
from ssr.data.sample import Sample, finite_range
from ssr.fitting import BOTH_KNOWN
from ssr.interference import exceeds
from ssr.models import cautious, pairs
from ssr.result import Fit, system_of
from ssr.systems import System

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
    seen = y._replace(cdf=lambda v: y.cdf(v) - unseen)
    return float(exceeds(x._replace(low=low, high=high), seen)[0])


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


def _usual(shared: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Return the models that are compared by default, less those that such data rule out."""
    if shared["paired"]:
        return {name: {"model": name} for name in pairs.MODELS}
    models = dict(USUAL)
    if is_known(shared["stress"]) or is_known(shared["strength"]):
        del models["Weibull, common shape"]
    if is_known(shared["strength"]) or shared["n_loads"] > 1:
        models["Gumbel"] = {"model": "gumbel"}
    return models | {cautious.NAME: {"model": cautious.NAME}}


def _summary(name: str, call: Mapping[str, Any], level: float) -> tuple[ModelSummary, Fit | None]:
    row, fit = ModelSummary(name), None
    try:
        fit = fitting.fit(**call)
        row = ModelSummary(name, math.nan, fit.reliability, fit.failure_probability)
        if is_checkable(fit):
            row = row._replace(aic=2 * fit.n_parameters - 2 * fit.log_likelihood)
        elif fit.n_parameters:
            row = row._replace(note="No unit failed, so the model cannot be checked.")
        bound = fit.confidence_interval(level, alternative="greater")
    except ValueError as error:
        return row._replace(note=str(error)), fit
    return row._replace(lower_bound=bound.low, failure_bound=bound.failure_probability[1]), fit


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
    sides = [as_side("stress", stress), as_side("strength", strength)]
    if not (samples := [side for side in sides if isinstance(side, Sample)]):
        raise ValueError(BOTH_KNOWN)
    if any(sample.values.ndim > 1 for sample in samples):
        raise ValueError("stress or strength is a stack. Give one pair of samples at a time.")
    if paired:
        arguments.check_order({"stress": stress, "strength": strength})
    level, system = arguments.level(confidence_level), System.checked(n_loads, n_parts, n_needed)
    shared = {"stress": stress, "strength": strength, "paired": paired, "ranking": ranking}
    shared |= system._asdict()
    if models is None:
        models = _usual(shared)
    elif not isinstance(models, Mapping):
        given = [models] if isinstance(models, str) else models
        given = (tuple(m) if isinstance(m, list) else m for m in given)
        models = {_named(model): {"model": model} for model in given}
    found = [_summary(name, shared | dict(own), level) for name, own in models.items()]
    limit, rows = np.fmin.reduce([math.nan, *(row.aic for row, _ in found)]) + _WITHIN, []
    rivals = (row for row, _ in found if row.aic <= limit or row.model == cautious.NAME)
    most = np.fmax.reduce([0.0, *(row.failure_bound for row in rivals)])
    for row, fit in found:
        matters = not math.isnan(row.aic) and most > MATTERS * row.failure_bound
        beyond = fit and matters and extrapolation(fit) > MOSTLY
        rows.append(
            row._replace(note=f"Rests on extrapolation. {row.note}".strip()) if beyond else row
        )
    return sorted(rows, key=lambda r: (math.isnan(r.reliability), np.nan_to_num(r.aic, nan=np.inf)))
