"""The figure and the tables that book/coverage.md includes."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from benchmarks.coverage.settings import Setting
from ssr import show
from ssr.show._style import WIDTH, styled
from tools.contents import ROOT

FOLDER = ROOT / "book" / "coverage"
LEAST, MOST = 0.94, 0.98


class Result(NamedTuple):
    """A setting, with what `measure` counted."""

    setting: Setting
    counts: dict[str, Any]

    @property
    def coverage(self) -> float:
        """The share of the bounds that held."""
        return self.counts["held"] / self.counts["bounds"]

    @property
    def warns(self) -> bool:
        """Whether most of the calls warned."""
        return 2 * self.counts["warned"] > self.counts["bounds"]

    def words(self) -> list[str]:
        """Return the model, the data and R, as cells of a table."""
        setting, options = self.setting, self.setting.options
        names = [options["model"]] if isinstance(options["model"], str) else options["model"]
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


def extremes(results: list[Result]) -> list[Result]:
    """Return the lowest results that drew no warning, and the highest such with a model."""
    quiet = sorted((r for r in results if not r.warns), key=lambda result: result.coverage)
    return quiet[:8] + [r for r in quiet if r.setting.group != "No model"][-4:]


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def _figure(groups: dict[str, list[Result]]) -> None:
    rng = np.random.default_rng(0)
    with styled():
        figure = Figure((WIDTH, 7.6), layout="constrained")
        ax = figure.subplots()
        ax.axvspan(LEAST, MOST, color="0.92")
        ax.axvline(0.95, color="black", ls=":", lw=1)
        for row, (name, results) in enumerate(groups.items()):
            ax.text(0.851, row - 0.2, name, va="center")
            for warns, marker, color in (False, ".", show.COLORS[0]), (True, "x", show.COLORS[1]):
                x = [result.coverage for result in results if result.warns == warns]
                y = row + rng.uniform(-0.3, 0.3, len(x))
                ax.plot(x, y, marker, color=color, alpha=1 if warns else 0.5, mew=float(warns))
        ax.set(xlim=(0.85, 1.003), ylim=(len(groups) - 0.4, -0.6), yticks=[])
        ax.set(title="Grey: the target. Crosses: the call warns.")
        ax.set(xlabel="share of 95% lower bounds that held")
        ax.spines["left"].set_visible(False)
        figure.savefig(FOLDER / "figure.png", dpi=160, metadata={"Software": None})


def _summary(name: str, results: list[Result]) -> list[str]:
    quiet = [result.coverage for result in results if not result.warns]
    figures = (f"{value:.3f}" for value in (min(quiet), np.mean(quiet), max(quiet)))
    return [name, str(len(quiet)), *figures]


def write(results: list[Result], again: list[Result]) -> None:
    """Write the figure, and a file for each table."""
    FOLDER.mkdir(exist_ok=True)
    names = dict.fromkeys(result.setting.group for result in results)
    groups = {name: [r for r in results if r.setting.group == name] for name in names}
    _figure(groups)
    columns = ["Model", "Data", "R"]
    robust = [r for r in results if "inside" in r.counts and not r.warns]
    inside = [result.counts["inside"] / result.counts["bounds"] for result in robust]
    lost = sum(result.counts["fitted"] - result.counts["bounds"] for result in results)
    parts = {
        "extremes": _table(
            [*columns, "First run", "Second run"],
            (
                [*one.words(), f"{one.coverage:.3f}", f"**{two.coverage:.3f}**"]
                for one, two in zip(extremes(results), again, strict=True)
            ),
        ),
        "groups": _table(
            ["Group", "Settings", "Least", "Mean", "Most"],
            (_summary(name, group) for name, group in groups.items()),
        )
        + f"\nWith imperfect ranking, the two-sided interval covers from {min(inside):.3f} to "
        f"{max(inside):.3f}. Of the {sum(r.counts['fitted'] for r in results):,} samples that had "
        f"an estimate, {lost} gave no bound, and warned of it.\n",
        "warnings": _table(
            [*columns, "Covers"], ([*r.words(), f"{r.coverage:.3f}"] for r in results if r.warns)
        ),
    }
    for name, text in parts.items():
        (FOLDER / f"{name}.txt").write_text(text, "utf-8")
