"""A Sphinx extension that puts a solution's code and its result in one fold with its words.

In a notebook they are separate cells, so that the code is run and its result is checked.
"""

from typing import Any

from bs4 import BeautifulSoup
from sphinx.application import Sphinx


def merged(html: str) -> str:
    """Return a page with each cell of a solution moved into the fold that comes before it."""
    page = BeautifulSoup(html, "html.parser")
    for cell in page.select("div.cell.tag_solution"):
        words = cell.find_previous_sibling()
        if words is None or words.name != "details":
            raise ValueError("A solution's code must follow its words, which are in <details>.")
        for fold in cell.find_all("details", recursive=False):
            for summary in fold.find_all("summary", recursive=False):
                summary.decompose()
            fold.unwrap()
        words.append(cell)
    return str(page)


def _merge(app: Sphinx, name: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if "tag_solution" in context.get("body", ""):
        context["body"] = merged(context["body"])


def setup(app: Sphinx) -> dict[str, bool]:
    """Connect the change."""
    app.connect("html-page-context", _merge)
    return {"parallel_read_safe": True}
