"""The assignments, from the students' copies to the table of marks. nbgrader must be installed."""

import csv
import json
import re
import warnings

import nbformat
import numpy as np
import pytest

from tools import assignments
from tools.contents import ROOT

SOURCE = ROOT / "assignments"
NAMES = sorted(path.stem for path in SOURCE.glob("*.ipynb"))
FIRST = NAMES[0]


def cells(folder, name):
    notebook = nbformat.read(folder / f"{name}.ipynb", as_version=4)
    return notebook, {cell.metadata.nbgrader.grade_id: cell for cell in notebook.cells}


def answers(name, student):
    """Solve an assignment for a student, and return each answer as that student would type it."""
    names, typed = {}, {}
    with warnings.catch_warnings(action="ignore"):
        for key, cell in cells(SOURCE, name)[1].items():
            if cell.cell_type == "code":
                exec(cell.source.replace('= "type yours here"', f"= {student!r}"), names)
            if key.startswith("answer"):
                variable = re.search(r"(\w+) = solution\(my\)", cell.source)[1]
                rounded = [float(f"{value:.4g}") for value in np.ravel(names[variable])]
                typed[key] = f"{variable} = {rounded if np.ndim(names[variable]) else rounded[0]}"
    return typed


@pytest.fixture(scope="module")
def copies(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copies")
    assignments.write(SOURCE, folder)
    return folder


def hand_in(copies, folder, student, name, typed, identifier=None):
    notebook, own = cells(copies, name)
    own["identifier"].source = f"identifier = {identifier or student!r}"
    for key, source in typed.items():
        own[key].source = source
    (folder / student).mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, folder / student / f"{name}.ipynb")


def marked(folder, **options):
    assignments.mark(SOURCE, folder, **options)
    with (folder.with_name("class-marked") / "marks.csv").open(encoding="utf-8-sig") as file:
        return {(row["student"], row["assignment"]): row for row in csv.DictReader(file)}


def test_there_is_one_for_each_part_of_the_book():
    assert len(NAMES) == 3


@pytest.mark.parametrize("name", NAMES)
def test_a_students_copy_holds_no_solution_and_has_its_rubric(copies, name):
    notebook, own = cells(copies, name)
    text = json.dumps(notebook)
    assert not re.search("def solution|def right|BEGIN |import nbgrader", text)
    assert own["judgement"].source == "YOUR ANSWER HERE"
    assert "| A good answer | Marks |" in text and "identifier = " in own["identifier"].source


def test_right_answers_earn_all_and_blank_or_copied_ones_nothing(copies, tmp_path):
    folder = tmp_path / "class"
    for name in NAMES:
        right = answers(name, "ab 123")
        hand_in(copies, folder, "AB 123", name, right, "ab 123")
        hand_in(copies, folder, "blank", name, {})
        hand_in(copies, folder, "=numbers", name, right)
    hand_in(copies, folder, "whole [copy]", FIRST, answers(FIRST, "ab 123"), "ab 123")
    marks = marked(folder)
    for name in NAMES:
        full = marks["AB 123", name]
        assert (full["automatic"], full["written out of"], full["note"]) == (
            full["out of"],
            "8",
            "",
        )
        assert marks["blank", name]["automatic"] == marks["'=numbers", name]["automatic"] == "0"
    assert marks["whole [copy]", FIRST]["automatic"] == "0"
    assert "'ab 123'" in marks["whole [copy]", FIRST]["note"]
    assert "There are 0 notebooks" in marks["whole [copy]", NAMES[1]]["note"]
    assert (tmp_path / "class-marked" / "AB 123" / f"{FIRST}.ipynb").exists()
    with pytest.raises(SystemExit, match="marks that you entered"):
        assignments.mark(SOURCE, folder)


def test_one_that_crashes_or_hangs_does_not_stop_the_rest(copies, tmp_path):
    folder = tmp_path / "class"
    faults = {
        "a crash": "import os; os._exit(1)",
        "a loop": "while True: pass",
        "a loop that will not stop": "import signal, time\nsignal.signal(2, signal.SIG_IGN)\n"
        "time.sleep(600)",
        "last": "import os",
    }
    for student, fault in faults.items():
        right = answers(FIRST, student)
        hand_in(
            copies, folder, student, FIRST, right | {"answer-1": f"{fault}\n{right['answer-1']}"}
        )
    hand_in(copies, folder, "untidy", FIRST, answers(FIRST, "untidy"))
    notebook, own = cells(folder / "untidy", FIRST)
    (folder / "untidy" / f"{FIRST}.ipynb").unlink()
    # One test is deleted and one copied, an answer stands below its check, and the file is renamed.
    late = nbformat.v4.new_code_cell(f"check = mark = 1\n{own['answer-3'].source}")
    own["answer-3"].source = ""
    notebook.cells.insert(notebook.cells.index(own["q3"]) + 1, late)
    notebook.cells.remove(own["q1"])
    notebook.cells.append(nbformat.NotebookNode(own["q2"] | {"id": "copy"}))
    nbformat.write(notebook, folder / "untidy" / f"{FIRST} (1).ipynb")
    (folder / "damaged").mkdir()
    (folder / "damaged" / f"{FIRST}.ipynb").write_text("{")
    marks = {student: row for (student, _), row in marked(folder, seconds=12).items()}
    for student in "a crash", "a loop that will not stop", "damaged":
        assert (marks[student]["automatic"], "by hand" in marks[student]["note"]) == ("", True)
    assert (marks["untidy"]["automatic"], marks["a loop"]["questions lost"]) == ("12", "q1")
    most = float(marks["last"]["out of"])
    assert (float(marks["a loop"]["automatic"]), float(marks["last"]["automatic"])) == (
        most - 1,
        most,
    )


@pytest.mark.parametrize("name", NAMES)
def test_right_answers_pass_the_self_checks_whatever_the_identifier(name):
    found = [tuple(answers(name, f"student {number}").values()) for number in range(8)]
    assert len(set(found)) == 8
