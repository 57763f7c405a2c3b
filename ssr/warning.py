"""Giving warnings, and holding them back, without touching what other threads see.

`warnings.catch_warnings` swaps the filters of the whole process, and two threads that overlap in it
can leave every warning switched off. So the package never calls it.
"""

import contextlib
import inspect
import warnings
from collections.abc import Iterator
from contextvars import ContextVar

_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)
_silent = ContextVar("silent", default=False)


class ReliabilityWarning(UserWarning):
    """A result was computed, but there is a reason to doubt it.

    Examples
    --------
    To treat every doubt as an error:

    >>> import warnings, ssr
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", ssr.ReliabilityWarning)
    """


def warn(message: str) -> None:
    """Give a `ReliabilityWarning` that points at the user's own line, unless it is collected."""
    if (found := _collector.get()) is not None:
        found.append(message)
        return
    frame, level = inspect.currentframe(), 1
    # The package is also entered through cached properties and dataclasses' generated methods.
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in ("ssr", "functools"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ReliabilityWarning, stacklevel=level)


@contextlib.contextmanager
def collected() -> Iterator[list[str]]:
    """Gather the package's warnings from this thread in a list, in place of giving them."""
    found: list[str] = []
    token = _collector.set(found)
    try:
        yield found
    finally:
        _collector.reset(token)


class _WhileSilent(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return _silent.get()


class _AnyWhileSilent(Warning, metaclass=_WhileSilent):
    """A category that every warning belongs to inside `silenced`, and none elsewhere."""


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """Ignore other packages' warnings in this thread."""
    # `simplefilter` would merge the entries of two threads, and the first to leave would take both.
    entry = ("ignore", None, _AnyWhileSilent, None, 0)
    filters: list[object] = warnings.filters  # type: ignore[assignment]
    token = _silent.set(True)
    filters.insert(0, entry)
    try:
        yield
    finally:
        _silent.reset(token)
        with contextlib.suppress(ValueError):
            filters.remove(entry)
