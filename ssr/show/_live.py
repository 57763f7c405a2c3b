"""An explorer under a kernel: widgets that call its drawing function."""

import contextlib
from fractions import Fraction
from html import escape
from numbers import Real
from typing import Any

import ipywidgets

from ssr._numerics.warning import collected
from ssr.show import _progress
from ssr.show._controls import Control, Slider
from ssr.show._frames import Explorer, Frame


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
            with _progress.reported_to(self.bar), collected() as doubts:
                html = self.explorer.frame(texts, again=self.draws).html
            alerts = [f"Warning: {doubt}" for doubt in dict.fromkeys(doubts)]
        except KeyboardInterrupt:
            html, alerts = "", ["The run was stopped."]
        except Exception as error:
            html, alerts = "", [f"{type(error).__name__}: {error}"]
        self.shown = html + "".join(f'<p role="alert">{escape(alert)}</p>' for alert in alerts)
        self.picture.value = self.shown
        self.status.value = f"Draw {self.draws + 1}" if self.draws else ""
