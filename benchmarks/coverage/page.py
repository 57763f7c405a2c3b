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
LEAST = 0.94
#: The kinds of 95% limit that are measured, and how many of the lowest of each are run again.
KINDS = {"lower": 8, "upper": 8, "two-sided": 4}


class Result(NamedTuple):
    """A setting, with what `measure` counted."""

    setting: Setting
    counts: dict[str, Any]

    def coverage(self, kind: str = "lower") -> float:
        """Return the share of the limits of this kind that held."""
        return self.counts[f"{kind} held"] / self.counts[kind]

    @property
    def refused(self) -> bool:
        """Whether nearly every call was refused, so that there is no coverage to speak of."""
        return 20 * min(self.counts[kind] for kind in KINDS) <= self.counts["fitted"]


def extremes(results: list[Result], kind: str) -> list[Result]:
    """Return the results that lie the most standard errors below their level."""
    given = (result for result in results if not result.refused)
    return sorted(given, key=lambda r: (r.coverage(kind) - 0.95) * r.counts[kind] ** 0.5)[
        : KINDS[kind]
    ]


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def _figure(groups: dict[str, list[Result]]) -> None:
    rng = np.random.default_rng(0)
    left = min(r.coverage() for results in groups.values() for r in results) - 0.005
    with styled():
        figure = Figure((WIDTH, 9.5), layout="constrained")
        ax = figure.subplots()
        ax.axvspan(LEAST, 1, color="0.92")
        ax.axvline(0.95, color="black", ls=":", lw=1)
        for row, (name, results) in enumerate(groups.items()):
            ax.text(left + 0.001, row - 0.42, name, va="center")
            x, y = [r.coverage() for r in results], row + rng.uniform(-0.1, 0.26, len(results))
            ax.plot(x, y, ".", color=show.COLORS[0], alpha=0.5, mew=0)
        ax.set(xlim=(left, 1.003), ylim=(len(groups) - 0.5, -0.7), yticks=[])
        ax.set(xlabel="share of 95% lower bounds that held")
        ax.spines["left"].set_visible(False)
        figure.savefig(FOLDER / "figure.png", dpi=160, metadata={"Software": None})


def _summary(name: str, results: list[Result]) -> list[str]:
    found = ([result.coverage(kind) for result in results] for kind in KINDS)
    return [name, str(len(results)), *(f"{np.mean(each):.3f} ({min(each):.3f})" for each in found)]


def write(results: list[Result], again: list[Result]) -> None:
    """Write the figure, and a file for each table."""
    FOLDER.mkdir(exist_ok=True)
    names = dict.fromkeys(result.setting.group for result in results)
    groups = {
        name: [r for r in results if r.setting.group == name and not r.refused] for name in names
    }
    _figure(groups)
    columns, second = ["Model", "Data", "R"], {result.setting.key: result for result in again}
    parts = {
        f"extremes-{kind}": _table(
            [*columns, "First run", "Second run"],
            (
                [
                    *one.setting.words(),
                    f"{one.coverage(kind):.3f}",
                    f"**{second[one.setting.key].coverage(kind):.3f}**",
                ]
                for one in extremes(results, kind)
            ),
        )
        for kind in KINDS
    }
    given = [result.counts for result in results if not result.refused]
    fitted, lower, upper, contradicted = (
        sum(counts[name] for counts in given)
        for name in ("fitted", "lower", "upper", "contradicted")
    )
    headings = [kind.capitalize() for kind in KINDS]
    parts["groups"] = (
        _table(["Group", "Settings", *headings], (_summary(*group) for group in groups.items()))
        + f"\nThe table leaves out {len(results) - len(given)} settings in which the default is "
        f"refused. Of the {fitted:,} other samples that had an estimate, {fitted - lower:,} were "
        f"refused a lower bound and {fitted - upper:,} an upper one. The count contradicted a "
        f"right model in {contradicted:,} samples in all.\n"
    )
    for name, text in parts.items():
        (FOLDER / f"{name}.txt").write_text(text, "utf-8")
