"""Measure how often the default 95% interval, and the default lower bound, contain R.

Usage: make coverage
"""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, stats

import ssr

RELIABILITIES = (0.5, 0.9, 0.99, 0.999)


class Case(NamedTuple):
    """A model, with a stress and a family of strengths that grow with their argument."""

    name: str
    options: dict[str, Any]
    stress: Any
    strength: Callable[[float], Any]
    replications: int


def _weibull(shape: float) -> Callable[[float], Any]:
    return lambda t: stats.weibull_min(shape, scale=np.exp(t))


CASES = [
    Case(
        "Weibull, common",
        {"model": "weibull", "common": "shape"},
        stats.weibull_min(2),
        _weibull(2),
        100_000,
    ),
    *(
        Case(
            f"Weibull, shapes 2 and {c}",
            {"model": "weibull"},
            stats.weibull_min(2),
            _weibull(c),
            10_000,
        )
        for c in (0.7, 2, 6)
    ),
    Case(
        "Gompertz, common",
        {"model": "gompertz", "common": "shape"},
        stats.gompertz(0.1),
        lambda t: stats.gompertz(0.1 * np.exp(-t)),
        2_000,
    ),
    Case(
        "Burr XII, common",
        {"model": "burr12", "common": "shape"},
        stats.burr12(2, 20),
        lambda t: stats.burr12(2, 20 * np.exp(-t)),
        2_000,
    ),
]


def strength_for(case: Case, reliability: float) -> Any:
    """Return the strength distribution that gives this reliability."""

    def excess(t: float) -> float:
        return case.stress.expect(case.strength(t).sf) - reliability

    return case.strength(optimize.brentq(excess, -3, 12))


def measure(
    laws: tuple[Any, Any],
    design: ssr.Design,
    options: dict[str, Any],
    size: int,
    rng: np.random.Generator,
) -> str:
    """Return the coverage of the interval and of the bound."""
    reliability = ssr.reliability(stress=laws[0], strength=laws[1])
    x, y = (design.draw(law, size=size, rng=rng) for law in laws)
    with warnings.catch_warnings(action="ignore", category=ssr.ReliabilityWarning):
        fit = ssr.fit(stress=x, strength=y, **options)
        low, high = fit.confidence_interval()
        bound = fit.confidence_interval(alternative="greater").low
    answered = np.isfinite(low + high + bound)
    inside = ((low <= reliability) & (reliability <= high))[answered]
    above = bound[answered] <= reliability
    lost = f" ({(~answered).sum()} NaN)" * (not answered.all())
    return f"{inside.mean():.3f} / {above.mean():.3f}{lost}"


def simple_samples(rng: np.random.Generator) -> None:
    """Print a row for each case."""
    print("| Model | Replications |", " | ".join(f"R = {r}" for r in RELIABILITIES), "|")
    for case in CASES:
        cells = (
            measure(
                (case.stress, strength_for(case, r)),
                ssr.Design.simple(10),
                case.options,
                case.replications,
                rng,
            )
            for r in RELIABILITIES
        )
        print(f"| {case.name} | {case.replications:,} | {' | '.join(cells)} |", flush=True)


def with_a_ceiling(rng: np.random.Generator) -> None:
    """Print a row for each design, at the three settings of Kumar, Shukla and Meena."""
    settings = [
        (stats.nakagami(xi, scale=0.5**0.5), stats.powerlaw(mu, scale=5**0.5))
        for xi, mu in [(0.6, 0.5), (1.5, 1.5), (3, 3)]
    ]
    for design in ssr.Design.simple(15), ssr.Design.ranked(set_size=3, cycles=5):
        cells = (
            measure(laws, design, {"model": ("nakagami", "power")}, 2000, rng) for laws in settings
        )
        print(f"| {design} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    simple_samples(np.random.default_rng(0))
    with_a_ceiling(np.random.default_rng(0))
