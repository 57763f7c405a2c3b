"""Keeping a drawing function from seeing what later cells do to the notebook's variables."""

import functools
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType
from typing import Any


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
