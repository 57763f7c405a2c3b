"""The one style of the book's figures."""

from contextlib import AbstractContextManager
from typing import Any

import matplotlib as mpl
from cycler import cycler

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
