"""A Sphinx extension that keeps a formula on one line with the punctuation that follows it."""

import re

from docutils import nodes
from sphinx.application import Sphinx


def _bind(app: Sphinx, tree: nodes.document, page: str) -> None:
    for formula in list(tree.findall(nodes.math)):
        after = formula.next_node(descend=False, siblings=True)
        if isinstance(after, nodes.Text) and (marks := re.match(r"[.,;:?)]+", after)):
            parent = formula.parent
            at = parent.index(formula)
            bound = nodes.inline("", "", formula, nodes.Text(marks[0]), classes=["ssr-unbroken"])
            parent[at : at + 2] = [bound, nodes.Text(after[marks.end() :])]


def setup(app: Sphinx) -> dict[str, bool]:
    """Connect the change."""
    app.connect("doctree-resolved", _bind)
    return {"parallel_read_safe": True}
