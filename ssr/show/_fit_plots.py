"""Pictures of a fit beside its data."""

import numpy as np
from matplotlib.axes import Axes

from ssr import checks
from ssr._data.sample import SIDES
from ssr._fitting.result import Fit
from ssr.show import _image, _style
from ssr.show._figure import blank

_COLORS = dict(zip(SIDES, (_style.STRESS, _style.STRENGTH), strict=True))
# A plot of more points than this shows evenly spaced ones, and both ends.
_MOST_POINTS = 400


def probability_plot(ax: Axes, fit: Fit) -> None:
    """Plot each side's measurements against the quantiles of its fitted distribution.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    fit : Fit
        A parametric fit to one pair of samples. If it is right, the points follow the diagonal.

    Examples
    --------
    >>> import ssr
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().subplots()
    >>> ssr.show.probability_plot(ax, ssr.fit(**ssr.datasets.jute(), model="weibull"))
    >>> ax.get_ylabel()
    'measured'
    """
    for (side, (expected, measured)), marker in zip(
        checks.probability_points(fit).items(), "os", strict=True
    ):
        shown = np.unique(np.linspace(0, measured.size - 1, _MOST_POINTS).round().astype(int))
        ax.plot(
            expected[shown], measured[shown], marker, color=_COLORS[side], mfc="none", label=side
        )
    ax.axline((measured[0], measured[0]), slope=1, color=_style.GREY, ls=":")
    ax.legend(labelcolor="linecolor", loc="lower right")
    ax.set(xlabel="expected under the model", ylabel="measured")


def picture(fit: Fit) -> str:
    """Return, as HTML, the two distributions, and a probability plot if there is a model."""
    parametric = fit.n_parameters > 0
    with _style.styled():
        figure, axes = blank(2 if parametric else 1)
        top = axes[0] if parametric else axes
        pooled = np.concatenate([s.values for s in fit.samples.values()])
        edges = np.histogram_bin_edges(pooled, "sturges")
        for side, sample in fit.samples.items():
            plain = sample.scheme == "simple"
            if plain:
                top.hist(
                    sample.values, edges, density=True, color=_COLORS[side], alpha=0.3, label=side
                )
            if parametric:
                x = np.linspace(edges[0], edges[-1], 200)
                top.plot(
                    x, getattr(fit, side).pdf(x), color=_COLORS[side], label=None if plain else side
                )
        top.legend()
        top.set(xlabel="measurement", ylabel="density")
        alt = "The distributions of stress and strength."
        if parametric:
            probability_plot(axes[1], fit)
            alt = "The fitted densities of stress and strength, and a probability plot."
        return _image.element(figure, _image.source(figure), alt)
