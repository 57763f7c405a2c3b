"""Which interval methods a fit offers, and which of them is the default."""

import warnings
from typing import Any

import numpy as np

from ssr import _checks
from ssr._checks import Floats, Seed
from ssr._inference import asymptotic, bootstrap, limits, pivotal
from ssr._inference.solution import Solution

_ASYMPTOTIC = {"wald": asymptotic.wald, "logit": asymptotic.logit, "profile": asymptotic.profile}
_BOOTSTRAPS = ("percentile", "basic", "studentized")
_METHODS = ("pivotal", *_ASYMPTOTIC, *_BOOTSTRAPS)
# With more values than this, pivots are slow to simulate and the approximations are good.
_LARGE = 1000


def _obstacle(solution: Solution, method: str) -> str | None:
    if method == "pivotal":
        return pivotal.obstacle(solution)
    if reason := asymptotic.obstacle(solution):
        return reason
    return bootstrap.obstacle(solution) if method in _BOOTSTRAPS else None


def _choose(solution: Solution, method: str | None) -> str:
    if method is None:
        if not solution.pair.regular:
            return _choose(solution, "pivotal")
        affordable = solution.units <= _LARGE or pivotal.closed_form(solution)
        if affordable and not pivotal.obstacle(solution):
            return "pivotal"
        # With a shared shape the log odds are nearly normal, and the logit interval overstates R
        # less often than the profile. Without one they can be far from normal.
        return "logit" if solution.pair.tied else "profile"
    reason = _obstacle(solution, method) if method in _METHODS else "there is no such method"
    if reason:
        offered = [name for name in _METHODS if not _obstacle(solution, name)]
        remedy = f"Choose from {_checks.listed(offered)}" if offered else "Nor is any other"
        raise ValueError(f"method={method!r} is not offered: {reason}. {remedy}.")
    return method


def confidence_interval(
    solution: Solution,
    confidence_level: float,
    method: str | None,
    alternative: str,
    n_resamples: int | None,
    rng: Seed,
) -> limits.Interval:
    """Return an interval by the named method, or by the best one."""
    name = _choose(solution, method)
    count = None if n_resamples is None else _checks.whole("n_resamples", n_resamples, 2)
    seed = 0 if rng is None else rng

    def quantiles(probabilities: Floats) -> tuple[Floats, Any]:
        if name in _BOOTSTRAPS:
            return bootstrap.bootstrap(name, solution, probabilities, count, seed)
        if name == "pivotal":
            return pivotal.pivotal(solution, probabilities, count, seed), 0
        return _ASYMPTOTIC[name](solution, probabilities), 0

    result = limits.interval(quantiles, confidence_level, alternative, name, solution.batch)
    fitted = np.isfinite(solution.log_odds).reshape(solution.batch)
    (low, high), (least, most) = result, result.failure_probability
    flat = (high - low <= 1e-12 * high) & (most - least <= 1e-12 * most)
    for faulty, fault in (
        (np.isnan(low + high), "could not be computed and is NaN"),
        (flat, "has zero width, which is not credible"),
    ):
        if (cases := int(np.sum(faulty & fitted))) > 0:
            where = f" for {cases:,} of {fitted.size:,} samples" * bool(solution.batch)
            warnings.warn(
                f"The {name} interval {fault}{where}. Try another method.",
                _checks.ReliabilityWarning,
                stacklevel=3,
            )
    return result
