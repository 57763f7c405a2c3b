"""A progress bar that exists only while a kernel is working."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

import ipywidgets
from IPython.display import display

from ssr.show._image import building_site
from ssr.show._text import view

Item = TypeVar("Item")


def progress(items: Iterable[Item]) -> Iterator[Item]:
    """Go through some items under a progress bar, which goes away at the end.

    The site and a refreshed notebook keep no trace of it.

    Parameters
    ----------
    items : iterable
        The work to do.

    Yields
    ------
    object
        Each item in turn.

    Examples
    --------
    >>> from ssr import show
    >>> sum(show.progress([1, 2, 3]))  # doctest: +ELLIPSIS
    {...}
    6
    """
    work = list(items)
    if building_site():
        yield from work
        return
    bar = ipywidgets.IntProgress(max=max(len(work), 1), description="Simulating")
    display(view(bar), raw=True)
    try:
        for item in work:
            yield item
            bar.value += 1
    finally:
        bar.close()
