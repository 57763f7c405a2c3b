"""Measure the cautious bound and the bound for batches, and write the tables of book/coverage.md.

Usage: make assumptions
"""

import multiprocessing
import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from scipy import optimize, special, stats

import ssr
from ssr._numerics.warning import collected
from tools.contents import ROOT

RUNS, RUNS_WITH_INTEGRALS = 2000, 1000
#: The number of values, and the true R.
SETTINGS = (15, 0.99), (40, 0.999), (150, 0.9999)
_FLAWED = stats.Mixture(
    [stats.Normal(mu=100, sigma=8), stats.Normal(mu=68, sigma=8)], weights=[0.95, 0.05]
)
#: The rule was chosen on populations of these kinds.
SEEN = {
    "Loads: gamma, shape 11": stats.gamma(11),
    "Loads: lognormal, shape 0.35": stats.lognorm(0.35),
    "Loads: Gumbel": stats.gumbel_r(100, 20),
    "Loads: GEV, shape 0.1": stats.genextreme(-0.1, 100, 20),
    "Loads: log-logistic, shape 9": stats.fisk(9),
    "Loads: Student's t, 5": stats.t(5, 100, 10),
    "Strengths: Weibull, shape 10": stats.weibull_min(10),
    "Strengths: normal": stats.norm(100, 10),
    "Strengths: log-logistic, shape 20": stats.fisk(20),
    "Strengths: Student's t, 5": stats.t(5, 100, 5),
    "Strengths: smallest extreme value": stats.gumbel_l(100, 8),
}
NEW = {
    "Loads: normal": stats.norm(100, 10),
    "Loads: Rayleigh": stats.rayleigh(),
    "Loads: inverse Gaussian": stats.invgauss(0.2),
    "Loads: Laplace": stats.laplace(100, 5),
    "Loads: GEV, shape 0.3": stats.genextreme(-0.3, 100, 15),
    "Strengths: lognormal, shape 0.1": stats.lognorm(0.1),
    "Strengths: Weibull with a threshold": stats.weibull_min(3, 50, 50),
    "Strengths: beta(12, 3)": stats.beta(12, 3),
    "Strengths: Laplace": stats.laplace(100, 5),
    "Strengths: one in 20 is flawed": _FLAWED,
}
BOTH = {
    "Gumbel and Weibull": (stats.gumbel_r(100, 20), stats.weibull_min(10)),
    "Normal and normal": (stats.norm(100, 10), stats.norm(1, 0.08)),
    "Gamma and lognormal": (stats.gamma(11), stats.lognorm(0.1)),
    "GEV (0.1) and log-logistic": (stats.genextreme(-0.1, 100, 20), stats.fisk(20)),
    "Log-logistic and log-logistic": (stats.fisk(9), stats.fisk(15)),
}
BOTH_SIZE, BOTH_RELIABILITY = 30, 0.999
BATCHES = (10,) * 2, (10,) * 3, (2,) * 3, (1, 4, 20), (2, 2, 5, 9, 12), (5,) * 6, (3,) * 20
SHARES = 0.0, 0.5, 0.9


def _index(draws: int | None = None, **arguments: Any) -> Any:
    """Return the reliability index of each sample's 95% lower bound."""
    with collected():
        bound = ssr.fit(**arguments).confidence_interval(alternative="greater", n_resamples=draws)
    return bound.reliability_index[0]


def _cell(indices: Any, reliability: float) -> str:
    """Write the percentage that are too high, and the median. A refused bound is no miss."""
    missed = indices > special.ndtri(reliability)
    return f"{100 * missed.mean():.1f} ({np.nanmedian(indices):.2f})"


def one_side(name: str) -> list[str]:
    """Set one population against a fixed value."""
    population, loads, rng = (SEEN | NEW)[name], name.startswith("Loads"), np.random.default_rng(1)
    quantile = getattr(population, "ppf", None) or population.icdf
    cells = [name]
    for n, reliability in SETTINGS:
        values = quantile(rng.random((RUNS, n)))
        fixed = float(quantile(reliability if loads else 1 - reliability))
        data = (
            {"stress": values, "strength": fixed}
            if loads
            else {"stress": fixed, "strength": values}
        )
        cells.append(_cell(_index(**data, model="cautious"), reliability))
    return cells


def both_sides(name: str) -> list[str]:
    """Measure both sides, with the strengths scaled to give the chosen R."""
    (load, part), rng = BOTH[name], np.random.default_rng(2)
    shares = (np.arange(200_000) + 0.5) / 200_000

    def excess(factor: float) -> float:
        return np.mean(load.cdf(factor * part.ppf(shares))) - BOTH_RELIABILITY

    factor, size = optimize.brentq(excess, 1, 1e4), (RUNS_WITH_INTEGRALS, BOTH_SIZE)
    data = {"stress": load.rvs(size, rng), "strength": factor * part.rvs(size, rng)}
    found = (_index(399, **data, model=model) for model in ("weibull", "cautious"))
    return [name, *(_cell(indices, BOTH_RELIABILITY) for indices in found)]


