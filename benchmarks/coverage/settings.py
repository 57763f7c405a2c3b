"""The settings that are measured: every cell of the guide's table, and harder cases besides."""

import itertools
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

from ssr.families import FAMILIES
from tools.offers import read_table

RELIABILITIES = 0.5, 0.9, 0.99, 0.999
_SIZES = (10, 10), (10, 40), (60, 10), (12, 20)
_RECORDS = (10, 10), (10, 15), (15, 10)
WIDE = (True, True), (True, False), (False, True)
SCHEMES = {
    "simple": ["simple"],
    "censored": ["Type I", "Type II", "random", "Type I on both", "random on both"],
    "ranked": ["RSS", "ERSS", "MRSS"],
    "records": ["records"],
}
FORMS = "gompertz", "burr12", "burr3", "generalized_exponential"
_UNSAID = "model", "posterior"


class Setting(NamedTuple):
    """One simulation. `wide` says which sides have the more scattered version of their family."""

    group: str
    families: tuple[str, str]
    options: dict[str, Any]
    scheme: str
    sizes: tuple[int, int]
    wide: tuple[bool, bool]
    reliability: float
    #: Of the ranking with the truth, or of the two sides of a pair.
    ranking_correlation: float = 1.0

    @property
    def key(self) -> str:
        """A short name that changes whenever the setting does."""
        return f"{zlib.crc32(repr(self).encode()):08x}"

    def words(self) -> list[str]:
        """Return the model, the data and R, as cells of a table."""
        options = self.options
        given = options["model"] if isinstance(options["model"], tuple) else [options["model"]]
        names = [str(getattr(model, "name", model)) for model in given]
        extras = [f"{name} {value}" for name, value in options.items() if name not in _UNSAID]
        model = ", ".join([" against ".join(names).replace("_", " "), *extras])
        model += ", posterior" * ("posterior" in options)
        known = "fixed" if "fixed" in self.families else "known"
        sizes = (f"{n:,}" if n else known for n in self.sizes)
        data = [f"{self.scheme} ({', '.join(sizes)})"]
        if "ranking" in options or "paired" in options:
            data.append(f"ρ = {self.ranking_correlation:g}")
        if set(self.families) - {"fixed"} != set(names):
            data.append(" against ".join(dict.fromkeys(self.families)).replace("_", " "))
        return [model, ", ".join(data), f"{self.reliability:g}"]


def cells() -> list[tuple[str, dict[str, Any], str]]:
    """Return the model, options and scheme of each cell that has a parametric bound."""
    return [
        (model, options, scheme)
        for (model, _), (options, row) in read_table().items()
        for scheme, cell in row.items()
        if cell not in ("–", "estimate only") and model != "nonparametric" and scheme in SCHEMES
    ]


