"""Simulating one setting."""

import zlib
from collections import Counter
from typing import Any

import numpy as np

import ssr
from benchmarks.coverage.populations import populations
from benchmarks.coverage.settings import Setting
from ssr._families.catalogue import FAMILIES
from ssr._intervals import cautions
from ssr._numerics.warning import collected

_PART = 250
_FEW_PIVOTS = 399


def _censored(scheme: str, population: Any, values: Any, rng: np.random.Generator) -> ssr.Sample:
    """Censor about half of a batch, or 70% if that leaves at least five failures to expect."""
    n = values.shape[-1]
    share = {"3 expected": 3 / n, "2 failures": 2 / n}.get(scheme, 0.3 if n >= 20 else 0.5)
    if scheme in ("Type II", "2 failures"):
        limits = np.sort(values)[:, [round(share * n) - 1]]
    elif not scheme.startswith("random"):
        limits = population.ppf(share)
    else:
        limits = population.ppf(rng.uniform(0, 1, values.shape) ** (1 / share - 1))
    return ssr.Sample.censored(np.minimum(values, limits), failed=values <= limits)


def _draw(setting: Setting, side: int, population: Any, rng: np.random.Generator) -> ssr.Sample:
    """Draw a part of the replications of stress (0) or strength (1)."""
    scheme, n = setting.scheme, setting.sizes[side]
    if scheme.endswith("RSS"):
        m = 5 if n % 5 == 0 else 3
        design = ssr.Design.ranked(scheme, set_size=m, cycles=n // m)
    else:
        design = ssr.Design.records(n) if scheme == "records" else ssr.Design.simple(n)
    rho = setting.ranking_correlation
    sample = design.draw(population, size=_PART, ranking_correlation=rho, rng=rng)
    censored = setting.group in ("Censored", "Few failures")
    if censored and (side == 1 or scheme.endswith("both")):
        return _censored(scheme, population, sample.values, rng)
    return sample


def measure(setting: Setting, replications: int, seed: int) -> dict[str, Any]:
    """Count the samples that gave a fit, a bound, a bound that held, and a warning."""
    options, truth = setting.options, setting.reliability
    shared = options.get("common") or ("shape" if "shape" in options else None)
    rng = np.random.default_rng(seed + zlib.crc32(repr(setting).encode()))
    one, two = (FAMILIES.get(name) for name in setting.families)
    # Where each candidate needs its own integral, take fewer, but new ones for each part.
    quick = one == two and one is not None and bool(one.linear or (one.scored() and shared))
    counts: Counter[str] = Counter()
    with collected():
        truths = populations(setting.families, shared, setting.wide, truth)
        for _ in range(replications // _PART):
            x, y = (_draw(setting, i, population, rng) for i, population in enumerate(truths))
            fit = ssr.fit(stress=x, strength=y, **options)
            draws: dict[str, Any] = {} if quick else {"n_resamples": _FEW_PIVOTS, "rng": rng}
            bound = fit.confidence_interval(alternative="greater", **draws)
            answered, warned = np.isfinite(bound.low), np.zeros(_PART, dtype=bool)
            for flags, _ in cautions.of(fit._estimate, str(bound.method)):
                warned |= flags
            found = {"bounds": answered, "held": bound.low <= truth, "warned": warned & answered}
            found["fitted"] = np.isfinite(fit.reliability)
            if "ranking" in options:
                low, high = fit.confidence_interval(**draws)
                found["inside"] = (low <= truth) & (truth <= high)
            counts.update({name: int(flags.sum()) for name, flags in found.items()})
    return {"method": bound.method, **counts}
