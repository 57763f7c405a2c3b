"""The controls that an explorer can have."""

from collections.abc import Iterable, Mapping
from typing import Any


class Control:
    """A labelled choice among a few values. There are few, since the site draws them all ahead."""

    def __init__(
        self, label: str, options: Iterable[Any] | Mapping[str, Any], *, value: Any = None
    ) -> None:
        if isinstance(options, Mapping):
            texts, values = [str(text) for text in options], list(options.values())
        else:
            values = list(options)
            texts = [f"{v:g}" if isinstance(v, float) else str(v) for v in values]
        if not label.strip():
            raise ValueError("label is empty. Say what the control changes.")
        if len(texts) < 2 or len(set(texts)) < len(texts):
            raise ValueError(f"options of {label!r} are {texts}. Give two or more, all different.")
        if value is not None and value not in values:
            raise ValueError(f"value={value!r} is not an option of {label!r}. Choose from {texts}.")
        self._label, self._texts, self._values = label, texts, values
        self._start = 0 if value is None else values.index(value)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._label!r}: {', '.join(self._texts)})"


class Slider(Control):
    """A slider over values that have an order.

    Parameters
    ----------
    label : str
        What the slider changes.
    options : iterable or mapping
        The values, or a mapping from the text that the reader sees to the value.
    value : optional
        The value to start at. By default, the first.

    Examples
    --------
    >>> from ssr import show
    >>> show.Slider("Pilot size", [5, 10, 20], value=10)
    Slider('Pilot size': 5, 10, 20)
    """


class Choice(Control):
    """A menu of values that have no order.

    Parameters
    ----------
    label : str
        What the menu changes.
    options : iterable or mapping
        The values, or a mapping from the text that the reader sees to the value.
    value : optional
        The value to start at. By default, the first.

    Examples
    --------
    >>> from ssr import show
    >>> show.Choice("Keep the", {"smallest": min, "largest": max})
    Choice('Keep the': smallest, largest)
    """
