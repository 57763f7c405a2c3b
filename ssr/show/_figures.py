"""Figures in the book's style, and how they become images in a notebook or on the site."""

import base64
import hashlib
import io
import itertools
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from html import escape
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from PIL import Image
from scipy import optimize

from ssr import arguments
from ssr.show._output import SITE, building_site, emit

#: The colour of stress. It and `STRENGTH` are from Okabe and Ito's colour-blind-safe palette.
STRESS = "#D55E00"
#: The colour of strength.
STRENGTH = "#0072B2"
#: Colours for methods and rules, after Paul Tol's muted palette, darkened to serve for text.
COLORS = ("#332288", "#AA4499", "#117733", "#997700", "#2299AA", "#222222")
#: The colour of reference lines.
GREY = "#666666"

# Inches. At this width, 11-point text is still legible when a phone shrinks the figure.
WIDTH = 5.2
FIRST_PANEL = 3.2
FURTHER_PANEL = 2.2

_SETTINGS: dict[Any, Any] = {
    # An opaque white ground keeps a figure legible in any viewer. The dark site inverts it.
    "figure.facecolor": "white",
    "figure.constrained_layout.h_pad": 0.07,
    "figure.constrained_layout.w_pad": 0.07,
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    # Left to find the height itself, Matplotlib takes a fifth longer over a frame.
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.prop_cycle": cycler(color=COLORS),
    "lines.linewidth": 1.8,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    # Equal figures get equal SVG text, and so share one file on the site.
    "svg.hashsalt": "ssr",
}


def styled() -> AbstractContextManager[None]:
    """Apply the style for the length of a block, and leave the user's own settings alone."""
    return mpl.rc_context(_SETTINGS)


# Turning a figure into an image element, in a notebook or on the site.

_FOLDER = "_figures"
_PIXELS_PER_INCH = 110


def _svg(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="svg", metadata={"Date": None})
    return buffer.getvalue()


def _png(figure: Figure) -> bytes:
    figure.set_dpi(1.5 * _PIXELS_PER_INCH)
    canvas, buffer = FigureCanvasAgg(figure), io.BytesIO()
    canvas.draw()
    pixels = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    # A palette makes the picture about a third of the size, which keeps notebooks small.
    pixels.quantize(128, Image.Quantize.MAXCOVERAGE).save(buffer, "png")
    return buffer.getvalue()


def image_address(figure: Figure, *, stored: bool = True) -> str:
    """Render a figure and return its address: a file on the site, and the data itself elsewhere.

    A figure that is `stored` in a notebook is a PNG, which is small and which viewers show without
    trusting the notebook. Any other is an SVG, which is quicker to draw.
    """
    if building_site():
        data = _svg(figure)
        name = f"{_FOLDER}/{hashlib.sha256(data).hexdigest()[:16]}.svg"
        path = Path(os.environ[SITE], name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        return f"../{name}"
    kind, data = ("png", _png(figure)) if stored else ("svg+xml", _svg(figure))
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"


def image_element(figure: Figure, address: str, alt: str) -> str:
    """Return an image element that holds its place while it loads and shrinks to fit."""
    width, height = (round(inches * _PIXELS_PER_INCH) for inches in figure.get_size_inches())
    return (
        f'<img class="ssr-figure" src="{address}" alt="{escape(alt)}" width="{width}" '
        f'height="{height}" style="max-width:100%;height:auto">'
    )


def captioned(html: str, caption: str) -> str:
    """Put a caption under a figure, if it has one. The site adds a number."""
    if not caption:
        return html
    words = f'<figcaption class="mathjax_ignore"><em>{escape(caption)}</em></figcaption>'
    return f'<figure class="ssr-captioned" style="margin:0">{html}{words}</figure>'


def blank(panels: int, *, steady: bool = False) -> tuple[Figure, Any]:
    """Return a figure that pyplot does not know of, and its axes. Call it inside `styled`.

    A `steady` figure has fixed margins, so its axes stay put from one frame of an explorer to the
    next. It also draws in half the time.
    """
    height = FIRST_PANEL + FURTHER_PANEL * (arguments.whole("panels", panels, 1) - 1)
    result = Figure(figsize=(WIDTH, height), layout=None if steady else "constrained")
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
    with styled():
        drawing, axes = blank(panels)
        yield axes
        image = image_element(drawing, image_address(drawing), alt)
        emit(captioned(image, caption), alt)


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
    colors = dict(zip(frame, itertools.cycle(COLORS)))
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
