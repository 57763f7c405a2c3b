"""Pictures of a fit beside its data."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from scipy import special

from ssr.checks._residuals import is_checkable, points, unwrapped
from ssr.data.known import adapt
from ssr.data.sample import SIDES, Sample
from ssr.numerics import Floats, Ints
from ssr.result import Fit, system_of
from ssr.show import _figures
from ssr.show._figures import blank

_COLORS = {"stress": _figures.STRESS, "strength": _figures.STRENGTH, "margin": _figures.COLORS[0]}
# A plot of more points than this shows evenly spaced ones, and both ends.
_MOST_POINTS = 400
# The shares that may be marked on probability paper, the most wanted first.
_MARKS = 0.5, 0.1, 0.9, 0.01, 0.99, 1e-3, 0.999, 1e-4, 1e-5, 1e-6, 0.25, 0.75


def _shown(count: int) -> Ints:
    return np.unique(np.linspace(0, count - 1, min(count, _MOST_POINTS)).round().astype(np.int64))


def _mark_shares(ax: Axes, height: Callable[[Any], Floats]) -> None:
    """Label the vertical axis with as many round shares as have room."""
    low, high = ax.get_ylim()
    marks: dict[float, str] = {}
    for share in _MARKS:
        y = float(height(share))
        if low <= y <= high and all(abs(y - other) > 0.11 * (high - low) for other in marks):
            marks[y] = f"{100 * share:g}%"
    ax.set_yticks(list(marks), list(marks.values()))


def paper(ax: Axes, name: str, distribution: Any, sample: Sample) -> None:
    """Plot a sample on the paper on which its fitted distribution is a straight line.

    The band holds each point 19 times in 20 for a distribution that is known in advance. A fitted
    one follows its own points, which therefore leave the band far more seldom.
    """
    measured, share, size = points(distribution, sample)
    shown, color = _shown(measured.size), _COLORS[name]
    measured, share, size = measured[shown], share[shown], size[shown]
    positive = distribution.support()[0] == 0 and (measured > 0).all()

    def height(shares: Any) -> Floats:
        return np.log(distribution.ppf(shares)) if positive else distribution.ppf(shares)

    left, right = (
        distribution.ppf(special.betaincinv(size * share + 0.5, size * (1 - share) + 0.5, level))
        for level in (0.025, 0.975)
    )
    ax.fill_betweenx(height(share), left, right, color=color, alpha=0.15, lw=0)
    ax.plot(distribution.ppf(share), height(share), color=color, lw=1)
    ax.plot(measured, height(share), "o", color=color, mfc="none")
    ax.set(xlabel=name, ylabel="share below", xscale="log" if positive else "linear")
    low, high = ax.get_xlim()
    if not positive:
        ax.locator_params("x", nbins=4)
    if positive and high < 30 * low:
        steps = ticker.MaxNLocator(4) if high < 4 * low else ticker.LogLocator(subs=(1, 2, 5))
        ax.xaxis.set(major_locator=steps, minor_locator=ticker.NullLocator())
        ax.xaxis.set_major_formatter(ticker.FuncFormatter(lambda x, _: f"{x:.7g}"))
    _mark_shares(ax, height)


def _overview(ax: Axes, fit: Fit, names: dict[str, str]) -> None:
    """Draw the data and the distributions of both sides, on one axis."""
    known = {side: getattr(fit, side) for side in SIDES if side not in fit.samples}
    spans = [sample.values for sample in fit.samples.values()]
    edges = np.histogram_bin_edges(np.concatenate(spans), "sturges")
    curves, paired = {}, "margin" in names.values()
    for side in SIDES:
        if isinstance(value := known.get(side), float):
            ax.axvline(value, color=_COLORS[side], label=None if paired else side)
        elif side in known or fit.n_parameters:
            curves[side] = adapt(side, getattr(fit, side))
    spans += [curves[side].ppf(np.array([0.005, 0.995])) for side in known if side in curves]
    spans += [np.array([value]) for value in known.values() if isinstance(value, float)]
    low, high = min(map(np.min, spans)), max(map(np.max, spans))
    x = low + (high - low) * np.linspace(-0.1, 1.1, 400)
    for side in SIDES:
        name, sample = names.get(side, side), fit.samples.get(side)
        label: str | None = name
        if sample is not None and sample.scheme in ("simple", "batched"):
            style: dict[str, Any] = {"color": _COLORS[name], "alpha": 0.3, "label": label}
            ax.hist(sample.values, edges.tolist(), density=True, **style)
            label = None
        if side in curves:
            ax.plot(x, curves[side].pdf(x), color=_COLORS[name], label=label)
    system = system_of(fit)
    for side in filter(system.label, curves):
        label = f"largest of {fit.n_loads:,.15g}" if side == "stress" else system.label(side)
        deciding = curves[side].ordered(system.order(side))
        ax.plot(x, deciding.pdf(x), "--", color=_COLORS[side], label=label)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0, handlelength=1.2)
    ax.set(
        xlabel="margin" if paired else "measurement", ylabel="density", ylim=(0, None), yticks=[]
    )
    ax.locator_params("x", nbins=4)


def picture(fit: Fit) -> str:
    """Return, as HTML, the two sides together, and a probability plot of each that has a model."""
    fit, names = unwrapped(fit)
    modelled = fit.samples if is_checkable(fit) else {}
    if not modelled and any(sample.scheme != "simple" for sample in fit.samples.values()):
        return ""
    with _figures.styled(), np.errstate(all="ignore"):
        figure, axes = blank(1 + len(modelled))
        top, *others = np.atleast_1d(axes)
        _overview(top, fit, names)
        for ax, (side, sample) in zip(others, modelled.items(), strict=True):
            paper(ax, names[side], getattr(fit, side), sample)
        alt = "The distributions of stress and strength."
        if others:
            others[0].set_title("If the model fits, the points keep to the band.")
            alt += " Below them is a probability plot of each measured side, with a band."
        caption = "A point outside the band counts against the family." if others else ""
        return _figures.captioned(
            _figures.image_element(figure, _figures.image_address(figure), alt), caption
        )
