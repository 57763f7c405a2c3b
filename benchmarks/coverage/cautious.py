"""Measure the cautious bound, and write its tables in book/coverage.md.

Usage: python -m benchmarks.coverage.cautious
"""

from typing import Any

import numpy as np
from scipy import optimize, special, stats

import ssr
from benchmarks.coverage.batches import BATCHES, SHARES, in_batches, label
from benchmarks.coverage.misses import RUNS, RUNS_WITH_INTEGRALS, cell, index, table

#: The number of values, and the true R.
SETTINGS = (8, 0.9), (15, 0.99), (40, 0.999), (150, 0.9999), (1000, 0.99999)
BOTH_SETTINGS = (8, 0.7), (15, 0.95), (30, 0.999), (150, 0.9999), (1000, 0.99999)
USE_SIZE, USE_RELIABILITIES = 30, (0.7, 0.95, 0.999)


def _mixed(usual: tuple[float, float], rare: tuple[float, float], share: float) -> Any:
    parts = [stats.Normal(mu=mu, sigma=sigma) for mu, sigma in (usual, rare)]
    return stats.Mixture(parts, weights=[1 - share, share])


LOADS, PARTS = stats.gumbel_r(100, 20), stats.weibull_min(10)
#: The rule was chosen on these populations.
SEEN = {
    "Loads: normal": stats.norm(100, 10),
    "Loads: gamma, 11": stats.gamma(11),
    "Loads: exponential": stats.expon(),
    "Loads: Gumbel": LOADS,
    "Loads: lognormal, 0.35": stats.lognorm(0.35),
    "Loads: GEV, 0.1": stats.genextreme(-0.1, 100, 20),
    "Loads: GEV, 0.3": stats.genextreme(-0.3, 100, 15),
    "Loads: Student's t, 5": stats.t(5, 100, 10),
    "Strengths: normal": stats.norm(100, 10),
    "Strengths: Weibull, 10": PARTS,
    "Strengths: Student's t, 5": stats.t(5, 100, 5),
    "Strengths: smallest extreme value": stats.gumbel_l(100, 8),
    "Strengths: 1 in 20 is 4 s.d. weaker": _mixed((100, 8), (68, 8), 0.05),
    "Strengths: 1 in 50 is 6 s.d. weaker": _mixed((100, 8), (52, 8), 0.02),
}
NEW = {
    "Loads: Rayleigh": stats.rayleigh(),
    "Loads: inverse Gaussian, 0.2": stats.invgauss(0.2),
    "Loads: lognormal, 1": stats.lognorm(1),
    "Loads: generalized Pareto, 0.45": stats.genpareto(0.45),
    "Loads: 1 in 10 is 3 times as scattered": _mixed((100, 10), (100, 30), 0.1),
    "Strengths: lognormal, 0.1": stats.lognorm(0.1),
    "Strengths: Weibull with a threshold": stats.weibull_min(3, 50, 50),
    "Strengths: beta(12, 3)": stats.beta(12, 3),
    "Strengths: logistic": stats.logistic(100, 5),
    "Strengths: Laplace": stats.laplace(100, 5),
}
#: Populations, by the family that they belong to.
RIGHT = {
    "gumbel": "Loads: Gumbel",
    "normal": "Strengths: normal",
    "weibull": "Strengths: Weibull, 10",
}
BOTH = {
    "Normal and normal": (stats.norm(100, 10), stats.norm(1, 0.08)),
    "Gamma and lognormal": (stats.gamma(11), stats.lognorm(0.1)),
    "Gumbel and Weibull": (LOADS, PARTS),
    "Log-logistic and log-logistic": (stats.fisk(9), stats.fisk(15)),
    "GEV (0.3) and Weibull": (SEEN["Loads: GEV, 0.3"], PARTS),
    "Gumbel and smallest extreme value": (LOADS, stats.gumbel_l(100, 7)),
}
SYSTEMS: dict[str, dict[str, Any]] = {
    "50 loads": {"n_loads": 50},
    "A chain of 10 parts": {"n_parts": 10},
    "2 parts of 4": {"n_parts": 4, "n_needed": 2},
}
USES = (
    "Loads known",
    "Strengths named as Weibull",
    *SYSTEMS,
    "70% of strengths censored",
    "Strengths censored at random",
    "Strengths inspected",
    "6 record loads",
)


