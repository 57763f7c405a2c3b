"""What must not happen in any of an explorer's frames on the site."""

import itertools
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox

from ssr._numerics.arrays import Floats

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


def find(figure: Figure, first: Figure) -> Iterator[str]:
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
