"""Turning a figure into an image element, in a notebook or on the site."""

import base64
import hashlib
import io
import os
from html import escape
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

# The site's build sets this to its output folder. Chapters lie one level below that folder.
_SITE = "SSR_SITE"
_FOLDER = "_figures"
_PIXELS_PER_INCH = 110


def building_site() -> bool:
    """Say whether this kernel is producing the static site."""
    return bool(os.environ.get(_SITE))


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


def source(figure: Figure, *, stored: bool = True) -> str:
    """Render a figure and return its address: a file on the site, and the data itself elsewhere.

    A figure that is `stored` in a notebook is a PNG, which is small and which viewers show without
    trusting the notebook. Any other is an SVG, which is quicker to draw.
    """
    if building_site():
        data = _svg(figure)
        name = f"{_FOLDER}/{hashlib.sha256(data).hexdigest()[:16]}.svg"
        path = Path(os.environ[_SITE], name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        return f"../{name}"
    kind, data = ("png", _png(figure)) if stored else ("svg+xml", _svg(figure))
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"


def element(figure: Figure, address: str, alt: str) -> str:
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
