"""Explorers: one declaration, with widgets under a kernel and plain inputs on the static site."""

import math
from collections.abc import Callable
from html import escape

from ssr.show import _image
from ssr.show._controls import Control, Seed
from ssr.show._figure import checked_alt
from ssr.show._frames import Explorer, starts
from ssr.show._live import Live
from ssr.show._snapshot import snapshot
from ssr.show._static import static
from ssr.show._text import emit, emit_live

# The site draws every combination of the controls' stops while it builds.
_MOST_FRAMES = 200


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
    if _image.building_site():
        emit(_image.captioned(static(explorer, first), caption), text)
        return
    settings = f" {escape(starts(inputs.values()))}." if inputs else ""
    still = f"<p><em>Run the notebook to get the controls.</em>{settings}</p>{first.html}"
    widgets = Live(explorer, first, caption, slow=slow)
    emit_live(_image.captioned(still, caption), text, widgets.box)
