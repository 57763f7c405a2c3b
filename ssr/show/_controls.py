"""The controls that an explorer can have."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from ssr._numerics import arguments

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
