"""Figures in the book's style."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from scipy import optimize

from ssr._numerics import arguments
from ssr.show import _image, _style
from ssr.show._text import emit


def blank(panels: int, *, steady: bool = False) -> tuple[Figure, Any]:
    """Return a figure that pyplot does not know of, and its axes. Call it inside `styled`.

    A `steady` figure has fixed margins, so its axes stay put from one frame of an explorer to the
    next. It also draws in half the time.
    """
    height = _style.FIRST_PANEL + _style.FURTHER_PANEL * (arguments.whole("panels", panels, 1) - 1)
    result = Figure(figsize=(_style.WIDTH, height), layout=None if steady else "constrained")
    margins = {"left": 0.15, "right": 0.96, "bottom": 0.55 / height, "top": 1 - 0.32 / height}
    return result, result.subplots(panels, gridspec_kw=margins | {"hspace": 0.45} if steady else {})


def checked_alt(alt: str) -> str:
    """Return a description that is not empty."""
    if not isinstance(alt, str) or not alt.strip():
        raise ValueError(f"alt is {alt!r}. Describe the figure for readers who cannot see it.")
    return alt


@contextmanager
def figure(alt: str, *, panels: int = 1, caption: str = "") -> Iterator[Any]:
    """Give a block Matplotlib axes in the book's style, and show the figure when the block ends.

    Parameters
    ----------
    alt : str
        What the figure shows, for readers who cannot see it.
    panels : int, default 1
        The number of panels. They are stacked, so that they stay legible on a phone.
    caption : str, optional
        What the figure finds, as plain text to stand under it.

    Yields
    ------
    matplotlib.axes.Axes or ndarray of them
        One for each panel.

    Examples
    --------
    >>> from ssr import show
    >>> with show.figure("A rising line.") as ax:  # doctest: +ELLIPSIS
    ...     show.line(ax, [0, 1], [0, 1], "strength", color=show.STRENGTH)
    {...alt="A rising line."...}
    """
    checked_alt(alt)
    with _style.styled():
        drawing, axes = blank(panels)
        yield axes
        image = _image.element(drawing, _image.source(drawing), alt)
        emit(_image.captioned(image, caption), alt)


def line(
    ax: Axes,
    x: ArrayLike,
    y: ArrayLike,
    label: str,
    *,
    at: float | None = None,
    side: str = "above",
    **style: Any,
) -> None:
    """Draw a line and write its name beside it, in its colour.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    x, y : array_like
        The points, with `x` rising. A single `y` draws a level line.
    label : str
        The name. Matplotlib reads text between dollar signs as mathematics.
    at : float, optional
        The x at which the name stands. By default, the middle point.
    side : str, default "above"
        ``"above"``, ``"below"``, ``"left"``, ``"right"``, or two, such as ``"above left"``.
    **style
        Passed to Matplotlib's ``plot``.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from ssr import show
    >>> ax = Figure().subplots()
    >>> show.line(ax, [0, 1], 0.95, "nominal", at=0.2, side="below")
    >>> ax.texts[0].get_text()
    'nominal'
    """
    words = side.split()
    if not words or not set(words) <= {"above", "below", "left", "right"}:
        raise ValueError(
            f"side={side!r} is unknown. Use above, below, left, right, or two of them."
        )
    xs, ys = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
    (drawn,) = ax.plot(xs, ys, **style)
    at = float(np.median(xs)) if at is None else at
    across, up = ("right" in words) - ("left" in words), ("above" in words) - ("below" in words)
    ax.annotate(
        label,
        (at, float(np.interp(at, xs, ys))),
        xytext=(4 * across, 4 * up),
        textcoords="offset points",
        ha=("center", "left", "right")[across],
        va=("center", "bottom", "top")[up],
        color=drawn.get_color(),
        annotation_clip=False,
    )


def lines(ax: Axes, frame: pd.DataFrame, **style: Any) -> None:
    """Draw each column of a table against its index, and name the lines at their right ends.

    Names that would overlap are moved apart. Call this after anything else that sets the y limits.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    frame : pandas.DataFrame
        A column for each line. They take `COLORS` in order.
    **style
        Passed to Matplotlib's ``plot``.

    Examples
    --------
    >>> import pandas as pd
    >>> from matplotlib.figure import Figure
    >>> from ssr import show
    >>> ax = Figure().subplots()
    >>> show.lines(ax, pd.DataFrame({"up": [0, 1], "down": [1, 0]}))
    >>> [text.get_text() for text in ax.texts]
    ['down', 'up']
    """
    colors = dict(zip(frame, itertools.cycle(_style.COLORS)))
    for name, color in colors.items():
        ax.plot(frame.index, frame[name], color=color, **style)
    ends = frame.iloc[-1].sort_values(kind="stable")
    ax.autoscale_view()
    points = np.column_stack([np.full(len(ends), frame.index[-1]), ends])
    heights = (ax.transData - ax.transAxes).transform(points)[:, 1]
    # The nearest heights that are a line of text apart are an isotonic regression.
    spacing = np.arange(len(ends)) * 0.16 * ax.figure.dpi / ax.bbox.height
    lowest = optimize.isotonic_regression(heights - spacing).x
    for name, point, height in zip(
        ends.index, points, np.clip(lowest, 0.04, 1 - spacing[-1]) + spacing, strict=True
    ):
        ax.annotate(
            str(name),
            point,
            xytext=(1.02, height),
            textcoords="axes fraction",
            va="center",
            color=colors[name],
            fontsize="small",
            arrowprops={"arrowstyle": "-", "color": colors[name], "lw": 0.5, "relpos": (0, 0.5)},
        )
