"""An explorer on the site: plain inputs, and a figure for each setting, drawn in advance."""

import itertools
import json
import warnings
from collections.abc import Iterator
from html import escape

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox

from ssr.numerics import Floats
from ssr.show import _explorer
from ssr.show._explorer import Control, Explorer, Frame, Slider, starts

# In pixels. The box of a text is a little larger than its letters.
_SLACK = 2


def _boxes(ax: Axes) -> Iterator[tuple[str, Bbox]]:
    renderer = RendererAgg(1, 1, ax.figure.dpi)
    for text in ax.get_children():
        if isinstance(text, Text) and text.get_text() and text.get_visible():
            if isinstance(text, Annotation):
                text.update_positions(renderer)
            # An annotation's own box would include its arrow.
            yield text.get_text(), Text.get_window_extent(text, renderer).padded(-_SLACK)


def _drawn(ax: Axes) -> Iterator[Floats]:
    """Yield the points of each line, bar and patch, in pixels."""
    for line in ax.lines:
        if line.get_transform() == ax.transData:
            yield ax.transData.transform(line.get_xydata())
    for patch in ax.patches:
        yield patch.get_transform().transform(patch.get_path().vertices)
    for group in ax.collections:
        if isinstance(group, PathCollection):
            yield group.get_offset_transform().transform(np.asarray(group.get_offsets()))
        else:
            yield from (group.get_transform().transform(p.vertices) for p in group.get_paths())


def _faults(figure: Figure, first: Figure) -> Iterator[str]:
    """Yield each fault of a frame: axes unlike those of the `first`, or something cut off."""
    for ax, model in zip(figure.axes, first.axes, strict=False):
        if not np.allclose(ax.viewLim, model.viewLim, atol=0):
            yield "The axes move"
        boxes = list(_boxes(ax))
        for text, box in boxes:
            if figure.bbox.count_contains(box.corners()) < 4:
                yield f"The text {text!r} is cut off"
        for (one, box), (other, beside) in itertools.combinations(boxes, 2):
            if box.overlaps(beside):
                yield f"The texts {one!r} and {other!r} overlap"
        # A curve may run off the side, as a density's tail does, but must not lose its peak.
        for across, up in (points.T for points in _drawn(ax)):
            within = (across >= ax.bbox.x0) & (across <= ax.bbox.x1)
            if np.any(within & ((up > ax.bbox.y1 + _SLACK) | (up < ax.bbox.y0 - _SLACK))):
                yield "Something runs off the top or the foot of the axes"


# An explorer on the site: plain inputs, and a figure for each setting, drawn in advance.


def _field(control: Control) -> str:
    """Return a toggle, a slider or a menu, whose value is a position among the stops."""
    label, texts = escape(control._label), [escape(text) for text in control._stops]
    start = list(control._stops).index(control._start)
    if len(texts) == 2:
        buttons = "".join(
            f'<button type="button" value="{i}" aria-pressed="{str(i == start).lower()}">'
            f"{text}</button>"
            for i, text in enumerate(texts)
        )
        return f'<span class="ssr-toggle" role="group" aria-label="{label}">{buttons}</span>'
    if isinstance(control, Slider):
        ticks = "".join(f'<i data-text="{text}"></i>' for text in texts)
        return (
            f'<span class="ssr-track"><input type="range" min="0" max="{len(texts) - 1}" '
            f'value="{start}" aria-label="{label}" aria-valuetext="{texts[start]}">'
            f'<span class="ssr-ticks" aria-hidden="true">{ticks}</span></span>'
            f'<span class="ssr-value" aria-hidden="true">{texts[start]}</span>'
        )
    options = "".join(
        f'<option value="{i}"{" selected" if i == start else ""}>{text}</option>'
        for i, text in enumerate(texts)
    )
    return f'<select aria-label="{label}">{options}</select>'


def _note(explorer: Explorer) -> str:
    """Say what is stored, and what only a kernel can change."""
    fixed = starts(control for control in explorer.controls.values() if len(control._stops) == 1)
    words = []
    if explorer.seeds:
        words.append("Simulated when the book was built.")
    if fixed:
        words.append(f"{fixed}.")
    if not words:
        return ""
    verbs = [verb for verb, can in (("change that", fixed), ("draw again", explorer.seeds)) if can]
    return (
        f'<p class="ssr-note">{escape(" ".join(words))} To {" or ".join(verbs)}, '
        '<span class="ssr-run">run the notebook</span>.</p>'
    )


def static(explorer: Explorer, first: Frame) -> str:
    """Return plain inputs and the address of every frame. The site's script connects them."""
    free = {name: c for name, c in explorer.controls.items() if len(c._stops) > 1}
    frames = {}
    faults: dict[str, dict[str, str]] = {}
    for setting in itertools.product(*(enumerate(c._stops) for c in free.values())):
        texts = {name: text for name, (_, text) in zip(free, setting, strict=True)}
        at_start = all(texts[name] == control._start for name, control in free.items())
        frame = first if at_start else explorer.frame(texts)
        frames[",".join(str(position) for position, _ in setting)] = frame.address, frame.sentence
        faults |= dict.fromkeys(_faults(frame.figure, first.figure), texts)
    for fault, texts in faults.items():
        warnings.warn(f"{fault}, at {texts}.", stacklevel=3)
    rows = "".join(
        f'<div class="ssr-control"><span>{escape(control._label)}</span>{_field(control)}</div>'
        for control in free.values()
    )
    inputs = (
        f"<fieldset disabled>{rows}</fieldset><noscript>The controls need JavaScript.</noscript>"
    )
    return (
        f'<div class="ssr-explorer" data-frames="{escape(json.dumps(frames))}">'
        f"{inputs if free else ''}{first.html}{_note(explorer)}</div>"
    )


def install() -> None:
    """Make `show.explore` draw for the site, in the kernel that calls this."""
    _explorer.for_the_site = static
