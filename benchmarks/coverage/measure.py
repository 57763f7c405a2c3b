"""Simulating one setting."""

import math
from collections import Counter
from typing import Any

import numpy as np
from scipy import special

import ssr
from benchmarks.coverage.designing import INSPECTIONS
from benchmarks.coverage.populations import populations
from benchmarks.coverage.settings import FORMS, Setting
from ssr.families import FAMILIES
from ssr.systems import System
from ssr.warning import collected

# Where each candidate of a pivot needs its own integral, there are few of them, but they are drawn
# anew for each part of so many samples.
_FEW_PIVOTS, _PART = 399, 250
# Other parts are larger, if they fit in memory, since much time goes on their last few searches.
_LARGE_PART, _MOST_VALUES = 2000, 2_500_000
#: What is counted in each setting.
COUNTS = ["fitted", "contradicted"]
COUNTS += [kind + end for kind in ("lower", "upper", "two-sided") for end in ("", " held")]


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
    if scheme.endswith("found at the end"):
        limit = population.ppf(share)
        return ssr.Sample.censored(np.full_like(values, limit), failed=values <= limit)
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


def _pairs(setting: Setting, part: int, rng: np.random.Generator) -> tuple[Any, Any]:
    """Draw a part of the replications of correlated stresses and strengths."""
    rho, spread = setting.ranking_correlation, [1 if wide else 0.3 for wide in setting.wide]
    common, own = rng.standard_normal((2, part, setting.sizes[0]))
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
    if scheme.startswith("rounded"):
        step = float(scheme.split()[2]) * population.std()
        return ssr.Sample(np.round(sample.values / step) * step)
    chosen = side == 1 or scheme.endswith("both") or not setting.sizes[1]
    if chosen and scheme != "simple" and sample.scheme == "simple":
        hide = _inspected if scheme in INSPECTIONS else _censored
        return hide(scheme, population, sample.values, rng)
    return sample


def _outcomes(
    sides: dict[str, Any], options: dict[str, Any], truth: float, draws: dict[str, Any]
) -> dict[str, Any]:
    """Return which samples gave each kind of answer, and which of those held."""
    # The ranks of a setting are true unless it says otherwise.
    arguments: dict[str, Any] = {"ranking": "perfect"} | options
    credible = arguments.pop("posterior", False)
    fit = ssr.fit(**sides, **arguments)

    def interval(fit: ssr.Fit, level: float) -> ssr.Interval:
        if credible:
            return fit.posterior().credible_interval(level)
        return fit.confidence_interval(level, **draws)

    # The two ends of a 90% interval are the one-sided 95% bounds.
    with collected() as reasons:
        low, high = interval(fit, 0.9)
    fitted = np.isfinite(fit.reliability)
    found = {
        "fitted": fitted,
        # A part gives one reason, so all its refusals are counted if that is the reason.
        "contradicted": fitted & np.isnan(low + high) & any("contradict" in r for r in reasons),
        "lower": np.isfinite(low),
        "lower held": low <= truth,
        "upper": np.isfinite(high),
        "upper held": truth <= high,
    }
    # The 95% interval contains the 90% one, so it is needed only where that one missed.
    if (missed := np.flatnonzero((truth < low) | (high < truth))).size:
        rest = {side: sides[side]._rows(low.shape, missed) for side in fit.samples}
        low[missed], high[missed] = interval(fit.refit(**rest), 0.95)
    found["two-sided"] = np.isfinite(low + high)
    found["two-sided held"] = (low <= truth) & (truth <= high)
    return found


def measure(setting: Setting, replications: int, seed: int) -> dict[str, int]:
    """Count the samples that gave a fit, each kind of limit, and limits that held."""
    options, truth = setting.options, setting.reliability
    shared = options.get("common") or ("shape" if "shape" in options else None)
    rng = np.random.default_rng(seed + int(setting.key, 16))
    one, two = (FAMILIES.get(name) for name in setting.families)
    quick = one == two and one is not None and bool(one.linear or (one.scored() and shared))
    quick = (quick and all(setting.sizes)) or "fixed" in setting.families
    system = System.checked(
        options.get("n_loads", 1), options.get("n_parts", 1), options.get("n_needed")
    )
    no_pivot = setting.scheme.split(" on ")[0] in ("Type I", "random", *INSPECTIONS) or any(
        name in FORMS or isinstance(options["model"], ssr.Family) for name in setting.families
    )
    large = (quick or no_pivot) and _LARGE_PART * sum(setting.sizes) <= _MOST_VALUES
    part = math.gcd(_LARGE_PART, replications) if large else _PART
    counts: Counter[str] = Counter()
    with collected():
        truths = populations(setting.families, shared, setting.wide, truth, system)
        for _ in range(replications // part):
            if setting.scheme == "pairs":
                x, y = map(ssr.Sample, _pairs(setting, part, rng))
            else:
                x, y = (_draw(setting, i, side, part, rng) for i, side in enumerate(truths))
            draws = (
                {}
                if large or quick
                else {"n_resamples": _FEW_PIVOTS, "rng": int(rng.integers(2**63))}
            )
            found = _outcomes({"stress": x, "strength": y}, options, truth, draws)
            counts.update({name: int(flags.sum()) for name, flags in found.items()})
    return dict(counts)
