"""The settings of chapters 8 to 11: a known side, systems, inspections, pairs and any family.

A side of size 0 is known. It is a number if its family is "fixed".
"""

import itertools
from collections.abc import Iterator
from typing import Any

from scipy import stats

import ssr
from benchmarks.coverage.populations import power_lindley
from benchmarks.coverage.settings import RELIABILITIES, SCHEMES, WIDE, Setting, cells
from ssr.families import FAMILIES

INSPECTIONS = "5 inspections", "1 inspection", "own inspections", "detection limit"


def _against(
    group: str, known: str, options: dict[str, Any], scheme: str, n: int, turn: int
) -> Setting:
    """Return a setting with one side known. The side, R and the spreads take turns."""
    order = 1 if turn % 3 else -1
    (one, two), (m, n) = (known, options["model"])[::order], (0, n)[::order]
    wide, r = WIDE[turn // 2 % 3], RELIABILITIES[turn % 4]
    return Setting(group, (one, two), options, scheme, (m, n), wide, r)


def _fixed() -> Iterator[Setting]:
    """Give every cell that can meet a fixed side two settings."""
    usable = [
        cell for cell in cells() if "common" not in cell[1] and cell[0] != "shifted_exponential"
    ]
    for i, (model, options, scheme) in enumerate(usable):
        for j, n in enumerate((10, 5 if scheme == "simple" else 15 if scheme == "records" else 30)):
            kinds = SCHEMES[scheme][:3]
            kind, turn = kinds[(i // 4 + j) % len(kinds)], i + i // 4 + 2 * j
            yield _against("Fixed side", "fixed", {"model": model, **options}, kind, n, turn)


def _known() -> Iterator[Setting]:
    cases = ("simple", 10), ("simple", 40), ("Type I", 20), ("random", 10)
    for i, model in enumerate(FAMILIES):
        for j, (scheme, n) in enumerate(cases[: 2 if model == "power" else 4]):
            known = ("normal", "gumbel", "lognormal")[(i + j) % 3]
            # A Burr family has no scale, and reaches a high R only against its own kind.
            known = model if model.startswith("burr") else known
            yield _against("Known distribution", known, {"model": model}, scheme, n, i + j)


def _many_loads() -> Iterator[Setting]:
    for i, model in enumerate(FAMILIES):
        cases = [((model, "fixed"), (10, 0)), ((model, "fixed"), (65, 0))]
        if not model.startswith("burr"):
            cases += [((model, model), (10, 10)), ((model, model), (0, 10))]
        for j, (names, sizes) in enumerate(cases):
            options = {"model": model, "n_loads": (50, 10_000, 5)[(i + j) % 3]}
            r = RELIABILITIES[(i + j) % 4]
            yield Setting("Many loads", names, options, "simple", sizes, WIDE[i % 3], r)
    for i, model in enumerate(("weibull", "normal", "gumbel", "gamma", "gompertz")):
        for j, scheme in enumerate(("simple", "Type I")):
            options = {"model": model, "common": "shape", "n_loads": 50}
            r = RELIABILITIES[(i + j) % 4]
            yield Setting("Many loads", (model, model), options, scheme, (20, 10), WIDE[0], r)


def _systems() -> Iterator[Setting]:
    systems = {"n_parts": 5, "n_needed": 3}, {"n_parts": 37.5}, {"n_parts": 4, "n_needed": 1}
    for i, model in enumerate(("exponential", "weibull", "normal", "lognormal", "gamma")):
        cases = [(("fixed", model), "simple", (0, 10)), (("fixed", model), "Type I", (0, 30))]
        cases += [((model, model), "simple", (10, 10)), ((model, model), "Type I", (10, 40))]
        for j, (names, scheme, sizes) in enumerate(cases):
            options, r = {"model": model, **systems[(i + j) % 3]}, RELIABILITIES[(i + j) % 4]
            yield Setting("Systems", names, options, scheme, sizes, WIDE[i % 3], r)


def _any_family() -> Iterator[Setting]:
    """Try four families from SciPy, of which the last has a free threshold, on 30 values."""
    lindley = ssr.Family(power_lindley, loc=0, scale=1)
    models = [ssr.Family(stats.genextreme), lindley, ssr.Family(stats.invgauss, loc=0)]
    for i, model in enumerate([*models, ssr.Family(stats.weibull_min)]):
        name, options = model.name, {"model": model}
        for j, scheme in enumerate(("simple", "simple", "Type I", "Type II", "RSS")):
            order, r = (1 if (i + j) % 2 else -1), RELIABILITIES[1 + (i + j) % 3]
            (one, two), (m, n) = ("fixed", name)[::order], (0, 30)[::order]
            yield Setting("Any family", (one, two), options, scheme, (m, n), WIDE[j % 3], r)
        for j, scheme in enumerate(("simple", "simple", "progressive on both") if i < 3 else ()):
            # A progressive test sees half of its units fail.
            r, n = RELIABILITIES[(i + 2 * j) % 4], 30 if scheme == "simple" else 60
            yield Setting("Any family", (name, name), options, scheme, (n, n), WIDE[j], r)
    shared, names = {"model": lindley, "common": "alpha"}, (lindley.name, lindley.name)
    for scheme, r in ("simple", 0.99), ("progressive on both", 0.9):
        yield Setting("Any family", names, shared, scheme, (30, 30), WIDE[0], r)


def _inspected() -> Iterator[Setting]:
    models = [name for name in FAMILIES if name != "power"]
    for i, (model, scheme) in enumerate(itertools.product(models, INSPECTIONS)):
        options, turn = {"model": model}, i + i // 4
        yield _against("Inspected", "fixed", options, scheme, (10, 20, 50)[i % 3], turn)
        sizes, r = ((10, 10), (10, 40), (60, 20))[turn % 3], RELIABILITIES[(turn + 2) % 4]
        # One inspection says so little of the other families' shapes that they are slow to bound.
        if scheme == "1 inspection" and not FAMILIES[model].linear:
            continue
        yield Setting("Inspected", (model, model), options, scheme, sizes, WIDE[i % 3], r)


def _paired() -> Iterator[Setting]:
    for i, (model, r) in enumerate(itertools.product(("normal", "lognormal"), RELIABILITIES)):
        options, n = {"model": model, "paired": True}, (10, 5, 40)[i % 3]
        rho = (0.9, -0.5, 0.0)[i // 3]
        yield Setting("Paired", (model, model), options, "pairs", (n, n), WIDE[i % 3], r, rho)


def _no_model() -> Iterator[Setting]:
    options: dict[str, Any] = {"model": "nonparametric"}
    for i, (n, r) in enumerate(itertools.product((10, 100, 1000), RELIABILITIES)):
        for names in ("fixed", "normal"), ("normal", "normal"), ("normal", "flawed"):
            yield Setting("No model", names, options, "simple", (0, n), WIDE[1 + i % 2], r)
        paired = options | {"paired": True}
        yield Setting("No model", ("normal", "normal"), paired, "pairs", (n, n), WIDE[0], r, 0.8)


def settings() -> list[Setting]:
    """Return them all."""
    parts = _fixed, _known, _many_loads, _systems, _inspected, _paired, _no_model, _any_family
    return [setting for part in parts for setting in part()]
