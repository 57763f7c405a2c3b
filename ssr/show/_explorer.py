"""Explorers: one declaration, with widgets under a kernel and plain inputs on the static site."""

import functools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from html import escape
from numbers import Real
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import ipywidgets
from matplotlib.figure import Figure

from ssr import arguments
from ssr.show import _figures, _output
from ssr.show._figures import blank, checked_alt
from ssr.show._output import emit, emit_live
from ssr.warning import collected

Options = Iterable[Any] | Mapping[str, Any]


def _named(options: Options) -> list[tuple[str, Any]]:
    """Pair each value with the text that the reader sees."""
    if isinstance(options, Mapping):
        return [(str(text), value) for text, value in options.items()]
    return [(f"{v:g}" if isinstance(v, float) else str(v), v) for v in options]


class Control:
    """A labelled choice among values. The site draws its stops ahead, and a kernel offers more."""

    def __init__(
        self, label: str, options: Options, *, value: Any = None, live: Options = ()
    ) -> None:
        stops = _named(options)
        texts, values = [text for text, _ in stops], [v for _, v in stops]
        offered = self._merged(label, stops, _named(live))
        if not label.strip():
            raise ValueError("label is empty. Say what the control changes.")
        if not stops or len(offered) < 2 or len(set(texts)) < len(texts):
            raise ValueError(f"options of {label!r} are {texts}. Give two or more, all different.")
        if value is not None and value not in values:
            raise ValueError(f"value={value!r} is not an option of {label!r}. Choose from {texts}.")
        self._label, self._stops, self._offered = label, dict(stops), offered
        self._start = texts[0 if value is None else values.index(value)]

    @staticmethod
    def _merged(
        label: str, stops: list[tuple[str, Any]], further: list[tuple[str, Any]]
    ) -> dict[str, Any]:
        """Return all that a kernel offers, by its text."""
        return dict(stops) | {text: v for text, v in further if text not in dict(stops)}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._label!r}: {', '.join(self._stops)})"


class Slider(Control):
    """A slider over values that have an order.

    Parameters
    ----------
    label : str
        What the slider changes.
    options : iterable or mapping
        The stops that the site offers: values, or a mapping from the text that the reader sees to
        the value. With only one, the slider is fixed on the site.
    value : optional
        The stop to start at. By default, the first.
    live : iterable or mapping, optional
        Further numbers, which a kernel offers too. Only those that the reader picks are drawn, so
        there may be hundreds.

    Examples
    --------
    >>> from ssr import show
    >>> show.Slider("Pilot size", [5, 10, 20], value=10, live=range(2, 101))
    Slider('Pilot size': 5, 10, 20)
    """

    @staticmethod
    def _merged(
        label: str, stops: list[tuple[str, Any]], further: list[tuple[str, Any]]
    ) -> dict[str, Any]:
        if not further:
            return dict(stops)
        if not all(isinstance(v, Real) for _, v in [*stops, *further]):
            raise ValueError(f"{label!r} has live values, so all its values must be numbers.")

        def rounded(number: Any) -> Any:
            # A grid such as arange(0, 1, 0.1) holds 0.30000000000000004.
            return float(f"{number:.12g}") if isinstance(number, float) else number

        taken = {rounded(v) for _, v in stops}
        merged = {text: rounded(v) for text, v in further if rounded(v) not in taken} | dict(stops)
        return dict(sorted(merged.items(), key=lambda option: option[1]))


class Choice(Control):
    """A menu of values that have no order. Two values make a toggle.

    Parameters
    ----------
    label : str
        What the menu changes.
    options : iterable or mapping
        Those that the site offers: values, or a mapping from the text that the reader sees to the
        value. With only one, the choice is fixed on the site.
    value : optional
        The option to start at. By default, the first.
    live : iterable or mapping, optional
        Further options, which a kernel offers too.

    Examples
    --------
    >>> from ssr import show
    >>> show.Choice("Keep the", {"smallest": min, "largest": max})
    Choice('Keep the': smallest, largest)
    """


class Seed:
    """The seed of an explorer's simulation, which gives it a "Draw again" button.

    Parameters
    ----------
    first : int, default 0
        The seed of the first figure and of the site's. Each press of the button adds one.

    Examples
    --------
    >>> from ssr import show
    >>> show.Seed(3)
    Seed(3)
    """

    def __init__(self, first: int = 0) -> None:
        self._first = arguments.whole("first", first, 0)

    def __repr__(self) -> str:
        return f"Seed({self._first})"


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
    box.layout.width, note = "7em", ipywidgets.Label()
    numbers: dict[str, Any] = {t: v for t, v in control._offered.items() if isinstance(v, Real)}

    def typed(_: Any) -> None:
        if box.value in control._offered:
            slider.value = box.value
            return
        # A comma is a decimal one, unless it sets off thousands.
        plain = re.sub(r"^([1-9]\d{0,2}),(\d{3})$", r"\1\2", box.value).replace(",", ".")
        try:
            wanted = Fraction(plain.removesuffix("%"))
            if plain.endswith("%") and "%" not in control._label:
                wanted /= 100
            slider.value = min(numbers, key=lambda text: abs(numbers[text] - wanted))
            note.value = ""
        except (ValueError, ZeroDivisionError):
            note.value = "Type a number."
        box.value = slider.value

    box.observe(typed, "value")
    ipywidgets.dlink((slider, "value"), (box, "value"))
    return ipywidgets.HBox([slider, box, note])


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
    caption: str = "",
    slow: bool = False,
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
