"""One face for SciPy's classic and new-style distributions."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ssr._numerics.arrays import Floats

_CLASSIC = "pdf", "cdf", "sf", "ppf", "isf"
_NEW = "pdf", "cdf", "ccdf", "icdf", "iccdf"


def scipy_stats() -> Any:
    """Return `scipy.stats`, which is slow to import and is needed only for fitted distributions."""
    from scipy import stats

    return stats


class Distribution(NamedTuple):
    """The functions of one continuous distribution, under their classic names."""

    pdf: Callable[[Any], Floats]
    cdf: Callable[[Any], Floats]
    sf: Callable[[Any], Floats]
    ppf: Callable[[Any], Floats]
    isf: Callable[[Any], Floats]
    low: float
    high: float

    def from_hazard(self, hazard: Floats) -> Floats:
        """Return the values at which -log(1 - F) equals `hazard`, keeping both tails' digits."""
        values, upper = np.empty_like(hazard), hazard > np.log(2)
        values[upper] = self.isf(np.exp(-hazard[upper]))
        values[~upper] = self.ppf(-np.expm1(-hazard[~upper]))
        return values


def adapt(name: str, given: Any) -> Distribution:
    """Return the functions of a distribution. Errors call it `name`."""
    kinds = {kind.__name__ for kind in type(getattr(given, "dist", given)).__mro__}
    names = _CLASSIC if hasattr(given, "ppf") else _NEW
    usable = all(hasattr(given, method) for method in (*names, "support"))
    unfrozen = isinstance(given, type) or getattr(given, "numargs", 0) > 0
    if not usable or unfrozen or kinds & {"rv_discrete", "DiscreteDistribution"}:
        raise ValueError(
            f"{name} is {repr(given)[:80]}. Give a continuous SciPy distribution with its "
            "parameters, such as scipy.stats.weibull_min(2, scale=300). For measurements, use "
            "ssr.fit."
        )
    support = np.array(given.support(), dtype=float)
    if support.shape != (2,):
        raise ValueError(f"{name} has arrays as parameters. Give one distribution at a time.")
    if np.isnan(support).any():
        raise ValueError(f"{name} has parameters that SciPy rejects. Check their signs.")
    pdf, cdf, sf, ppf, isf = (getattr(given, method) for method in names)
    return Distribution(pdf, cdf, sf, ppf, isf, *support.tolist())
