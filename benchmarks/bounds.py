"""Time the default bounds, against their budgets and against the plain profile in the same run.

Usage: make budgets
"""

import time
from typing import Any

import numpy as np
from scipy import stats

import ssr
from benchmarks.coverage.populations import power_lindley
from ssr.warning import collected

_STACK = 500


def _seconds(fit: ssr.Fit, method: str | None = None) -> float:
    start = time.perf_counter()
    fit.confidence_interval(method=method, alternative="greater")
    return time.perf_counter() - start


def censored(rng: np.random.Generator) -> None:
    """Time r* for 15 values a side, with the strengths censored at random."""
    x, y, limits = rng.weibull(3, (3, _STACK, 15)) * np.array([1, 1.8, 2.4])[:, None, None]
    values, failed = np.minimum(y, limits), y <= limits
    print("| Model | One bound (budget 300 ms) | Each in a stack (10 ms) | Against the profile |")
    models: list[dict[str, Any]] = [
        {"model": "weibull", "common": "shape"},
        *({"model": name} for name in ("weibull", "normal", "gamma", "gompertz")),
        {"model": "generalized_exponential"},
    ]
    for options in models:
        stack = ssr.fit(stress=x, strength=ssr.Sample.censored(values, failed=failed), **options)
        alone = [
            stack.refit(stress=x[i], strength=ssr.Sample.censored(values[i], failed=failed[i]))
            for i in range(9)
        ]
        one, whole = np.median([_seconds(fit) for fit in alone]), _seconds(stack)
        ratio = whole / _seconds(stack, "profile")
        print(f"| {stack.name} | {1000 * one:.0f} | {1000 * whole / _STACK:.1f} | {ratio:.1f} |")


def cautious(rng: np.random.Generator) -> None:
    """Time the cautious bound with both sides measured, on ten times the data each time."""
    times = []
    for n in 30, 300, 3000, 30_000:
        each = []
        for seed in range(9):
            x, y = rng.lognormal(0, 0.2, n), 2.5 * rng.weibull(10, n)
            start = time.perf_counter()
            fit = ssr.fit(stress=x, strength=y, model="cautious")
            # A new seed, so that no draw is kept from the last bound.
            fit.confidence_interval(alternative="greater", rng=2 * seed)
            each.append(time.perf_counter() - start)
        times.append(np.median(each))
    print(f"cautious: {times[0]:.3f} s for 30 values a side (budget 0.2 s)")
    print(f"  each tenfold sample takes {np.round(np.divide(times[1:], times[:-1]), 1)} as long")


def any_family(rng: np.random.Generator) -> None:
    """Time a fit and its bound on 30 values a side, for families from SciPy."""
    lindley = ssr.Family(power_lindley, loc=0, scale=1)
    cases: list[tuple[Any, Any, Any]] = [
        ("weibull", stats.weibull_min(3), stats.weibull_min(6, scale=2)),
        (ssr.Family(stats.weibull_min, loc=0), stats.weibull_min(3), stats.weibull_min(6, scale=2)),
        (ssr.Family(stats.invgauss, loc=0), stats.invgauss(0.3), stats.invgauss(0.1, scale=8)),
        (lindley, power_lindley(2, 1), power_lindley(3, 0.05)),
        (ssr.Family(stats.genextreme), stats.genextreme(-0.1), stats.genextreme(0.2, 6)),
    ]
    print("| Model | One bound (budget 2 s) | 1,000 samples (120 s) | Against the named Weibull |")
    design, studies = ssr.Design.simple(30), []
    for model, *truths in cases:
        times = []
        for size in (*[None] * 5, 1000):
            start = time.perf_counter()
            x, y = (design.draw(truth, size=size, rng=rng) for truth in truths)
            with collected():
                _seconds(ssr.fit(stress=x, strength=y, model=model), "rstar")
            times.append(time.perf_counter() - start)
        studies.append(times.pop())
        figures = f"{np.median(times):.2f} s | {studies[-1]:.1f} s | {studies[-1] / studies[0]:.1f}"
        print(f"| {getattr(model, 'name', model)} | {figures} |")


def large(rng: np.random.Generator) -> None:
    """Time a fit and its bound on large samples."""
    loads, parts = rng.normal(200, 10, 1_000_000), [268, 291, 302, 326, 355]
    ceiling = stats.nakagami(1.5).rvs(1500, rng), stats.powerlaw(1.5, scale=3).rvs(1500, rng)
    cases: list[tuple[Any, Any, dict[str, Any]]] = [
        (loads, parts, {"model": "normal"}),
        (loads, parts, {"model": "weibull", "common": "shape"}),
        (*ceiling, {"model": ("nakagami", "power")}),
    ]
    for x, y, options in cases:
        start = time.perf_counter()
        fit = ssr.fit(stress=x, strength=y, **options)
        fit.confidence_interval(alternative="greater")
        print(f"{fit.name}, ({len(x):,}, {len(y):,}): {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    cautious(np.random.default_rng(0))
    censored(np.random.default_rng(0))
    any_family(np.random.default_rng(0))
    large(np.random.default_rng(0))
