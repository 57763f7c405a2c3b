"""Simulating one setting."""

import zlib
from collections import Counter
from typing import Any

import numpy as np
from scipy import special

import ssr
from benchmarks.coverage.designing import INSPECTIONS
from benchmarks.coverage.populations import populations
from benchmarks.coverage.settings import Setting
from ssr._families.catalogue import FAMILIES
from ssr._intervals import methods
from ssr._numerics.order import System
from ssr._numerics.warning import collected

# Samples are drawn this many at a time. A family from SciPy needs no new pivots for each part, and
# most of its time goes on the last few searches of a stack, so its parts are larger.
_PART, _PART_FROM_SCIPY = 250, 2000
_FEW_PIVOTS = 399


def _progressive(values: Any) -> ssr.Sample:
    """Withdraw one unit at each failure. The units are in random order, so the first will do."""
    seen, rows = np.full(values.shape, np.inf), np.arange(len(values))
    for _ in range(values.shape[-1] // 2):
        weakest = np.where(np.isinf(seen), values, np.inf).argmin(1)
        seen[rows, weakest] = values[rows, weakest]
        seen[rows, np.isinf(seen).argmax(1)] = values[rows, weakest]
    return ssr.Sample.censored(seen, failed=seen == values)


def _censored(scheme: str, population: Any, values: Any, rng: np.random.Generator) -> ssr.Sample:
    """Censor about half of a stack, or 70% if that leaves at least five failures to expect."""
    n = values.shape[-1]
    share = int(scheme[0]) / n if scheme[0].isdigit() else 0.3 if n >= 20 else 0.5
    if scheme.startswith("progressive"):
        return _progressive(values)
    if scheme.startswith(("Type II", "2 failures")):
        limits = np.sort(values)[:, [round(share * n) - 1]]
    elif not scheme.startswith("random"):
        limits = population.ppf(share)
    else:
        limits = population.ppf(rng.uniform(0, 1, values.shape) ** (1 / share - 1))
    return ssr.Sample.censored(np.minimum(values, limits), failed=values <= limits)


def _inspected(scheme: str, population: Any, values: Any, rng: np.random.Generator) -> ssr.Sample:
    """Keep only what inspections would show of a stack."""
    if scheme == "detection limit":
        limit = population.ppf(0.3)
        low = np.where(values < limit, -np.inf, values)
        return ssr.Sample.intervals(low=low, high=np.maximum(values, limit))
    shares = np.linspace(0.1, 0.9, 5)[:, None, None]
    if scheme != "5 inspections":
        shares = rng.uniform(0.05, 0.95, (1 if scheme == "1 inspection" else 3, *values.shape))
    times = population.ppf(shares)
    low = np.where(times < values, times, -np.inf).max(0)
    return ssr.Sample.intervals(low=low, high=np.where(times >= values, times, np.inf).min(0))


def _pairs(setting: Setting, rng: np.random.Generator) -> tuple[Any, Any]:
    """Draw a part of the replications of correlated stresses and strengths."""
    rho, spread = setting.ranking_correlation, [1 if wide else 0.3 for wide in setting.wide]
    common, own = rng.standard_normal((2, _PART, setting.sizes[0]))
    x, y = spread[0] * common, spread[1] * (rho * common + np.sqrt(1 - rho**2) * own)
    margin = np.sqrt(spread[0] ** 2 + spread[1] ** 2 - 2 * rho * spread[0] * spread[1])
    y = y + margin * special.ndtri(setting.reliability)
    return (np.exp(x), np.exp(y)) if setting.families[0] == "lognormal" else (x, y)


def _draw(setting: Setting, side: int, population: Any, part: int, rng: np.random.Generator) -> Any:
    """Draw a part of the replications of stress (0) or strength (1), unless it is known."""
    scheme, n = setting.scheme, setting.sizes[side]
    if not n:
        return population
    if scheme.endswith("RSS"):
        m = 5 if n % 5 == 0 else 3
        design = ssr.Design.ranked(scheme, set_size=m, cycles=n // m)
    else:
        design = ssr.Design.records(n) if scheme == "records" else ssr.Design.simple(n)
    rho = setting.ranking_correlation
    sample = design.draw(population, size=part, ranking_correlation=rho, rng=rng)
    chosen = side == 1 or scheme.endswith("both") or not setting.sizes[1]
    if chosen and scheme != "simple" and sample.scheme == "simple":
        hide = _inspected if scheme in INSPECTIONS else _censored
        return hide(scheme, population, sample.values, rng)
    return sample


def _outcomes(
    sides: dict[str, Any], options: dict[str, Any], truth: float, draws: dict[str, Any]
) -> tuple[str, dict[str, Any]]:
    """Return the default method, and which samples gave each kind of answer and which held."""
    fit = ssr.fit(**sides, **options)
    # The two ends of a 90% interval are the one-sided 95% bounds.
    low, high = bounds = fit.confidence_interval(0.9, **draws)
    found = {
        "fitted": np.isfinite(fit.reliability),
        "lower": np.isfinite(low),
        "lower held": low <= truth,
        "upper": np.isfinite(high),
        "upper held": truth <= high,
    }
    warned = np.zeros(low.size, dtype=bool)
    for flags, _ in methods.cautions((fit.margin or fit)._estimate, str(bounds.method), "greater"):
        warned |= flags
    found["warned"] = warned & found["lower"]
    # The 95% interval contains the 90% one, so it is needed only where that one missed.
    if (missed := np.flatnonzero((truth < low) | (high < truth))).size:
        rest = {side: sides[side]._rows(low.shape, missed) for side in fit.samples}
        low[missed], high[missed] = fit.refit(**rest).confidence_interval(0.95, **draws)
    found["two-sided"] = np.isfinite(low + high)
    found["two-sided held"] = (low <= truth) & (truth <= high)
    return str(bounds.method), found


def measure(setting: Setting, replications: int, seed: int) -> dict[str, Any]:
    """Count the samples that gave a fit, each kind of limit, limits that held, and a warning."""
    options, truth = setting.options, setting.reliability
    shared = options.get("common") or ("shape" if "shape" in options else None)
    rng = np.random.default_rng(seed + zlib.crc32(repr(setting).encode()))
    one, two = (FAMILIES.get(name) for name in setting.families)
    # Where each candidate needs its own integral, take fewer, but new ones for each part.
    quick = one == two and one is not None and bool(one.linear or (one.scored() and shared))
    quick = (quick and all(setting.sizes)) or "fixed" in setting.families
    system = System.checked(
        options.get("n_loads", 1), options.get("n_parts", 1), options.get("n_needed")
    )
    part = _PART_FROM_SCIPY if isinstance(options["model"], ssr.Family) else _PART
    counts: Counter[str] = Counter()
    with collected():
        truths = populations(setting.families, shared, setting.wide, truth, system)
        for _ in range(replications // part):
            if setting.scheme == "pairs":
                x, y = map(ssr.Sample, _pairs(setting, rng))
            else:
                x, y = (_draw(setting, i, side, part, rng) for i, side in enumerate(truths))
            draws = {} if quick else {"n_resamples": _FEW_PIVOTS, "rng": int(rng.integers(2**63))}
            method, found = _outcomes({"stress": x, "strength": y}, options, truth, draws)
            counts.update({name: int(flags.sum()) for name, flags in found.items()})
    return {"method": method, **counts}