def one_side(name: str, model: str = "cautious") -> list[str]:
    """Set one population against a fixed value."""
    population, loads, rng = (SEEN | NEW)[name], name.startswith("Loads"), np.random.default_rng(1)
    cells = [name]
    for n, reliability in SETTINGS:
        share = reliability if loads else 1 - reliability
        if hasattr(population, "ppf"):
            values, fixed = population.rvs((RUNS, n), rng), population.ppf(share)
        else:
            values, fixed = population.sample((RUNS, n), rng=rng), float(population.icdf(share))
        stress, strength = (values, fixed) if loads else (fixed, values)
        cells.append(cell(index(stress=stress, strength=strength, model=model), reliability))
    return cells


def right_family(model: str) -> list[str]:
    """Give the same studies the family that they really have."""
    return one_side(RIGHT[model], model)


def _factor(load: Any, part: Any, reliability: float, **system: Any) -> float:
    """Return the multiple of the strengths that has the chosen R."""

    def excess(factor: float) -> float:
        shapes, (loc, scale) = (
            part.args[: part.dist.numargs],
            part.args[part.dist.numargs :] or (0, 1),
        )
        scaled = part.dist(*shapes, factor * loc, factor * scale)
        return ssr.reliability(stress=load, strength=scaled, **system) - reliability

    return optimize.brentq(excess, 1e-2, 1e4)


def both_sides(name: str) -> list[str]:
    """Measure both sides."""
    (load, part), rng, cells = BOTH[name], np.random.default_rng(2), [name]
    for n, reliability in BOTH_SETTINGS:
        size, factor = (RUNS_WITH_INTEGRALS, n), _factor(load, part, reliability)
        data = {"stress": load.rvs(size, rng), "strength": factor * part.rvs(size, rng)}
        cells.append(cell(index(399, **data, model="cautious"), reliability))
    return cells


def use(name: str) -> list[str]:
    """Give Gumbel loads and Weibull strengths in another way, or ask about a system."""
    cells, rng, size = [name], np.random.default_rng(3), (RUNS_WITH_INTEGRALS, USE_SIZE)
    for reliability in USE_RELIABILITIES:
        part = stats.weibull_min(
            10, scale=_factor(LOADS, PARTS, reliability, **SYSTEMS.get(name, {}))
        )
        x, y, limits = LOADS.rvs(size, rng), part.rvs(size, rng), part.rvs(size, rng)
        times = np.r_[-np.inf, part.ppf(np.linspace(0.1, 0.9, 5)), np.inf]
        stop, seen = part.ppf(0.3), np.searchsorted(times, y)
        changes: dict[str, dict[str, Any]] = SYSTEMS | {
            "Loads known": {"stress": LOADS},
            "Strengths named as Weibull": {"model": ("cautious", "weibull")},
            "70% of strengths censored": {
                "strength": ssr.Sample.censored(y.clip(max=stop), failed=y < stop)
            },
            "Strengths censored at random": {
                "strength": ssr.Sample.censored(y.clip(max=limits), failed=y < limits)
            },
            "Strengths inspected": {
                "strength": ssr.Sample.intervals(low=times[seen - 1], high=times[seen])
            },
            "6 record loads": {"stress": ssr.Design.records(6).draw(LOADS, size=size[0], rng=rng)},
        }
        data = {"stress": x, "strength": y, "model": "cautious"} | changes[name]
        cells.append(cell(index(399, **data), reliability))
    return cells


def batches(sizes: tuple[int, ...]) -> list[str]:
    """Set Weibull strengths whose normal scores come in batches against a fixed load."""
    cells, rng = [label(sizes)], np.random.default_rng(4)
    for share, reliability in [*((share, 0.9) for share in SHARES), (SHARES[-1], 0.99)]:
        scores = in_batches(sizes, share, RUNS, rng)
        parts = scores._with(values=PARTS.ppf(special.ndtr(scores.values)))
        found = index(1999, stress=PARTS.isf(reliability), strength=parts, model="cautious")
        cells.append(cell(found, reliability))
    return cells


def main() -> None:
    """Write every table."""
    sizes, both = (
        [f"{n:,} at {special.ndtri(r):.2f}" for n, r in each] for each in (SETTINGS, BOTH_SETTINGS)
    )
    table("cautious-seen", ["Population", *sizes], one_side, SEEN)
    table("cautious-new", ["Population", *sizes], one_side, NEW)
    table("cautious-price", ["Under the right family", *sizes], right_family, RIGHT)
    table("cautious-both", ["Loads and strengths", *both], both_sides, BOTH)
    indices = [f"Index {special.ndtri(r):.2f}" for r in USE_RELIABILITIES]
    table("cautious-uses", ["Case", *indices], use, USES)
    shares = [*(f"Share {share:g} at 1.28" for share in SHARES), f"Share {SHARES[-1]:g} at 2.33"]
    table("cautious-batches", ["Batches", *shares], batches, [*BATCHES[1:], (10,) * 20])


if __name__ == "__main__":
    main()
