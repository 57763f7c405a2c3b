"""Formulas in the prose: their punctuation, and the references to them."""

import re
from typing import Any

from bs4 import BeautifulSoup
from bs4.element import NavigableString
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

# This leaves alone the "6(2)" of a citation.
_REFERENCE = re.compile(r"(?<![\w)])(\(\d{1,2}\))")


def bind_punctuation(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Keep a formula on one line with the punctuation that follows it."""
    for formula in list(tree.findall(nodes.math)):
        after = formula.next_node(descend=False, siblings=True)
        if isinstance(after, nodes.Text) and (marks := re.match(r"[.,;:?)]+", after)):
            parent = formula.parent
            at = parent.index(formula)
            bound = nodes.inline("", "", formula, nodes.Text(marks[0]), classes=["ssr-unbroken"])
            parent[at : at + 2] = [bound, nodes.Text(after[marks.end() :])]


def link_equations(page: BeautifulSoup, name: str) -> None:
    """Make each "(3)" in a chapter's prose a link to the formula with that tag."""
    targets = {}
    for formula in page("div", class_="math"):
        for tag in re.findall(r"\\tag\{(\d+)\}", formula.text):
            targets[f"({tag})"] = formula.attrs.setdefault("id", f"equation-{tag}")
    for text in page(string=_REFERENCE):
        if text.find_parent(["a", "code", "pre"]) or text.find_parent(class_="math"):
            continue
        if text.find_parent(class_="cell_output") and not text.find_parent("figcaption"):
            continue
        parts: list[Any] = []
        for part in _REFERENCE.split(str(text)):
            if part in targets:
                parts.append(page.new_tag("a", href=f"#{targets[part]}", string=part))
                parts[-1]["class"] = "ssr-equation"
            else:
                parts.append(NavigableString(part))
                if _REFERENCE.fullmatch(part):
                    message = f"No formula has the tag {part}. Write a paper's without brackets."
                    logging.getLogger(__name__).warning(message, location=name)
        text.replace_with(*parts)
