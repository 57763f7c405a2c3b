"""The Sphinx extension that makes the book's site of what Jupyter Book would give."""

import gc
import re
from typing import Any

from bs4 import BeautifulSoup
from sphinx.application import Sphinx

from tools.site import (
    addresses,
    buttons,
    chapters,
    downloads,
    evidence,
    figures,
    folds,
    home,
    links,
    maths,
    tables,
)


def _finish_page(app: Sphinx, name: str, template: str, context: dict[str, Any], _: Any) -> None:
    unwanted = ["thebe", "togglebutton", "design-tabs", "sphinx-design"]
    if 'class="math' not in context.get("body", ""):
        unwanted.append("mathjax")
    for kind in "script_files", "css_files":
        context[kind] = [
            asset
            for asset in context[kind]
            if not any(word in f"{asset.filename}{asset.attributes}".lower() for word in unwanted)
        ]
    if "body" not in context:
        return
    page = BeautifulSoup(context["body"], "html.parser")
    tables.align(page)
    if name == app.config.root_doc:
        home.illustrate(page)
    if name == evidence.PAGE:
        evidence.link(page)
    if name.startswith("notebooks/"):
        evidence.mark(page)
        folds.arrange(page)
        figures.show_form(page)
        figures.number(page, chapter=re.split("[/-]", name)[1].lstrip("0").upper())
        maths.link_equations(page, name)
    context["body"] = downloads.with_pdf_withheld(page)


def setup(app: Sphinx) -> dict[str, bool]:
    """Connect the parts."""
    # A page is a great many small objects, and looking for garbage so often slows Sphinx.
    gc.set_threshold(200_000)
    app.add_transform(links.NamedCells)
    app.connect("config-inited", addresses.settle)
    app.connect("config-inited", home.define_citation)
    app.connect("builder-inited", chapters.run)
    app.connect("source-read", chapters.supply_outputs)
    app.connect("doctree-resolved", maths.bind_punctuation)
    # These two come after the theme has made its own buttons and listed its scripts.
    app.connect("html-page-context", buttons.add, priority=900)
    app.connect("html-page-context", _finish_page, priority=900)
    app.connect("build-finished", home.write_pictures)
    app.connect("build-finished", downloads.write)
    app.connect("build-finished", home.write_root)
    return {"parallel_read_safe": True}
