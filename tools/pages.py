"""The book's prose pages as notebooks, so that a download holds all that its chapters link to.

JupyterLab shows MyST's directives as raw text, so they are expanded or dropped.

Usage: python -m tools.pages FOLDER
"""

import base64
import re
import sys
import textwrap
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from tools.contents import NOTEBOOKS, PAGES, ROOT
from tools.copies import place, relinked

#: The home page and the API reference need the site, and are left out.
INCLUDED = [
    name
    for name in PAGES
    if name.startswith("book/") and not re.search("index$|reference/(?!offers)", name)
]
_DIRECTIVE = re.compile(r"^```\{([\w-]+)\} (\S+)\n((?::.*\n)*)((?s:.*?))```$", re.MULTILINE)
_SITE_ONLY = re.compile(r"^(:::.*|:class: .*|<p.*downloads/.*)\n", re.MULTILINE)
# A page has no code, but JupyterLab would ask for a kernel before showing it.
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def _headings_of_cells() -> dict[str, str]:
    """Return, for each named cell, a link to the heading above it."""
    found = {}
    for name in NOTEBOOKS:
        heading = ""
        for cell in nbformat.read(ROOT / f"{name}.ipynb", as_version=4).cells:
            if cell.cell_type == "markdown":
                heading = [heading, *re.findall(r"^#+ (.+)", cell.source, re.MULTILINE)][-1]
            elif "name" in cell.metadata:
                found[cell.metadata.name] = f"../{name}.ipynb#{heading.replace(' ', '-')}"
    return found


def _expanded(directive: re.Match[str], folder: Path, cell: NotebookNode) -> str:
    kind, name, options, body = directive.groups()
    given, path = dict(re.findall(r":([\w-]+): ?(.*)", options)), folder / name
    if kind == "figure":
        picture = {"image/png": base64.b64encode(path.read_bytes()).decode()}
        cell.setdefault("attachments", {})[path.name] = picture
        return f"![{given['alt']}](attachment:{path.name})\n{body}"
    text = path.read_text("utf-8")
    if kind == "include":
        return text
    first, last = (re.escape(given[end]) for end in ("start-at", "end-at"))
    lines = re.findall(rf"^.*{first}(?s:.*?){last}.*", text, re.MULTILINE)[0]
    return f"```\n{textwrap.dedent(lines)}\n```"


def as_notebooks() -> dict[str, NotebookNode]:
    """Return each page as a notebook of one cell, whose links are still those of the page."""
    named, found = _headings_of_cells(), {}
    for name in INCLUDED:
        path, cell = ROOT / f"{name}.md", nbformat.v4.new_markdown_cell(id="page")
        text = re.sub(r"\A---\n.*?\n---\n+", "", path.read_text("utf-8"), flags=re.DOTALL)
        for directive in _DIRECTIVE.finditer(text):
            text = text.replace(directive[0], _expanded(directive, path.parent, cell))
        text = re.sub(r"\{py:\w+\}`~?([^`<]+?)(?: <.*?>)?`", r"`\1`", _SITE_ONLY.sub("", text))
        cell.source = re.sub(
            r"\]\(#([\w-]+)\)", lambda m: f"]({named.get(m[1], '#' + m[1])})", text
        )
        found[name] = nbformat.v4.new_notebook(cells=[cell], metadata={"kernelspec": _KERNEL})
    return found


def write(folder: Path, chapters: dict[str, NotebookNode]) -> None:
    """Write some chapters with the pages beside them, and the links of each made to suit."""
    notebooks = chapters | as_notebooks()
    (folder / "pages").mkdir(parents=True, exist_ok=True)
    for name in notebooks:
        nbformat.write(relinked(name, notebooks), folder / place(name))
        print(f"Wrote {folder / place(name)}")


if __name__ == "__main__":
    write(
        Path(sys.argv[1]), {n: nbformat.read(ROOT / f"{n}.ipynb", as_version=4) for n in NOTEBOOKS}
    )
