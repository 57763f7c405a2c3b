"""The fixed load, or the fixed strength, at which the lower bound on R just meets a target."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize, special

from ssr import arguments
from ssr.data.censoring import possible_ends
from ssr.data.known import adapt, is_known
from ssr.data.sample import Sample, as_sample, check_scheme, has_failure
from ssr.fitting import fit
from ssr.inference.interval import LARGEST_INDEX, Request, index
from ssr.inference.pair import Model, Options
from ssr.models import nonparametric, safeguards
from ssr.models.cautious import has_zero
from ssr.numerics import shaped
from ssr.result import Fit, system_of
from ssr.systems import System
from ssr.warning import collected, warn

# The search doubles its step this often, from the width of the fitted distribution.
_MOST_STEPS = 40


def _order_statistic(side: str, sample: Sample, share: float, level: float) -> float:
    """Return the k-th worst measurement, for the largest k that the level allows.

    That is the largest k for which fewer than k of the n units would fail at most 1 - `level` of
    the time, if each survived with the probability `share`.
    """
    check_scheme(side, sample, ("simple", "censored", "interval"), "nonparametric", "Use a model.")
    (low, high), n = possible_ends(sample), sample.values.size
    borne = int(np.count_nonzero(special.bdtr(np.arange(n), n, 1 - share) <= 1 - level))
    if not borne:
        needed = math.ceil(math.log1p(-level) / math.log(share)) if share < 1 else math.inf
        raise ValueError(
            f"With no model, this reliability and confidence need at least {needed:,} values of "
            f"{side}, and there are {n:,}. Measure more, or use a model, such as 'weibull'."
        )
    # A censored or rounded unit counts at the worst value that it could have.
    found = np.sort(low)[borne - 1] if side == "strength" else np.sort(high)[-borne]
    if np.isinf(found):
        raise ValueError(
            f"With no model there is no bound, because too many values of {side} are censored in "
            "the tail that matters. Use a model, such as 'weibull'."
        )
    return float(found)


def _first_guess(first: Fit, side: str, reliability: float) -> tuple[bool, Any, Any]:
    """Return whether the model is for positive values, a fixed value to try, and a step to take.

    For positive values, the last two are on the logarithmic axis.
    """
    if not first.n_parameters:
        values, positive = first.samples[side].values, has_zero(side, first.samples[side])
        values = np.log(values[values > 0]) if positive else values
        return positive, np.median(values), np.ptp(values) or 1.0
    if not has_failure(first.samples[side]):
        # There is no fitted distribution, and every model with a known shape is a positive one.
        return True, np.log(first.samples[side].values.max()), 1.0
    fitted = adapt(side, getattr(first, side))
    deciding = fitted.ordered(system_of(first).order(side))
    start = deciding.ppf(reliability) if side == "stress" else deciding.isf(reliability)
    axis = np.log if fitted.low == 0 else np.asarray
    return fitted.low == 0, axis(start), np.ptp(axis(fitted.ppf([0.25, 0.75])))


def _search(first: Fit, side: str, reliability: float, level: float) -> float:
    """Move the fixed side of a fit until its lower bound is `reliability`."""
    other, safer = ("stress", -1) if side == "strength" else ("strength", 1)
    positive, start, width = _first_guess(first, side, reliability)
    axis: Callable[[Any], Any] = np.log if positive else np.asarray
    back: Callable[[Any], Any] = np.exp if positive else np.asarray
    # A bound that is itself found by a search is too rough for more digits than these.
    step, (digits, slack) = safer * width, (7, 1e-3) if first.n_parameters else (13, 0)

    # For normal strengths the root is the mean less K s, with the tolerance factor of
    # Chapter 9, (3): K = t_0.95(n - 1, sqrt(n) Phi^-1(R)) / sqrt(n). The search needs no such K.
    def excess(steps: float) -> float:
        value = float(back(start + steps * step))
        # Only the last value is held against the data, since the search may pass through others.
        trial = first.refit(**{other: value})
        bound = safeguards.limits(trial._estimate, Request(np.array([1 - level]), None, 0))[0][0, 0]
        if np.isnan(bound):
            # That refusal names the cause.
            trial.confidence_interval(level, alternative="greater")
        return np.clip(index(bound), -LARGEST_INDEX, LARGEST_INDEX) - special.ndtri(reliability)

    with np.errstate(all="ignore"):
        near, far = 0.0, 1.0 if excess(0) < 0 else -1.0
        for _ in range(_MOST_STEPS):
            if not np.isfinite(axis(back(start + far * step))):
                break
            if excess(far) * far >= 0:
                root = optimize.brentq(excess, near, far, xtol=10.0**-digits)
                # A bound from a count or a search can jump, so the root may be on its wrong side.
                safe = (root + more for more in np.append(0, np.logspace(-digits, 0, digits + 1)))
                root = next((each for each in safe if excess(each) > -slack), max(near, far))
                return float(back(start + root * step))
            near, far = far, 2 * far
    raise ValueError(
        f"These data do not support a reliability of {reliability:.15g} with {100 * level:g}% "
        f"confidence at any fixed {other}. Measure more units, or ask for less."
    )


def _one(
    side: str, sample: Sample, reliability: float, level: float, options: dict[str, Any]
) -> float:
    """Return the bound for a single sample."""
    other = "stress" if side == "strength" else "strength"
    if options["model"] == nonparametric.NAME and sample.scheme != "batched":
        Options(nonparametric.NAME, shape=options["shape"]).refuse_shape_and_method()
        order = nonparametric.of_survivors(
            System(*(options[name] for name in System._fields)), side
        )
        return _order_statistic(side, sample, special.betaincinv(*order, reliability), level)
    # The parameters do not depend on the fixed value, so any will do for a start.
    data: dict[str, Any] = {side: sample, other: 1.0}
    first = fit(**data, **options)
    with collected():
        value = _search(first, side, reliability, level)
        last = first.refit(**{other: value})
    # The design value is refused if its bound is.
    last.confidence_interval(level, alternative="greater")
    return value


def tolerance_bound(
    *,
    stress: Any = None,
    strength: Any = None,
    model: Model,
    reliability: float,
    confidence_level: float = 0.95,
    shape: float | None = None,
    ranking: str = "imperfect",
    n_loads: float = 1,
    n_parts: float = 1,
    n_needed: int | None = None,
) -> Any:
    """Return the load that parts can be rated for, or the strength that loads demand.

    It is the fixed value at which the default lower bound of `fit` equals `reliability`.

    For strengths at 95% confidence, the reliabilities 0.90 and 0.99 are those of a B-basis and an
    A-basis. A handbook gives those names only to values from several batches of material, tested
    in one condition and analysed by its own procedure. So pass the batches, by `Sample.batched`.

    Parameters
    ----------
    stress, strength : array_like or Sample
        Measurements of one of the two. Leave out the other.
    model, shape, ranking, n_loads, n_parts, n_needed
        As for `fit`. With ``"nonparametric"`` the answer is one of the measurements, moved half
        a step to the safe side if ties show that they were rounded. It holds for any fixed value
        on its safe side. With ``"cautious"`` it is the same, but can also lie beyond the data.
    reliability : float
        The target for R.
    confidence_level : float, default 0.95
        How often such a value should meet the target. Below one half, the answer is the other end
        of an interval for the true value, and is not one to design to.

    Returns
    -------
    float or ndarray
        From strengths, the largest fixed load. From stresses, the smallest fixed strength. A stack
        gives an array, with NaN for each sample that has no bound. A model that reaches below zero
        can give a load that is negative, which means that it can vouch for none.

    Raises
    ------
    ValueError
        If the data cannot support the target at any fixed value, or the bound at the answer is
        refused, as it is when the values themselves contradict it.

    Examples
    --------
    >>> import ssr
    >>> parts = [291, 334, 268, 312, 355, 302, 247, 326]
    >>> round(ssr.tolerance_bound(strength=parts, model="normal", reliability=0.9), 1)
    213.0
    """
    if (stress is None) == (strength is None):
        raise ValueError(
            "Give exactly one of stress and strength, since the other is the answer. For a bound "
            "on R from both, use ssr.fit."
        )
    side, data = ("stress", stress) if strength is None else ("strength", strength)
    if is_known(data):
        raise ValueError(
            f"{side} is known, so there is nothing to bound. Give measurements, or take the "
            "quantile of a known distribution with its own ppf."
        )
    sample, level = as_sample(side, data), arguments.level(confidence_level)
    target = arguments.between("reliability", reliability, 0, 1, "For 99%, write 0.99.")
    system, stack = System.checked(n_loads, n_parts, n_needed), sample.values.shape[:-1]
    options = {"model": model, "shape": shape, "ranking": ranking, **system._asdict()}
    found, errors = np.full(math.prod(stack), np.nan), []
    for row in range(found.size):
        try:
            # A row with no survivor should be a simple sample, and `_subset` makes it one.
            alone = sample._rows(stack, row)._subset(slice(None))
            found[row] = _one(side, alone, target, level, options)
        except ValueError as error:
            errors.append(error)
    if len(errors) == found.size:
        raise errors[0]
    if errors:
        warn(f"{len(errors):,} of {found.size:,} samples have no bound. For the first: {errors[0]}")
    return shaped(found, stack)