def _in_batches(sizes: tuple[int, ...], share: float, runs: int, rng: Any) -> ssr.Sample:
    """Return standard normal values, with this share of their variance between the batches."""
    batch = np.repeat(np.arange(len(sizes)), sizes)
    offsets, own = rng.normal(size=(runs, len(sizes))), rng.normal(size=(runs, batch.size))
    values = np.sqrt(share) * offsets[:, batch] + np.sqrt(1 - share) * own
    return ssr.Sample.batched(values, batch=batch)


def batches(sizes: tuple[int, ...]) -> list[str]:
    """Set batches of normal strengths against a fixed load, at R = 0.99."""
    alike = len(set(sizes)) == 1
    cells, rng = [f"{len(sizes)} of {sizes[0]}" if alike else str(sizes)], np.random.default_rng(3)
    for share in SHARES:
        parts = _in_batches(sizes, share, RUNS, rng)
        found = _index(9999, stress=special.ndtri(0.01), strength=parts, model="normal")
        cells.append(_cell(found, 0.99))
    return cells


def batches_against(kind: str) -> list[str]:
    """Set six batches of five against standard normal loads of some kind, at R = 0.99."""
    cells, rng, runs = [kind], np.random.default_rng(4), RUNS_WITH_INTEGRALS
    for share in SHARES:
        x = rng.normal(special.ndtri(0.01) * np.sqrt(2), 1, (runs, 15))
        middle = special.ndtri(0.01) * np.sqrt(2)
        loads = {
            "A known distribution": stats.norm(middle),
            "15 values": x,
            "15 values, half censored": ssr.Sample.censored(x.clip(max=middle), failed=x < middle),
            "15 values, in intervals": ssr.Sample.intervals(low=np.floor(x), high=np.ceil(x)),
            "5 batches of 3": ssr.Sample.batched(
                middle + _in_batches((3,) * 5, share, runs, rng).values, batch=np.arange(15) // 3
            ),
        }
        parts = _in_batches((5,) * 6, share, runs, rng)
        cells.append(_cell(_index(1999, stress=loads[kind], strength=parts, model="normal"), 0.99))
    return cells


def spare_parts(sizes: tuple[int, ...]) -> list[str]:
    """Set systems that need one part of four, all from one new batch, against a fixed load."""
    cells, rng = [f"{len(sizes)} of {sizes[0]}"], np.random.default_rng(5)
    offsets = special.ndtri((np.arange(200_000) + 0.5) / 200_000)
    for share in SHARES:

        def excess(load: float, share: float = share) -> float:
            each = special.ndtr((load - np.sqrt(share) * offsets) / np.sqrt(1 - share))
            return np.mean(each**4) - 0.01

        data = {"stress": optimize.brentq(excess, -5, 5), "n_parts": 4, "n_needed": 1}
        parts = _in_batches(sizes, share, RUNS, rng)
        cells.append(_cell(_index(1999, **data, strength=parts, model="normal"), 0.99))
    return cells


def _table(
    name: str, header: list[str], row: Callable[[Any], list[str]], cases: Iterable[Any]
) -> None:
    with multiprocessing.Pool() as pool:
        rows = pool.map(row, cases, chunksize=1)
    lines = [header, ["---"] + ["--:"] * (len(header) - 1), *rows]
    text = "".join(f"| {' | '.join(line)} |\n" for line in lines)
    (ROOT / "book" / "coverage" / f"{name}.txt").write_text(text, "utf-8")
    print(text, flush=True)


def main() -> None:
    """Write every table."""
    start, sizes = time.monotonic(), [f"{n} at {special.ndtri(r):.2f}" for n, r in SETTINGS]
    _table("cautious-seen", ["Population", *sizes], one_side, SEEN)
    _table("cautious-new", ["Population", *sizes], one_side, NEW)
    shares = [f"Share {share:g}" for share in SHARES]
    _table("batches", ["Batches", *shares], batches, BATCHES)
    _table("batches-spare", ["Batches", *shares], spare_parts, [(10,) * 3, (5,) * 6, (3,) * 20])
    kinds = "15 values", "15 values, half censored", "15 values, in intervals", "5 batches of 3"
    _table("batches-against", ["Loads", *shares], batches_against, ["A known distribution", *kinds])
    _table("cautious-both", ["Loads and strengths", "Weibull", "Cautious"], both_sides, BOTH)
    print(f"That took {(time.monotonic() - start) / 60:.0f} minutes.")


if __name__ == "__main__":
    main()
