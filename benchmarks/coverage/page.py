"""The figure and the tables that book/coverage.md includes."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from benchmarks.coverage.settings import Setting
from ssr import show
from ssr.show._figures import WIDTH, styled
from tools.contents import ROOT

FOLDER = ROOT / "book" / "coverage"
LEAST, MOST = 0.94, 0.98
#: The kinds of 95% limit that are measured, and how many of the lowest of each are run again.
KINDS = {"lower": 8, "upper": 4, "two-sided": 4}


class Result(NamedTuple):
    """A setting, with what `measure` counted."""

    setting: Setting
    counts: dict[str, Any]

    def coverage(self, kind: str = "lower") -> float:
        """Return the share of the limits of this kind that held."""
        return self.counts[f"{kind} held"] / self.counts[kind]

    @property
    def warns(self) -> bool:
        """Whether most of the calls warned."""
        return 2 * self.counts["warned"] > self.counts["lower"]

    def words(self) -> list[str]:
        """Return the model, the data and R, as cells of a table."""
        setting, options = self.setting, self.setting.options
        given = options["model"] if isinstance(options["model"], tuple) else [options["model"]]
        names = [str(getattr(model, "name", model)) for model in given]
        extras = [f"{name} {value}" for name, value in options.items() if name != "model"]
        model = ", ".join([" against ".join(names).replace("_", " "), *extras])
        known = "fixed" if "fixed" in setting.families else "known"
        sizes = (f"{n:,}" if n else known for n in setting.sizes)
        data = [f"{setting.scheme} ({', '.join(sizes)})"]
        if "ranking" in options or "paired" in options:
            data.append(f"ρ = {setting.ranking_correlation:g}")
        if set(setting.families) - {"fixed"} != set(names):
            data.append(" against ".join(dict.fromkeys(setting.families)).replace("_", " "))
        return [model, ", ".join(data), f"{setting.reliability:g}"]


def extremes(results: list[Result], kind: str) -> list[Result]:
    """Return the lowest results that drew no warning. For lower bounds, add the highest too."""
    quiet = sorted((r for r in results if not r.warns), key=lambda result: result.coverage(kind))
    # Few failures and no model make a bound conservative by necessity.
    modelled = [r for r in quiet if r.setting.group not in ("No model", "Few failures")]
    return quiet[: KINDS[kind]] + (modelled[-4:] if kind == "lower" else [])


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def _figure(groups: dict[str, list[Result]]) -> None:
    rng = np.random.default_rng(0)
    left = min(r.coverage() for results in groups.values() for r in results) - 0.005
    with styled():
        figure = Figure((WIDTH, 9.5), layout="constrained")
        ax = figure.subplots()
        ax.axvspan(LEAST, MOST, color="0.92")
        ax.axvline(0.95, color="black", ls=":", lw=1)
        for row, (name, results) in enumerate(groups.items()):
            ax.text(left + 0.001, row - 0.42, name, va="center")
            for warns, marker, color in (False, ".", show.COLORS[0]), (True, "x", show.COLORS[1]):
                x = [result.coverage() for result in results if result.warns == warns]
                y = row + rng.uniform(-0.1, 0.26, len(x))
                ax.plot(x, y, marker, color=color, alpha=1 if warns else 0.5, mew=float(warns))
        ax.set(xlim=(left, 1.003), ylim=(len(groups) - 0.5, -0.7), yticks=[])
        ax.set(xlabel="share of 95% lower bounds that held")
        ax.spines["left"].set_visible(False)
        figure.savefig(FOLDER / "figure.png", dpi=160, metadata={"Software": None})


def _summary(name: str, results: list[Result]) -> list[str]:
    quiet = [result for result in results if not result.warns]
    found = ([result.coverage(kind) for result in quiet] for kind in KINDS)
    return [name, str(len(quiet)), *(f"{np.mean(each):.3f} ({min(each):.3f})" for each in found)]


def write(results: list[Result], again: list[Result]) -> None:
    """Write the figure, and a file for each table."""
    FOLDER.mkdir(exist_ok=True)
    names = dict.fromkeys(result.setting.group for result in results)
    groups = {name: [r for r in results if r.setting.group == name] for name in names}
    _figure(groups)
    columns, second = ["Model", "Data", "R"], {repr(result.setting): result for result in again}
    parts = {
        f"extremes-{kind}": _table(
            [*columns, "First run", "Second run"],
            (
                [
                    *one.words(),
                    f"{one.coverage(kind):.3f}",
                    f"**{second[repr(one.setting)].coverage(kind):.3f}**",
                ]
                for one in extremes(results, kind)
            ),
        )
        for kind in KINDS
    }
    fitted = sum(result.counts["fitted"] for result in results)
    lost = [fitted - sum(result.counts[kind] for result in results) for kind in ("lower", "upper")]
    headings = [kind.capitalize() for kind in KINDS]
    parts["groups"] = (
        _table(["Group", "Settings", *headings], (_summary(*group) for group in groups.items()))
        + f"\nOf the {fitted:,} samples that had an estimate, {lost[0]:,} gave no lower bound and "
        f"{lost[1]:,} no upper bound, and warned of it.\n"
    )
    parts["warnings"] = _table(
        [*columns, *headings],
        ([*r.words(), *(f"{r.coverage(kind):.3f}" for kind in KINDS)] for r in results if r.warns),
    )
    for name, text in parts.items():
        (FOLDER / f"{name}.txt").write_text(text, "utf-8")
