"""Write the students' copies of the assignments, or mark a folder of submissions, with nbgrader.

Usage: python -m tools.assignments write SOURCE FOLDER
       python -m tools.assignments mark SOURCE SUBMISSIONS [SECONDS]
"""

import csv
import itertools
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbgrader.api import Gradebook

_COLUMNS = ["student", "assignment", "automatic", "out of", "questions lost"]
_COLUMNS += ["written", "written out of", "note"]
# A cell may run for this many seconds, and a whole notebook for five times as long.
_SECONDS = 60
_CONFIG = """
c = get_config()
c.CourseDirectory.course_id = "stress-strength"
c.Execute.timeout = {seconds}
"""


def _nbgrader(course: Path, *arguments: str, seconds: float = 300, student: str = "") -> str:
    """Run one of nbgrader's commands, and return its log if it failed."""
    command = [sys.executable, "-m", "nbgrader", *arguments, "--log-level=WARN"]
    # nbgrader calls a program that is installed beside this Python.
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    variables = os.environ | {"MARKED_STUDENT": student, "PATH": path}
    done = subprocess.run(
        command, cwd=course, env=variables, capture_output=True, text=True, timeout=seconds
    )
    return done.stderr or "nbgrader failed." if done.returncode else ""


@contextmanager
def _course(source: Path, seconds: int = _SECONDS) -> Iterator[tuple[Path, list[str]]]:
    """Set up nbgrader's folders for a while, and give their root and the assignments' names."""
    paths = sorted(source.glob("*.ipynb"))
    if not paths:
        raise SystemExit(f"There is no notebook in {source}. Name the folder of the assignments.")
    with tempfile.TemporaryDirectory() as folder:
        course = Path(folder)
        (course / "nbgrader_config.py").write_text(_CONFIG.format(seconds=seconds), "utf-8")
        for path in paths:
            (course / "source" / path.stem).mkdir(parents=True)
            shutil.copy(path, course / "source" / path.stem)
            if log := _nbgrader(course, "generate_assignment", path.stem):
                raise SystemExit(f"{path} is not a valid assignment.\n{log}")
        yield course, [path.stem for path in paths]


def write(source: Path, folder: Path) -> None:
    """Write each assignment without its solutions and its hidden tests."""
    if folder.resolve() == source.resolve():
        raise SystemExit(f"The copies would overwrite the assignments in {source}. Name another.")
    folder.mkdir(parents=True, exist_ok=True)
    with _course(source) as (course, _):
        for path in sorted(course.glob("release/*/*.ipynb")):
            print(f"Wrote {shutil.copy(path, folder)}")


def _label(cell: NotebookNode) -> str:
    return str(cell.metadata.get("nbgrader", {}).get("grade_id", ""))


def _tidied(submission: NotebookNode, copy: NotebookNode) -> NotebookNode:
    """Return a submission with one of each test, after all the cells that answer its question.

    So a test that was deleted or copied does no harm, and nor does an answer in an added cell.
    """
    tests = {}
    for test, following in itertools.pairwise(copy.cells):
        if test.cell_type == "code" and test.metadata.get("nbgrader", {}).get("grade"):
            tests[_label(following)] = test
    own_tests, seen, cells = set(map(_label, tests.values())), set(), []
    for cell in submission.cells:
        if (label := _label(cell)) in tests:
            cells.append(tests.pop(label))
        if label not in own_tests:
            cells.append(cell)
        if label in seen:
            cell.metadata.pop("nbgrader", None)
        seen.add(label)
    cells += tests.values()
    numbered = [NotebookNode(cell | {"id": f"cell-{i}"}) for i, cell in enumerate(cells)]
    return nbformat.v4.new_notebook(cells=numbered, metadata=copy.metadata)


