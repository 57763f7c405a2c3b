"""Letting pages link to a chapter's headings and cells."""

from docutils import nodes
from sphinx.transforms import SphinxTransform


def slug(heading: str) -> str:
    """Name a heading as JupyterLab does, so that one link works there and on the site."""
    return heading.replace(" ", "-")


class NamedCells(SphinxTransform):
    """Make the name in a code cell's metadata a target, for links such as ``[text](#name)``."""

    default_priority = 200

    def apply(self, **_: object) -> None:
        """Label each named cell."""
        for cell in self.document.findall(nodes.container):
            if name := cell.get("cell_metadata", {}).get("name"):
                cell["names"].append(name)
                self.document.note_explicit_target(cell)
