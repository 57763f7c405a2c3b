"""The assignments: the students' copies, and the marks of one submitted notebook.

Usage: python -m tools.assignments SOURCE FOLDER
"""

import ast
import asyncio
import contextlib
import copy
import os
import re
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

_SOLUTION = re.compile(r"^( *)### BEGIN SOLUTION.*?### END SOLUTION", re.DOTALL | re.MULTILINE)
_HIDDEN = re.compile(r"\s*### BEGIN HIDDEN TESTS.*?### END HIDDEN TESTS", re.DOTALL)
_IDENTIFIER = re.compile(r"^identifier\s*=\s*(.+)", re.MULTILINE)
# A student may have given new values to Python's own names, such as `max`, so those are left out.
_ON_A_COPY = """(lambda own, python: python.exec({code!r}, {{
    name: value for name, value in own.items() if not python.hasattr(python, name)
}}))((lambda: 0).__globals__, __import__("builtins"))"""


def _role(cell: NotebookNode) -> NotebookNode:
    """Return what nbgrader's format says of a cell."""
    return NotebookNode(cell.metadata.get("nbgrader", {}))


class Marks(NamedTuple):
    """The marks of the program, the questions that lost theirs, and the notebook as it was run."""

    automatic: float
    lost: list[str]
    notebook: NotebookNode


class Assignment:
    """A notebook in the format of nbgrader, with its solutions and hidden tests."""

    def __init__(self, path: Path) -> None:
        self.name, self.text = path.stem, path.read_text("utf-8")
        self.source = nbformat.reads(self.text, as_version=4)
        graded = [cell for cell in self.source.cells if _role(cell).get("grade")]
        self._tests = {_role(c).grade_id: c for c in graded if c.cell_type == "code"}
        self._written = [cell for cell in graded if cell.cell_type != "code"]
        self.out_of = sum(_role(cell).points for cell in self._tests.values())
        self.written_out_of = sum(_role(cell).points for cell in self._written)
        self.handout = copy.deepcopy(self.source)
        for cell in self.handout.cells:
            if cell.cell_type == "code":
                cell.source = _SOLUTION.sub(r"\1# YOUR CODE HERE", _HIDDEN.sub("", cell.source))
                cell.outputs, cell.execution_count = [], None
            elif _role(cell).get("solution"):
                cell.source = "YOUR ANSWER HERE"
            if _role(cell).get("locked"):
                cell.metadata.update(editable=False, deletable=False)
        self._locked = {
            cell.source.strip(): _role(cell).grade_id
            for cell in self.handout.cells
            if _role(cell).get("locked")
        }

    def likeness(self, notebook: NotebookNode) -> int:
        """Count the cells of a notebook that are, word for word, among the handout's."""
        return sum(cell.source.strip() in self._locked for cell in notebook.cells)

    def _test(self, label: str, student: str) -> NotebookNode:
        """Return a cell that runs one test on a copy of the names, and so leaves none behind."""
        setup = [
            cell.source
            for cell in self.source.cells
            if cell.cell_type == "code" and _role(cell).get("locked") and not _role(cell).grade
        ]
        code = "\n".join([f"identifier = {student!r}", *setup, self._tests[label].source])
        return nbformat.v4.new_code_cell(_ON_A_COPY.format(code=code), metadata={"test": label})

    def _with_tests(self, notebook: NotebookNode, student: str) -> list[NotebookNode]:
        """Put each test right after its visible check, and again at the end of its question.

        So an answer counts if it is right where the student saw it checked, or is given below that.
        """
        labels = [_role(cell).get("grade_id", "") for cell in self.source.cells]
        ends = dict(zip(labels[1:], labels, strict=False))
        cells, left = [], set(self._tests)
        for cell in notebook.cells:
            label = str(self._locked.get(cell.source.strip(), _role(cell).get("grade_id")))
            if (ended := ends.get(label, "")) in left:
                cells.append(self._test(ended, student))
                left.remove(ended)
            cells.append(nbformat.from_dict(cell | {"metadata": {}}))
            if label in self._tests:
                cells.append(self._test(label, student))
        return cells + [self._test(label, student) for label in sorted(left)]

    def mark(self, notebook: NotebookNode, student: str, seconds: int) -> Marks:
        """Run a submission, or raise RuntimeError if it crashes Python or cannot be stopped."""
        ran = nbformat.v4.new_notebook(metadata=self.source.metadata)
        ran.cells = self._with_tests(notebook, student)
        client = NotebookClient(ran, kernel_name="python3", shutdown_kernel="immediate")
        client.allow_errors, client.timeout, client.interrupt_on_timeout = True, seconds, True
        client.extra_arguments = ["--log-level=ERROR"]
        with tempfile.TemporaryDirectory() as folder:
            running = client.async_execute(cwd=folder, env=os.environ | {"MARKED_STUDENT": student})
            try:
                asyncio.run(asyncio.wait_for(running, 5 * seconds))
            except (DeadKernelError, TimeoutError) as error:
                raise RuntimeError("It crashed Python, or could not be stopped.") from error
        passed = {
            cell.metadata.test
            for cell in ran.cells
            if "test" in cell.metadata
            and cell.execution_count
            and all(output.output_type != "error" for output in cell.outputs)
        }
        ran.cells = [cell for cell in ran.cells if "test" not in cell.metadata]
        for cell in self._written:
            ran.cells.append(nbformat.v4.new_markdown_cell(f"**A model answer.** {cell.source}"))
        for number, cell in enumerate(ran.cells):
            cell.id = f"cell-{number}"
        points = sum(_role(self._tests[label]).points for label in passed)
        return Marks(points, [label for label in self._tests if label not in passed], ran)


def identifier(notebook: NotebookNode) -> str:
    """Return the identifier that was typed in a notebook, as text or as a number."""
    for cell in notebook.cells:
        for typed in _IDENTIFIER.findall(cell.source):
            with contextlib.suppress(ValueError, SyntaxError):
                return str(ast.literal_eval(typed)).strip()
    return ""


def assignments(source: Path) -> list[Assignment]:
    """Return the assignments in a folder."""
    if not (paths := sorted(source.glob("*.ipynb"))):
        raise SystemExit(f"There is no notebook in {source}. Name the folder of the assignments.")
    return list(map(Assignment, paths))


def write(source: Path, folder: Path) -> None:
    """Write each assignment without its solutions and its hidden tests."""
    if folder.resolve() == source.resolve():
        raise SystemExit(f"The copies would overwrite the assignments in {source}. Name another.")
    folder.mkdir(parents=True, exist_ok=True)
    for each in assignments(source):
        nbformat.write(each.handout, folder / f"{each.name}.ipynb")
        print(f"Wrote {folder / each.name}.ipynb")


if __name__ == "__main__":
    write(Path(sys.argv[1]), Path(sys.argv[2]))
