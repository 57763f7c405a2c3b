"""Copies of a chapter that leave the repository, and so leave behind some of what it links to."""

import copy
import posixpath
import re
from collections.abc import Callable, Mapping

from nbformat import NotebookNode

_LINK = re.compile(r"\[((?:[^][]|\[[^][]*\])+)\]\(([\w./-]+)\.(?:md|ipynb)(?:#([^)]+))?\)")

#: From a page's name and one of its headings, or "", to their address on the site, or "".
Address = Callable[[str, str], str]


def nowhere(page: str, heading: str) -> str:
    """Give no address, as for a site that is not published."""
    return ""


def place(name: str) -> str:
    """Return where a chapter or a page is, in a folder that holds copies of them all."""
    folder, _, rest = name.partition("/")
    return f"{rest}.ipynb" if folder == "notebooks" else f"pages/{posixpath.basename(rest)}.ipynb"


def relinked(
    name: str, notebooks: Mapping[str, NotebookNode], address: Address = nowhere
) -> NotebookNode:
    """Return one of some notebooks that travel together, with its links made to suit.

    A link to any other page goes to the site, or if that has no address, keeps only its words.
    """

    def replace(link: re.Match[str]) -> str:
        words, path, heading = link.groups("")
        page = posixpath.normpath(posixpath.join(posixpath.dirname(name), path))
        if page in notebooks and len(notebooks) > 1:
            target = posixpath.relpath(place(page), posixpath.dirname(place(name)) or ".")
            return f"[{words}]({target}{'#' if heading else ''}{heading})"
        target = address(page, heading)
        return f"[{words}]({target})" if target else words

    result = copy.deepcopy(notebooks[name])
    for cell in result.cells:
        if cell.cell_type == "markdown":
            cell.source = _LINK.sub(replace, cell.source)
    return result
