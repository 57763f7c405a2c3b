"""Compare failure probabilities of known distributions with other packages', against exact values.

Usage: make speed
"""

import timeit
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import openturns
from reliability import Distributions, Other_functions
from scipy import integrate, stats

import ssr

# A distribution is a family with two numbers. The first exact value is from mpmath.
Law = tuple[str, float, float]
CASES: list[tuple[Law, Law, float]] = [
    (("lognormal", 0, 3), ("weibull", 3, 2), 0.434167825978),
    (("normal", 500, 10), ("normal", 560, 10), stats.norm.sf(60 / 200**0.5)),
    (("weibull", 0.5, 1), ("weibull", 0.5, 100), 1 / 11),
    (("weibull", 0.8, 1), ("weibull", 0.8, (1e12 - 1) ** 1.25), 1e-12),
]


def _scipy(family: str, a: float, b: float) -> Any:
    if family == "weibull":
        return stats.weibull_min(a, scale=b)
    return stats.norm(a, b) if family == "normal" else stats.lognorm(b, scale=np.exp(a))


def _ours(stress: Law, strength: Law) -> float:
    return ssr.failure_probability(stress=_scipy(*stress), strength=_scipy(*strength))


def _quad(stress: Law, strength: Law) -> float:
    x, y = _scipy(*stress), _scipy(*strength)
    return integrate.quad(lambda t: x.pdf(t) * y.cdf(t), *x.support())[0]


def _reliability(stress: Law, strength: Law) -> float:
    def make(family: str, a: float, b: float) -> Any:
        kind = getattr(Distributions, f"{family.capitalize()}_Distribution")
        return kind(alpha=b, beta=a) if family == "weibull" else kind(mu=a, sigma=b)

    return Other_functions.stress_strength(
        make(*stress), make(*strength), show_plot=False, print_results=False, warn=False
    )


def _openturns(stress: Law, strength: Law) -> float:
    def make(family: str, a: float, b: float) -> Any:
        if family == "weibull":
            return openturns.WeibullMin(b, a)
        return openturns.Normal(a, b) if family == "normal" else openturns.LogNormal(a, b)

    return (make(*strength) - make(*stress)).computeCDF(0.0)


def _cell(method: Callable[[Law, Law], float], stress: Law, strength: Law, exact: float) -> str:
    start = timeit.default_timer()
    try:
        with warnings.catch_warnings(action="ignore"):
            error = abs(method(stress, strength) / exact - 1)
    except Exception as failure:
        return type(failure).__name__
    return f"{error:.0e}, {1000 * (timeit.default_timer() - start):.0f} ms"


if __name__ == "__main__":
    methods = {"ssr": _ours, "quad": _quad, "reliability": _reliability, "OpenTURNS": _openturns}
    print("Relative error and time\n| Stress | Strength |", " | ".join(methods), "|")
    for case in CASES:
        cells = " | ".join(_cell(method, *case) for method in methods.values())
        print(f"| {case[0]} | {case[1]} | {cells} |", flush=True)
