"""Write the chapters for students, with an empty cell in place of each solution.

Usage: python -m tools.handouts FOLDER NOTEBOOK...
"""

import itertools
import sys
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from tools import pages


def _is_solution(cell: NotebookNode) -> bool:
    return "solution" in cell.metadata.get("tags", [])


def handout(path: Path) -> NotebookNode:
    """Return a chapter without its solutions or their outputs."""
    notebook = nbformat.read(path, as_version=4)
    cells: list[NotebookNode] = []
    for solution, group in itertools.groupby(notebook.cells, _is_solution):
        if solution:
            cells.append(nbformat.v4.new_code_cell("# Your answer", id=f"answer-{len(cells)}"))
        else:
            cells += group
    notebook.cells = cells
    return notebook


def write(folder: Path, chapters: list[Path]) -> None:
    """Write a handout of each chapter, under the same name, and the pages that they link to."""
    if any(folder.resolve() == path.resolve().parent for path in chapters):
        raise SystemExit(f"Handouts in {folder} would overwrite the chapters. Name another folder.")
    pages.write(folder, {f"notebooks/{path.stem}": handout(path) for path in chapters})


if __name__ == "__main__":
    write(Path(sys.argv[1]), [Path(name) for name in sys.argv[2:]])
