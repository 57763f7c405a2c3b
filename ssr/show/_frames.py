"""What an explorer draws at one setting, for the site and for a kernel alike."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

from matplotlib.figure import Figure

from ssr.show import _image, _style
from ssr.show._controls import Control, Seed
from ssr.show._figure import blank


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
        with _style.styled():
            figure, axes = blank(self.panels, steady=True)
            sentence = self.draw(axes, **values)
            if not isinstance(sentence, str):
                raise ValueError(f"draw returned {sentence!r}. Return a sentence about the figure.")
            address = _image.source(figure, stored=stored)
        image = _image.element(figure, address, self.alt)
        html = f'{image}<p aria-live="polite">{escape(sentence)}</p>'
        return Frame(figure, address, sentence, html)


def starts(controls: Iterable[Control]) -> str:
    """Say where some controls start."""
    return "; ".join(f"{control._label}: {control._start}" for control in controls)
