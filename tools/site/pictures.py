"""Emblems of the chapters and of the book. They have no axes, and no reader takes a number off."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

import ssr
from ssr.show import COLORS, GREY, STRENGTH, STRESS

_PALE = "0.64"


def _density(ax: Axes, x: np.ndarray, height: np.ndarray, color: str) -> None:
    ax.fill_between(x, height, color=color, alpha=0.18, lw=0)
    ax.plot(x, height, color=color, lw=2)


def _interference(ax: Axes) -> None:
    x = np.linspace(150, 1130, 150)
    _density(ax, x, stats.norm.pdf(x, 500, 90), STRESS)
    _density(ax, x, stats.norm.pdf(x, 750, 100), STRENGTH)


def _lower_bound(ax: Axes) -> None:
    x, draws = np.linspace(0.45, 1, 150), stats.beta(14, 2.6)
    _density(ax, x, draws.pdf(x), COLORS[0])
    tail = np.linspace(0.45, draws.ppf(0.05), 60)
    ax.fill_between(tail, draws.pdf(tail), color=COLORS[1], lw=0)
    ax.vlines(tail[-1], 0, draws.pdf(x).max(), color=COLORS[1], lw=2)


def _intervals(ax: Axes) -> None:
    x, y = np.random.default_rng(2).exponential(size=(2, 30, 10))
    low, high = ssr.fit(stress=x, strength=y, model="exponential").confidence_interval(0.9)
    colors = np.where((low > 0.5) | (high < 0.5), COLORS[1], _PALE)
    ax.vlines(np.arange(30), low, high, colors=list(colors), lw=3, capstyle="round")
    ax.axhline(0.5, color=COLORS[0], lw=1.5)


def _stopping(ax: Axes) -> None:
    n = np.arange(1, 91)
    for x, y in np.random.default_rng(3).exponential([[0.3], [0.7]], (14, 2, n.size)):
        path = y.cumsum() / (x + y).cumsum()
        stop = np.argmax((n >= 5) & (n >= 2 * (1.96 * path * (1 - path) / 0.09) ** 2))
        ax.plot(n[: stop + 1], path[: stop + 1], color=_PALE, lw=1)
        ax.plot(n[stop], path[stop], "o", color=COLORS[0], ms=5, zorder=3)


def _records(ax: Axes) -> None:
    values = np.random.default_rng(1).gumbel(size=60) + np.arange(60) / 14
    best = np.maximum.accumulate(values)
    ax.plot(values, "o", color=_PALE, ms=3.5)
    ax.plot(best, color=STRESS, drawstyle="steps-post", lw=1.5)
    ax.plot(np.flatnonzero(values == best), values[values == best], "o", color=STRESS, ms=7)


def _ranked_sets(ax: Axes) -> None:
    sets = np.sort(np.random.default_rng(5).weibull(3, (5, 5)))
    for row, values in enumerate(sets):
        colors = [STRENGTH if rank == row else _PALE for rank in range(5)]
        ax.scatter(np.arange(5), np.full(5, -row), s=40 + 190 * values**2, c=colors)
    ax.margins(0.3, 0.13)


def _ceiling(ax: Axes) -> None:
    x = np.linspace(0, 1.9, 150)
    _density(ax, x, stats.nakagami.pdf(x, 1.5, scale=0.7), STRESS)
    x = np.linspace(0, 1.5, 80)
    _density(ax, np.append(x, 1.5), np.append(stats.powerlaw.pdf(x, 3, scale=1.5), 0), STRENGTH)


def _measurements(ax: Axes) -> None:
    for shift, (values, color) in enumerate(
        zip(ssr.datasets.jute().values(), (STRESS, STRENGTH), strict=True)
    ):
        x = np.log(np.sort(values)) + shift
        y = np.log(-np.log1p(-(np.arange(x.size) + 0.5) / x.size))
        ax.plot(x, np.polyval(np.polyfit(x, y, 1), x), color=color, lw=1.2)
        ax.plot(x, y, "o", color=color, mfc="none", ms=5)


def _target(ax: Axes) -> None:
    x = np.linspace(-2.2, 8, 150)
    for loads in 1, 5, 25:
        _density(ax, x, stats.gumbel_r.pdf(x, np.log(loads) / 1.5, 1 / 1.5), STRESS)
    ax.vlines(6.5, 0, 0.55, color=STRENGTH, lw=7)


def _tails(ax: Axes) -> None:
    x = np.linspace(0, 3.7, 80)
    for freedom, color in (3, COLORS[1]), (6, STRESS), (14, STRESS), (1000, STRESS):
        ax.plot(x, stats.t.logsf(x, freedom), color=color, lw=2)
    seen = np.linspace(0.5, 0.1, 7)
    ax.plot(stats.t.isf(seen, 6), np.log(seen), "o", color=GREY, ms=6)


def _study(ax: Axes) -> None:
    x = np.linspace(0, 4, 120)
    for shape, color in (1.6, GREY), (2.6, COLORS[1]), (4.5, STRENGTH):
        ax.plot(x, stats.weibull_min.pdf(x, shape, scale=0.6 + shape / 2.4), color=color, lw=2)
    ax.plot([0.7, 1.1, 1.6, 1.9, 2.3, 2.9], [-0.08] * 6, "x", color=STRESS, ms=7, mew=2)


_EMBLEMS: dict[str, Callable[[Axes], None]] = {
    "01-stress-and-strength": _interference,
    "02-a-first-bound": _lower_bound,
    "03-intervals": _intervals,
    "04-sequential": _stopping,
    "05-records": _records,
    "06-weibull-ranked-sets": _ranked_sets,
    "07-nakagami-power": _ceiling,
    "08-your-own-data": _measurements,
    "09-designing-for-a-target": _target,
    "10-when-the-assumptions-fail": _tails,
    "11-a-study-of-your-own": _study,
}


def _drawn(emblem: Callable[[Axes], None], size: tuple[float, float], top: float = 0.95) -> Figure:
    figure = Figure(figsize=size)
    ax = figure.add_axes((0.03, 0.04, 0.94, top - 0.04))
    ax.set_axis_off()
    emblem(ax)
    return figure


def write(folder: Path, title: str) -> None:
    """Write an emblem of each chapter, the PDF's cover, and the card that a shared link shows."""
    (folder / "chapters").mkdir(parents=True, exist_ok=True)
    for name, emblem in _EMBLEMS.items():
        _drawn(emblem, (3.4, 1.7)).savefig(folder / "chapters" / f"{name}.svg", transparent=True)
    _drawn(_interference, (6, 2.6)).savefig(folder / "cover.svg", transparent=True)
    card = _drawn(_interference, (8, 4.2), top=0.6)
    card.text(0.07, 0.81, title, family="STIXGeneral", weight="bold", size=40)
    card.text(0.07, 0.69, "Will it break, and how sure can you be?", size=17, color=GREY)
    card.savefig(folder / "card.png", dpi=150, facecolor="white")