def _marked(course: Path, name: str, path: Path, alias: str, seconds: int) -> dict[str, object]:
    """Run one submission, and return its marks, or a note that says why it has none."""
    student, folder = path.parent.name, course / "submitted" / alias / name
    copy = nbformat.read(course / "release" / name / f"{name}.ipynb", as_version=4)
    try:
        notebook = _tidied(nbformat.read(path, as_version=4), copy)
    except (ValueError, AttributeError, nbformat.ValidationError):
        return {"note": f"{path.name} is not a notebook that can be opened. Mark it by hand."}
    folder.mkdir(parents=True)
    nbformat.write(notebook, folder / f"{name}.ipynb")
    try:
        log = _nbgrader(
            course, "autograde", name, f"--student={alias}", seconds=5 * seconds, student=student
        )
    except subprocess.TimeoutExpired:
        return {"note": f"It was still running after {5 * seconds} seconds. Mark it by hand."}
    if log:
        return {
            "note": "It could not be run, most likely because it crashed Python. Mark it by hand."
        }
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:
        own = book.find_submission(name, alias)
        tests = (g for g in own.notebooks[0].grades if g.cell_type == "code")
        marks: dict[str, object] = {
            "questions lost": " ".join(sorted(g.name for g in tests if g.score < g.max_score)),
            "automatic": f"{own.code_score:g}",
            "out of": f"{own.max_code_score:g}",
            "written out of": f"{own.max_written_score:g}",
        }
    code = "\n".join(cell.source for cell in notebook.cells)
    typed = "".join(re.findall(r"""^identifier = ["'](.*)["']""", code, re.MULTILINE)[:1])
    if typed.strip().casefold() != student.strip().casefold():
        marks["note"] = (
            f"The identifier in the notebook is {typed!r}, so its data are another's. If that is "
            "only a slip, mark it again in a folder of that name."
        )
    return marks


def _files(student: Path, name: str) -> list[Path]:
    """Return a student's notebooks for an assignment. A browser may have added to the name."""
    return [path for path in student.glob("*.ipynb") if path.name.startswith(name)]


def _as_text(cell: str) -> str:
    """Keep a spreadsheet from taking a name for a formula."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) else cell


def mark(source: Path, submissions: Path, seconds: int = _SECONDS) -> None:
    """Mark every SUBMISSIONS/IDENTIFIER/ASSIGNMENT.ipynb, and write the results beside them."""
    students = sorted(path for path in submissions.glob("[!.]*") if path.is_dir())
    if not students:
        raise SystemExit(f"{submissions} must hold a folder for each student, named by identifier.")
    results = submissions.resolve().with_name(f"{submissions.resolve().name}-marked")
    if results.exists():
        raise SystemExit(f"{results} may hold marks that you entered. Move it, and try again.")
    with _course(source, seconds) as (course, names):
        results.mkdir()
        with (results / "marks.csv").open("w", encoding="utf-8-sig", newline="") as file:
            table = csv.DictWriter(file, _COLUMNS)
            table.writeheader()
            handed_in = [n for n in names if any(_files(s, n) for s in students)]
            for number, student in enumerate(students):
                for name in handed_in or names:
                    # nbgrader takes an identifier for a pattern, so it is given a plain one.
                    paths, alias = _files(student, name), f"student{number}"
                    note = f"There are {len(paths)} notebooks whose names begin with {name}."
                    marks: dict[str, object] = {"note": note}
                    if len(paths) == 1:
                        marks = _marked(course, name, paths[0], alias, seconds)
                    table.writerow({"student": _as_text(student.name), "assignment": name} | marks)
                    print(student.name, name, *marks.values(), sep="; ", flush=True)
                    for ran in course.glob(f"autograded/{alias}/{name}/*.ipynb"):
                        (results / student.name).mkdir(exist_ok=True)
                        shutil.copy(ran, results / student.name)
    print(f"Wrote {results / 'marks.csv'}")


if __name__ == "__main__":
    if sys.argv[1] == "write":
        write(Path(sys.argv[2]), Path(sys.argv[3]))
    else:
        mark(Path(sys.argv[2]), Path(sys.argv[3]), *map(int, sys.argv[4:]))
