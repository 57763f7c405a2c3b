"""Explorers: one declaration, with widgets under a kernel and plain inputs on the static site."""

import itertools
import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any, NamedTuple

import ipywidgets

from ssr.show import _image, _style
from ssr.show._controls import Control, Slider
from ssr.show._figure import blank, checked_alt
from ssr.show._text import emit, view

# The site draws every combination of the controls while it builds.
_MOST_FRAMES = 200


class Frame(NamedTuple):
    """What an explorer shows at one setting of its controls."""

    address: str
    caption: str
    html: str


@dataclass(frozen=True)
class Explorer:
    """A drawing function and its controls."""

    draw: Callable[..., str]
    alt: str
    panels: int
    controls: dict[str, Control]

    @property
    def start(self) -> tuple[int, ...]:
        """The position at which each control starts."""
        return tuple(control._start for control in self.controls.values())

    def frame(self, positions: Sequence[int], *, stored: bool = False) -> Frame:
        """Draw the figure with each control at the given position."""
        pairs = zip(self.controls.items(), positions, strict=True)
        values = {name: control._values[i] for (name, control), i in pairs}
        with _style.styled():
            figure, axes = blank(self.panels, steady=True)
            caption = self.draw(axes, **values)
            if not isinstance(caption, str):
                raise ValueError(f"draw returned {caption!r}. Return a sentence about the figure.")
            address = _image.source(figure, stored=stored)
        image = _image.element(figure, address, self.alt)
        return Frame(address, caption, f'{image}<p aria-live="polite">{escape(caption)}</p>')


def live(explorer: Explorer, first: Frame) -> ipywidgets.VBox:
    """Return widgets that draw the figure again whenever one of them moves."""
    inputs = []
    for control in explorer.controls.values():
        kind = ipywidgets.SelectionSlider if isinstance(control, Slider) else ipywidgets.Dropdown
        extra = {"continuous_update": False} if isinstance(control, Slider) else {}
        inputs.append(
            kind(
                options=control._texts,
                index=control._start,
                description=control._label,
                style={"description_width": "10em"},
                layout={"width": "32em", "max_width": "98%"},
                **extra,
            )
        )
    # Unlike an Image widget, an HTML widget can carry alt text.
    picture = ipywidgets.HTML(first.html, layout={"max_width": "48em"})

    def redraw(_: Any) -> None:
        try:
            picture.value = explorer.frame([widget.index for widget in inputs]).html
        except Exception as error:
            # Raised from here it would reach only the log, and leave the old figure standing.
            picture.value = f'<p role="alert">{escape(f"{type(error).__name__}: {error}")}</p>'

    for widget in inputs:
        widget.observe(redraw, "index")
    return ipywidgets.VBox([*inputs, picture])


def _input(control: Control) -> str:
    """Return a control as a labelled HTML input."""
    if isinstance(control, Slider):
        text = escape(control._texts[control._start])
        field = (
            f'<input type="range" min="0" max="{len(control._texts) - 1}" '
            f'value="{control._start}" aria-valuetext="{text}" '
            f'data-texts="{escape(json.dumps(control._texts))}">'
            f'<span class="ssr-value" aria-hidden="true">{text}</span>'
        )
    else:
        chosen = {control._start: " selected"}
        options = "".join(
            f'<option value="{i}"{chosen.get(i, "")}>{escape(text)}</option>'
            for i, text in enumerate(control._texts)
        )
        field = f'<select aria-label="{escape(control._label)}">{options}</select>'
    return f"<label><span>{escape(control._label)}</span>{field}</label>"


def static(explorer: Explorer, first: Frame) -> str:
    """Return plain inputs and the address of every frame. The site's script connects them."""
    controls = explorer.controls.values()
    frames = {}
    for positions in itertools.product(*(range(len(control._texts)) for control in controls)):
        frame = first if positions == explorer.start else explorer.frame(positions)
        frames[",".join(map(str, positions))] = frame.address, frame.caption
    return (
        f'<div class="ssr-explorer" data-frames="{escape(json.dumps(frames))}">'
        f"<fieldset disabled>{''.join(map(_input, controls))}</fieldset>"
        "<noscript><em>The controls need JavaScript.</em></noscript>"
        f"{first.html}</div>"
    )


def explore(draw: Callable[..., str], alt: str, *, panels: int = 1, **controls: Control) -> None:
    """Show a figure with controls.

    Under a kernel the controls are ipywidgets. On the static site they are plain inputs that
    switch between figures drawn during the build. A saved notebook keeps the first figure.

    Parameters
    ----------
    draw : callable
        Called as ``draw(ax, **values)``, with axes as from `figure` and one value for each
        control. It returns a sentence of plain text, which stands under the figure. It should give
        the same result every time, so seed any simulation inside it.
    alt : str
        What the figure shows, for readers who cannot see it.
    panels : int, default 1
        The number of stacked panels.
    **controls : Slider or Choice
        One for each argument of `draw`, with at most 200 combinations in all.

    Examples
    --------
    >>> from ssr import show
    >>> def draw(ax, slope):
    ...     ax.plot([0, 1], [0, slope])
    ...     return f"The slope is {slope}."
    >>> show.explore(draw, "A line.", slope=show.Slider("Slope", [1, 2, 3]))  # doctest: +ELLIPSIS
    {...The slope is 1...}
    """
    if not controls or not all(isinstance(control, Control) for control in controls.values()):
        raise ValueError(f"The controls are {controls}. Give one or more, each a Slider or Choice.")
    count = math.prod(len(control._texts) for control in controls.values())
    if count > _MOST_FRAMES:
        raise ValueError(
            f"The controls have {count} combinations, and the limit is {_MOST_FRAMES}. "
            "Give them fewer options."
        )
    explorer = Explorer(draw, checked_alt(alt), panels, controls)
    first = explorer.frame(explorer.start, stored=True)
    text = f"{alt} {first.caption}"
    if _image.building_site():
        emit(static(explorer, first), text)
        return
    settings = "; ".join(f"{c._label}: {c._texts[c._start]}" for c in controls.values())
    still = f"<p><em>Run the notebook to get the controls.</em> {escape(settings)}.</p>{first.html}"
    emit(still, text, **view(live(explorer, first)))
