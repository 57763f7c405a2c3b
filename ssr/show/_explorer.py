"""Explorers: one declaration, with widgets under a kernel and plain inputs on the static site."""

import contextlib
import functools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from html import escape
from numbers import Real
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import ipywidgets
from matplotlib.figure import Figure

from ssr._numerics.warning import collected
from ssr.show import _figures, _output
from ssr.show._controls import Control, Seed, Slider
from ssr.show._figures import blank, checked_alt
from ssr.show._output import emit, emit_live


def _names(code: CodeType) -> Iterator[str]:
    """Yield every name that some code, or a function inside it, may look up."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def snapshot(draw: Callable[..., str]) -> Callable[..., str]:
    """Return a copy of a function that reads the global variables as they are now.

    An explorer draws long after its cell has run. By then a student's answer may have given `z` a
    new value, and the figure would be wrong with no sign of it. The notebook's other functions
    that it calls are copied in the same way, whether they are cached or stand in a dictionary.
    """
    notebook: dict[str, Any] = getattr(draw, "__globals__", {})
    kept = {name: value for name, value in notebook.items() if name.startswith("__")}

    def copied(value: Any) -> Any:
        if type(value) is dict and any(map(callable, value.values())):
            return {key: copied(item) for key, item in value.items()}
        if getattr(value, "cache_parameters", None) and hasattr(value, "__wrapped__"):
            inner = copied(value.__wrapped__)
            cache = functools.lru_cache(**value.cache_parameters())
            return value if inner is value.__wrapped__ else cache(inner)
        if not isinstance(value, FunctionType) or value.__globals__ is not notebook:
            return value
        for name in _names(value.__code__):
            if name in notebook and name not in kept:
                # The first line keeps a function that calls itself from being copied for ever.
                kept[name] = None
                kept[name] = copied(notebook[name])
        copy = FunctionType(value.__code__, kept, None, value.__defaults__, value.__closure__)
        copy.__kwdefaults__ = value.__kwdefaults__
        return copy

    return copied(draw)


class Frame(NamedTuple):
    """A figure, its address, the sentence about it, and the last two as HTML."""

    figure: Figure
    address: str
    sentence: str
    html: str


@dataclass(frozen=True)
class Explorer:
    """A drawing function and its controls."""

    draw: Callable[..., str]
    alt: str
    panels: int
    controls: dict[str, Control]
    seeds: dict[str, Seed]

    def frame(self, texts: Mapping[str, str], *, again: int = 0, stored: bool = False) -> Frame:
        """Draw with the named controls at the given texts, and the rest at their starts."""
        values = {name: c._offered[texts.get(name, c._start)] for name, c in self.controls.items()}
        values |= {name: seed._first + again for name, seed in self.seeds.items()}
        with _figures.styled():
            figure, axes = blank(self.panels, steady=True)
            sentence = self.draw(axes, **values)
            if not isinstance(sentence, str):
                raise ValueError(f"draw returned {sentence!r}. Return a sentence about the figure.")
            address = _figures.image_address(figure, stored=stored)
        image = _figures.image_element(figure, address, self.alt)
        html = f'{image}<p aria-live="polite">{escape(sentence)}</p>'
        return Frame(figure, address, sentence, html)


def starts(controls: Iterable[Control]) -> str:
    """Say where some controls start."""
    return "; ".join(f"{control._label}: {control._start}" for control in controls)


def _input(control: Control, *, slow: bool) -> Any:
    shared = {
        "options": list(control._offered),
        "value": control._start,
        "description": control._label,
        "style": {"description_width": "13em"},
        "layout": {"width": "36em", "max_width": "98%"},
    }
    if len(control._offered) == 2:
        shared["style"] = {"description_width": "13em", "button_width": "auto"}
        return ipywidgets.ToggleButtons(**shared)
    if isinstance(control, Slider):
        # The browser holds further moves back while the kernel draws, so none pile up.
        return ipywidgets.SelectionSlider(**shared, continuous_update=not slow, readout=False)
    return ipywidgets.Dropdown(**shared)


def _with_box(slider: ipywidgets.SelectionSlider, control: Control) -> ipywidgets.HBox:
    """Put beside a slider a box that shows its value, and moves it to the nearest to one typed."""
    box = ipywidgets.Text(slider.value, continuous_update=False, tooltip=f"Type: {control._label}")
    box.layout.width = "7em"
    numbers: dict[str, Any] = {t: v for t, v in control._offered.items() if isinstance(v, Real)}

    def typed(_: Any) -> None:
        if box.value in control._offered:
            slider.value = box.value
        else:
            with contextlib.suppress(ValueError, ZeroDivisionError):
                wanted = Fraction(box.value)
                slider.value = min(numbers, key=lambda text: abs(numbers[text] - wanted))
        box.value = slider.value

    box.observe(typed, "value")
    ipywidgets.dlink((slider, "value"), (box, "value"))
    return ipywidgets.HBox([slider, box])


class Live:
    """An explorer's widgets. A quick one redraws at each move, and a `slow` one waits for Run."""

    def __init__(self, explorer: Explorer, first: Frame, caption: str, *, slow: bool) -> None:
        self.explorer, self.draws = explorer, 0
        self.inputs = {name: _input(c, slow=slow) for name, c in explorer.controls.items()}
        self.run = ipywidgets.Button(description="Run", button_style="primary")
        self.again = ipywidgets.Button(description="Draw again")
        self.buttons = [self.run] if slow else []
        if explorer.seeds:
            self.buttons.append(self.again)
        self.bar = ipywidgets.IntProgress(layout={"display": "none"})
        self.status = ipywidgets.Label()
        # Unlike an Image widget, an HTML widget can carry alt text.
        self.picture = ipywidgets.HTML(layout={"max_width": "48em"})
        self.shown = self.picture.value = first.html

        for widget in self.inputs.values():
            widget.observe(self._wait if slow else self._redraw, "value")
        self.run.on_click(self._press)
        self.again.on_click(self._press)
        parts = [
            _with_box(widget, explorer.controls[name])
            if isinstance(widget, ipywidgets.SelectionSlider)
            else widget
            for name, widget in self.inputs.items()
        ]
        if self.buttons:
            parts.append(ipywidgets.HBox([*self.buttons, self.bar, self.status]))
        parts.append(self.picture)
        if caption:
            parts.append(ipywidgets.HTML(f"<em>{escape(caption)}</em>", layout=self.picture.layout))
        self.box = ipywidgets.VBox(parts)

    def _wait(self, _: Any) -> None:
        self.status.value = "The figure is for earlier settings. Press Run."
        self.picture.value = f'<div style="opacity:0.35">{self.shown}</div>'

    def _press(self, button: Any) -> None:
        if button is self.again:
            self.draws += 1
        self.status.value = "Working…"
        for each in self.buttons:
            each.disabled = True
        try:
            self._redraw(None)
        finally:
            for each in self.buttons:
                each.disabled = False

    def _redraw(self, _: Any) -> None:
        texts = {name: widget.value for name, widget in self.inputs.items()}
        # From here, an error or a warning would reach only the log, and leave a figure unqualified.
        try:
            with _output.reported_to(self.bar), collected() as doubts:
                html = self.explorer.frame(texts, again=self.draws).html
            alerts = [f"Warning: {doubt}" for doubt in dict.fromkeys(doubts)]
        except KeyboardInterrupt:
            html, alerts = "", ["The run was stopped."]
        except Exception as error:
            html, alerts = "", [f"{type(error).__name__}: {error}"]
        self.shown = html + "".join(f'<p role="alert">{escape(alert)}</p>' for alert in alerts)
        self.picture.value = self.shown
        self.status.value = f"Draw {self.draws + 1}" if self.draws else ""


