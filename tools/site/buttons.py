"""The buttons above each page: the downloads, and Binder and the repository if they are known.

The theme's own buttons refuse any host but three, and make a wrong link for a GitLab subgroup.
"""

from typing import Any

from sphinx.application import Sphinx

from tools.site.addresses import binder

_ON_BINDER = "Run on Binder. It stops after ten idle minutes, and keeps no files."


def _link(label: str, url: str, icon: str, tooltip: str, text: str) -> dict[str, str]:
    words = {"label": label, "tooltip": tooltip, "text": text}
    return {"type": "link", "url": url, "icon": f"fas fa-{icon}", **words}


def add(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """Put the buttons in a page's header."""
    if "header_buttons" not in context:
        return
    (address, branch), pathto = context["book_repository"], context["pathto"]
    buttons: list[dict[str, Any]] = []
    offers = [_link("book", pathto("book/running"), "book", "Downloads", "The whole book")]
    if context.get("page_source_suffix") == ".ipynb":
        copy = pathto(f"_sources/{page}.ipynb", 1)
        offers.insert(0, _link("chapter", copy, "file", "The notebook", "This chapter"))
        if address:
            link = binder(address, branch, f"{page}.ipynb")
            buttons.append(_link("binder", link, "rocket", _ON_BINDER, "Binder"))
    if address:
        buttons.append(_link("repository", address, "code-branch", "The book's repository", ""))
    menu = {"label": "downloads", "icon": "fas fa-download", "tooltip": "Download"}
    context["header_buttons"][:0] = [*buttons, {"type": "group", "buttons": offers, **menu}]
