"""Measure the default interval for pairs of families, for censored data and with no model.

Usage: make coverage
"""

import itertools
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize, stats

import ssr

# Each family at a given scale.
FAMILIES: dict[str, Callable[[float], Any]] = {
    "exponential": lambda s: stats.expon(scale=s),
    "weibull": lambda s: stats.weibull_min(3, scale=s),
    "inverse_weibull": lambda s: stats.invweibull(4, scale=s),
    "normal": lambda s: stats.norm(s, s / 4),
    "lognormal": lambda s: stats.lognorm(0.3, scale=s),
    "nakagami": lambda s: stats.nakagami(2, scale=s),
    "power": lambda s: stats.powerlaw(3, scale=s),
    "gompertz": lambda s: stats.gompertz(0.02, scale=s),
    "generalized_exponential": lambda s: stats.exponweib(6, 1, scale=s),
}


def coverage(
    one: str,
    other: str,
    r: float,
    size: int,
    rng: np.random.Generator,
    *,
    model: str | None = None,
    censor: bool = False,
) -> str:
    """Return the coverage of the 95% interval and of the 95% lower bound, at sizes (15, 15)."""
    stress = FAMILIES[one](1)

    def excess(t: float) -> float:
        return ssr.reliability(stress=stress, strength=FAMILIES[other](np.exp(t))) - r

    strength, hits = FAMILIES[other](np.exp(optimize.brentq(excess, -4, 8, xtol=1e-6))), []
    # Fewer pivots than the default, but new ones for each part, so that their errors average out.
    for _ in range(10):
        x, y = (law.rvs((size // 10, 15), random_state=rng) for law in (stress, strength))
        if censor:
            y = ssr.Sample.censored(np.minimum(y, strength.median()), failed=y < strength.median())
        fit = ssr.fit(stress=x, strength=y, model=model or (one, other))
        seed = int(rng.integers(2**32))
        low, high = fit.confidence_interval(n_resamples=399, rng=seed)
        bound = fit.confidence_interval(alternative="greater", n_resamples=399, rng=seed).low
        hits.append(
            np.array([(low <= r) & (r <= high), bound <= r])[:, np.isfinite(low + high + bound)]
        )
    both = np.hstack(hits)
    lost = f" ({size - both.shape[1]} NaN)" * (both.shape[1] < size)
    return "{:.2f} / {:.2f}".format(*both.mean(1)) + lost


if __name__ == "__main__":
    warnings.simplefilter("ignore", ssr.ReliabilityWarning)
    generator = np.random.default_rng(0)
    for name, options, size in [
        ("normal", {}, 4000),
        ("lognormal", {}, 4000),
        ("weibull", {"censor": True}, 500),
        ("normal", {"censor": True}, 2000),
        ("normal", {"model": "nonparametric"}, 10_000),
        ("exponential", {"model": "nonparametric"}, 10_000),
    ]:
        cells = (coverage(name, name, r, size, generator, **options) for r in (0.5, 0.9, 0.99))  # type: ignore[arg-type]
        print(f"| {name} {options} | {size:,} | {' | '.join(cells)} |", flush=True)
    for a, b in itertools.combinations(FAMILIES, 2):
        if "power" not in (a, b) or {a, b}.isdisjoint({"gompertz", "generalized_exponential"}):
            print(f"| {a} | {b} | {coverage(a, b, 0.9, 300, generator)} |", flush=True)