# The site draws every combination of the controls' stops while it builds.
_MOST_FRAMES = 200
#: The site's build puts here its own way to show an explorer, which needs no kernel.
for_the_site: Callable[[Explorer, Frame], str] | None = None


def explore(
    draw: Callable[..., str],
    alt: str,
    *,
    panels: int = 1,
    caption: str | Control = "",
    slow: bool | Control = False,
    **controls: Control | Seed,
) -> None:
    """Show a figure with controls.

    Under a kernel the controls are ipywidgets, and each move calls `draw`. On the static site they
    are plain inputs that switch between figures drawn during the build. A saved notebook keeps the
    first figure.

    Parameters
    ----------
    draw : callable
        Called as ``draw(ax, **values)``, with axes as from `figure` and one value for each
        control. It returns a sentence of plain text, which stands under the figure. The same
        values should give the same result, so a simulation takes its seed from a `Seed`. It
        always sees the notebook's variables as they were when `explore` was called.
    alt : str
        What the figure shows, for readers who cannot see it.
    panels : int, default 1
        The number of stacked panels.
    caption : str, optional
        What the explorer shows across its settings, as plain text.
    slow : bool, default False
        Whether to wait for a Run button in a live notebook. A `progress` bar in `draw` appears
        beside the button.
    **controls : Slider, Choice or Seed
        One for each argument of `draw`. Their stops may have at most 200 combinations.

    Examples
    --------
    >>> import numpy as np
    >>> from ssr import show
    >>> def draw(ax, n, seed):
    ...     ax.hist(np.random.default_rng(seed).normal(size=n))
    ...     return f"These are {n} values."
    >>> size = show.Slider("Size", [10, 30, 100], live=range(2, 501))
    >>> show.explore(draw, "A histogram.", n=size, seed=show.Seed(1))  # doctest: +ELLIPSIS
    {...These are 10 values...}
    """
    # An argument of `draw` may have the name of one of these two options.
    if isinstance(caption, Control):
        controls["caption"], caption = caption, ""
    if isinstance(slow, Control):
        controls["slow"], slow = slow, False
    inputs = {name: each for name, each in controls.items() if isinstance(each, Control)}
    seeds = {name: each for name, each in controls.items() if isinstance(each, Seed)}
    if not controls or len(inputs) + len(seeds) < len(controls):
        raise ValueError(
            f"The controls are {controls}. Give one or more, each a Slider or Choice or a Seed."
        )
    count = math.prod(len(control._stops) for control in inputs.values())
    if count > _MOST_FRAMES:
        raise ValueError(
            f"The controls have {count} combinations, and the limit is {_MOST_FRAMES}. "
            "Give them fewer options, and offer the rest through live=."
        )
    explorer = Explorer(snapshot(draw), checked_alt(alt), panels, inputs, seeds)
    first = explorer.frame({}, stored=True)
    text = f"{alt} {first.sentence}"
    if for_the_site is not None:
        emit(_figures.captioned(for_the_site(explorer, first), caption), text)
        return
    settings = f" {escape(starts(inputs.values()))}." if inputs else ""
    still = f"<p><em>Run the notebook to get the controls.</em>{settings}</p>{first.html}"
    widgets = Live(explorer, first, caption, slow=slow)
    emit_live(_figures.captioned(still, caption), text, widgets.box)