def _cells() -> Iterator[Setting]:
    """Give each cell every R, with the sizes, the spreads and the kinds of scheme taking turns."""
    for i, (model, options, scheme) in enumerate(cells()):
        sizes, kinds = _RECORDS if scheme == "records" else _SIZES, SCHEMES[scheme]
        for j, r in enumerate(RELIABILITIES):
            turn, other = i // 4 + j, i // 12 + j
            yield Setting(
                scheme.capitalize(),
                (model, model),
                {"model": model, **options},
                kinds[(i // 4 + j) % len(kinds)],
                sizes[turn % len(sizes)],
                WIDE[other % 3],
                r,
            )


def _pairs() -> Iterator[Setting]:
    """Give every two families a setting in each order."""
    for i, names in enumerate(itertools.permutations(FAMILIES, 2)):
        if "power" not in names or set(names).isdisjoint(FORMS):
            r = RELIABILITIES[(i + i // 12) % 4]
            # With no scale to move, these two reach a higher R only with absurd tails.
            r = min(r, 0.9) if names == ("burr3", "burr12") else r
            sizes, wide = _SIZES[i // 5 % 4], WIDE[i % 3]
            yield Setting("Two families", names, {"model": names}, "simple", sizes, wide, r)


def _lopsided() -> Iterator[Setting]:
    """Set five values against very many. The general forms are slow to fit, and get fewer."""
    rows = [(model, options) for (model, _), (options, _) in read_table().items()]
    rows = [(m, o) for m, o in rows if m != "nonparametric" and "shape" not in o]
    for i, (model, options) in enumerate(rows):
        many = 500 if model in FORMS or "method" in options else 10_000
        for j, sizes in enumerate([(many, 5), (5, many)]):
            wide, r = (sizes[0] == 5, sizes[1] == 5), RELIABILITIES[(i + 2 * j + 1) % 4]
            chosen = {"model": model, **options}
            yield Setting("Five against many", (model, model), chosen, "simple", sizes, wide, r)
    for names in ("nakagami", "power"), ("normal", "weibull"):
        for sizes in (10_000, 5), (1500, 1500):
            group = "Five against many" if 5 in sizes else "Two families"
            yield Setting(group, names, {"model": names}, "simple", sizes, (True, True), 0.9)


def _imperfect() -> Iterator[Setting]:
    """Rank badly, fairly and perfectly, and trust the ranks in no case."""
    models = [{"model": name} for name in [*FAMILIES, "shifted_exponential"]]
    models += [{"model": name, "common": "shape"} for name in ("weibull", "normal", "gompertz")]
    for i, options in enumerate(models):
        for j, rho in enumerate((0.5, 0.7, 1.0)):
            yield Setting(
                "Imperfect ranking",
                (options["model"],) * 2,
                {**options, "ranking": "imperfect"},
                "RSS",
                ((12, 12), (10, 10), (50, 50), (12, 30))[(i + j) % 4],
                WIDE[i % 3],
                RELIABILITIES[(i + 3 * j + i // 4) % 4],
                rho,
            )


def _nonparametric() -> Iterator[Setting]:
    """Try the default with no model, on data of several shapes."""
    shapes = ("normal", "normal"), ("exponential", "exponential"), ("normal", "flawed")
    sizes = (10, 10), (8, 100), (100, 10), (100, 100), (10_000, 5), (5, 10_000)
    for i, (names, size) in enumerate(itertools.product(shapes, sizes)):
        for j, r in enumerate(RELIABILITIES):
            wide = WIDE[1 + (i + j) % 2]
            yield Setting("No model", names, {"model": "nonparametric"}, "simple", size, wide, r)


def _extremes() -> Iterator[Setting]:
    """Go where the likelihood says little, to see that the bound holds or that it is refused."""
    wide = True, True
    for model, r in itertools.product(("weibull", "normal"), (0.5, 0.99)):
        for scheme, sizes in (
            ("3 expected", (20, 20)),
            ("2 failures", (20, 20)),
            ("Type I", (1000, 8)),
        ):
            yield Setting("Few failures", (model, model), {"model": model}, scheme, sizes, wide, r)
    for r in 0.5, 0.99:
        names = "flat_gompertz", "flat_gompertz"
        yield Setting("Simple", names, {"model": "gompertz"}, "simple", (10, 10), wide, r)


def _type_two() -> Iterator[Setting]:
    """End tests at a failure, for each kind of model that then has a pivot."""
    linear = [name for name, family in FAMILIES.items() if family.linear]
    models: list[dict[str, Any]] = [{"model": name} for name in [*linear, "power"]]
    models += [{"model": name, "common": "shape"} for name in linear if name != "exponential"]
    models += [{"model": name, "shape": 2} for name in ("weibull", "lognormal", "gamma", "burr3")]
    schemes = "Type II", "Type II on both", "progressive on both", "2 failures"
    for i, options in enumerate(models):
        model = options["model"]
        for j, scheme in enumerate(schemes):
            r, wide = RELIABILITIES[(i + j) % 4], WIDE[(i + j) % 3]
            sizes = _SIZES[(i // 4 + j) % 4]
            yield Setting("Type II", (model, model), options, scheme, sizes, wide, r)
            if "common" not in options and j % 3 == 0:
                yield Setting("Type II", ("fixed", model), options, scheme, (0, 12), wide, r)


def _survivors() -> Iterator[Setting]:
    """Expect so few failures, with a known shape, that many samples have none."""
    models: list[dict[str, Any]] = [{"model": "exponential"}]
    models += [{"model": name, "shape": 2} for name in ("weibull", "lognormal")]
    for i, (options, expected) in enumerate(itertools.product(models, (1, 2, 3))):
        model, r = options["model"], RELIABILITIES[i % 4]
        scheme = f"{expected} expected"
        yield Setting("Few failures", ("fixed", model), options, scheme, (0, 20), WIDE[0], r)
        if model != "lognormal":
            yield Setting("Few failures", (model, model), options, scheme, (10, 20), WIDE[0], r)


def _few_cycles() -> Iterator[Setting]:
    """Rank two cycles of five, where the variance within ranks is least well known."""
    models: list[dict[str, Any]] = [{"model": m} for m in ("weibull", "normal", "gompertz")]
    models.append({"model": "weibull", "common": "shape"})
    for options, rho, r in itertools.product(models, (0.7, 1.0), (0.1, 0.5, 0.99)):
        names, robust = (options["model"],) * 2, {**options, "ranking": "imperfect"}
        yield Setting("Imperfect ranking", names, robust, "RSS", (10, 10), WIDE[1], r, rho)
    for model, rho, r in itertools.product(("exponential", "normal"), (0.7, 1.0), (0.5, 0.99)):
        names, robust = ("fixed", model), {"model": model, "ranking": "imperfect"}
        yield Setting("Imperfect ranking", names, robust, "RSS", (0, 10), WIDE[0], r, rho)


def settings() -> list[Setting]:
    """Return them all."""
    parts = _cells, _pairs, _lopsided, _type_two, _extremes, _survivors, _imperfect, _few_cycles
    return [setting for part in (*parts, _nonparametric) for setting in part()]
