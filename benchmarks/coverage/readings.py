"""The edges of the defaults: data that can be misread, priors, and shared parameters."""

import itertools
from collections.abc import Iterator
from typing import Any

from scipy import stats

import ssr
from benchmarks.coverage.populations import exponentiated, half_logistic, power_lindley
from benchmarks.coverage.settings import FORMS, WIDE, Setting


def _shared() -> Iterator[Setting]:
    """Share each parameter of three families that have two, and then a scale or a location."""
    for law in exponentiated, half_logistic, power_lindley:
        for common, r in itertools.product(law.shapes.split(", "), (0.8, 0.999)):
            options = {"model": ssr.Family(law, loc=0, scale=1), "common": common}
            names = (law.name,) * 2
            yield Setting("Shared parameter", names, options, "simple", (10, 10), WIDE[0], r)
    for model, common, reliabilities in (
        (ssr.Family(stats.gamma, loc=0), "scale", (0.8, 0.999)),
        (ssr.Family(stats.invgauss, loc=0), "scale", (0.8, 0.999)),
        (ssr.Family(stats.logistic), "scale", (0.8, 0.999)),
        (ssr.Family(stats.gumbel_r), "loc", (0.57,)),
    ):
        for r in reliabilities:
            names, options = (model.name,) * 2, {"model": model, "common": common}
            yield Setting("Shared parameter", names, options, "simple", (10, 10), WIDE[0], r)


def _rounded() -> Iterator[Setting]:
    cases = (("fixed", "normal"), (0, 300)), (("normal", "fixed"), (300, 0))
    both = ("normal", "normal"), (300, 300)
    for (names, sizes), step, r in itertools.product([*cases, both], (0.25, 0.5, 1), (0.9, 0.98)):
        scheme, options = f"rounded to {step} s.d.", {"model": "nonparametric"}
        yield Setting("Rounded", names, options, scheme, sizes, WIDE[1], r)


def _few() -> Iterator[Setting]:
    """Record failures at the limit, or see so few that their number moves the bound in steps."""
    known: dict[str, Any] = {"model": "weibull", "shape": 2}
    for expected in range(1, 8):
        for sizes, scheme in ((0, 20), "found at the end"), ((0, 200), "expected"):
            names, data = ("fixed", "weibull"), f"{expected} {scheme}"
            yield Setting("Few failures", names, known, data, sizes, WIDE[0], 0.99)
        names, data = ("weibull", "weibull"), f"{expected} found at the end"
        yield Setting("Few failures", names, known, data, (20, 20), WIDE[0], 0.99)
    for r in 0.01, 0.5, 0.999:
        names, options = ("weibull", "weibull"), {"model": "weibull"}
        yield Setting("Few failures", names, options, "2 failures on both", (20, 20), WIDE[0], r)
        for model, n in itertools.product(("gompertz", "gamma"), (3, 5)):
            names, options = ("fixed", model), {"model": model}
            yield Setting("Few failures", names, options, "simple", (0, n), WIDE[0], r)
        for model, wide in itertools.product(("inverse_weibull", "weibull"), WIDE):
            names, options = (model, model), {"model": model}
            yield Setting("Few failures", names, options, "simple", (5, 5), wide, r)


def _credible() -> Iterator[Setting]:
    """Take the default posterior's limits as confidence limits."""
    cases = [("simple", n, r) for n, r in ((5, 0.999), (10, 0.5), (30, 0.999))]
    ending = [("Type II", 10, 0.99), ("records", 10, 0.99)]
    fixed = [("Type I", 10, 0.5), ("Type I on both", 20, 0.9), ("random", 20, 0.1)]
    for model in "exponential", "weibull", "inverse_weibull", "gumbel", *FORMS:
        options: dict[str, Any] = {"model": model, "posterior": True}
        options |= {} if model == "exponential" else {"common": "shape"}
        rising = model in ("exponential", "weibull", "gompertz", "burr12")
        for scheme, n, r in cases + ending * rising + fixed * (model == "exponential"):
            yield Setting("Credible limits", (model, model), options, scheme, (n, n), WIDE[0], r)


def settings() -> list[Setting]:
    """Return them all."""
    return [setting for part in (_shared, _rounded, _few, _credible) for setting in part()]
