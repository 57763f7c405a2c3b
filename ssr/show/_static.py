"""An explorer on the site: plain inputs, and a figure for each setting, drawn in advance."""

import itertools
import json
import warnings
from html import escape

from ssr.show import _faults
from ssr.show._controls import Control, Slider
from ssr.show._frames import Explorer, Frame, starts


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
        faults |= dict.fromkeys(_faults.find(frame.figure, first.figure), texts)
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
