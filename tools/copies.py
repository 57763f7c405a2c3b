"""Copies of a chapter that leave the repository, and so leave behind what it links to."""

import copy
import posixpath
import re
from collections.abc import Callable

from nbformat import NotebookNode

_LINK = re.compile(r"\[((?:[^][]|\[[^][]*\])+)\]\(([\w./-]+)\.(md|ipynb)(?:#([^)]+))?\)")

#: From a page's name and one of its headings, or "", to their address on the site, or "".
Address = Callable[[str, str], str]


def nowhere(page: str, heading: str) -> str:
    """Give no address, as for a site that is not published."""
    return ""


def relinked(notebook: NotebookNode, address: Address, *, alone: bool = False) -> NotebookNode:
    """Point a chapter's links at the site. A link with no address keeps only its words.

    Links to the other chapters stay as they are, unless this one travels `alone`.
    """

    def replace(link: re.Match[str]) -> str:
        words, path, kind, heading = link.groups("")
        if kind == "ipynb" and not alone:
            return link[0]
        target = address(posixpath.normpath(f"notebooks/{path}"), heading)
        return f"[{words}]({target})" if target else words

    result = copy.deepcopy(notebook)
    for cell in result.cells:
        if cell.cell_type == "markdown":
            cell.source = _LINK.sub(replace, cell.source)
    return result
