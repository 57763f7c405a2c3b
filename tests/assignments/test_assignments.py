"""The assignments, from the students' copies to the table of marks."""

import csv
import json
import re
import warnings

import nbformat
import numpy as np
import pytest
from nbformat.v4 import new_code_cell

from tools import assignments, marks
from tools.contents import ROOT

SOURCE = ROOT / "assignments"
NAMES = sorted(path.stem for path in SOURCE.glob("*.ipynb"))
FIRST = NAMES[0]


def cells(folder, name):
    notebook = nbformat.read(folder / f"{name}.ipynb", as_version=4)
    return notebook, {cell.metadata.nbgrader.grade_id: cell for cell in notebook.cells}


def answers(name, student, names=None):
    """Solve an assignment for a student, and return each answer as that student would type it."""
    names, typed = {} if names is None else names, {}
    with warnings.catch_warnings(action="ignore"):
        for key, cell in cells(SOURCE, name)[1].items():
            if cell.cell_type == "code":
                visible = cell.source.split("### BEGIN HIDDEN")[0]
                exec(visible.replace('= "type yours here"', f"= {student!r}"), names)
            if found := re.search(r"(\w+) = solution\(my\)", cell.source):
                rounded = [float(f"{value:.4g}") for value in np.ravel(names[found[1]])]
                typed[key] = f"{found[1]} = {rounded if np.ndim(names[found[1]]) else rounded[0]}"
            elif key.startswith("answer"):
                typed[key] = cell.source
    return typed


@pytest.fixture(scope="module")
def copies(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copies")
    assignments.write(SOURCE, folder)
    return folder


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "class"


@pytest.fixture
def hand_in(copies, folder):
    def save(path, student, typed=None, name=FIRST, change=None):
        notebook, own = cells(copies, name)
        own["identifier"].source = f"identifier = {student!r}  # the 'short' one"
        for key, source in (answers(name, student) if typed is None else typed).items():
            own[key].source = source
        if change:
            change(notebook.cells, own)
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(notebook, folder / path)

    return save


def table(folder):
    return folder.with_name("class-marked") / "marks.csv"


def marked(folder, **options):
    """Return the rows by file, or by student and assignment if there is none."""
    marks.mark(SOURCE, folder, **options)
    with table(folder).open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    return {row["file"] or (row["student"], row["assignment"]): row for row in rows}


@pytest.mark.parametrize("name", NAMES)
def test_a_students_copy_holds_no_solution_and_has_its_rubric(copies, name):
    notebook, own = cells(copies, name)
    text = json.dumps(notebook)
    assert not re.search("def solution|_right|_cases|BEGIN ", text)
    assert own["judgement"].source == "YOUR ANSWER HERE"
    assert "| A good answer | Marks |" in text and "identifier = " in own["identifier"].source


@pytest.mark.parametrize("name", NAMES)
def test_right_answers_earn_all_and_blank_or_copied_ones_nothing(hand_in, folder, name):
    right = answers(name, "ab 123")
    numbers = {key: text for key, text in right.items() if not text.startswith("def ")}
    assert len(right) - len(numbers) == 1
    hand_in("AB 123/a.ipynb", "ab 123", right, name)
    hand_in("blank/a.ipynb", "blank", {}, name)
    hand_in("=copied [2]/a.ipynb", "ab 123", numbers, name)
    found = marked(folder)
    full, copied = found["AB 123/a.ipynb"], found["'=copied [2]/a.ipynb"]
    assert (full["automatic"], full["written out of"], full["note"]) == ("12", "8", "")
    assert found["blank/a.ipynb"]["automatic"] == copied["automatic"] == "0"
    assert copied["student"] == "'=copied [2]" and "'ab 123'" in copied["note"]
    saved = (table(folder).parent / "AB 123" / "a.ipynb").read_text("utf-8")
    assert "A model answer" in saved and "_right" not in saved


def test_a_notebook_is_marked_as_its_student_sees_it(hand_in, folder):
    def reuse_names(cells, own):
        cells.insert(cells.index(own["q6"]) + 1, new_code_cell("pump_risk = p_value = None"))
        cells.insert(cells.index(own["q7"]) + 1, new_code_cell("p_value = 0.5"))
        own["answer-1"].source += "\nleft, right = my.loads, my.rods\n_right = max = exec = 3"
        own[
            "answer-2"
        ].source = f"assert right is my.rods and _right == 3\n{own['answer-2'].source}"
        own["answer-9"].source += "\ndata_for = mark_answer = ssr = None"

    def untidy(cells, own):
        cells.insert(cells.index(own["q3"]) + 1, new_code_cell(own["answer-3"].source))
        own["answer-3"].source = ""
        cells.remove(own["q1"])
        cells.append(nbformat.NotebookNode(own["q2"] | {"id": "copy"}))

    def pasted(cells, own):
        reuse_names(cells, own)
        for cell in cells:
            cell.metadata.clear()

    for change in reuse_names, untidy, pasted:
        hand_in(f"{change.__name__}/a.ipynb", change.__name__, change=change)
    assert [row["automatic"] for row in marked(folder).values()] == ["12"] * 3


def test_every_file_gets_a_row_whatever_its_name_or_depth(hand_in, folder):
    hand_in("week 1/ef789/work/Assignment 1.ipynb", "ef789")
    hand_in("loose (1).ipynb.json", 20241234)
    hand_in(f"gh012/{FIRST}.ipynb", "gh012", {})
    hand_in(f"gh012/{FIRST}-Copy1.ipynb", "gh012")
    hand_in("gh012/.ipynb_checkpoints/old.ipynb", "gh012", {})
    nbformat.write(nbformat.v4.new_notebook(cells=[new_code_cell("1")]), folder / "gh012/x.ipynb")
    (folder / "007").mkdir()
    (folder / "work.zip").write_bytes(b"PK\x03\x04\xff")
    (folder / "gh012/cut.ipynb").write_text("{")
    found = marked(folder)
    full = {row["student"] for row in found.values() if row["automatic"] == "12"}
    assert full == {"ef789", "20241234", "gh012"}
    assert "Copy1" in found[f"gh012/{FIRST}.ipynb"]["note"]
    for key in "work.zip", "gh012/x.ipynb", "gh012/cut.ipynb", ("'007", FIRST):
        assert found[key]["note"] and not found[key]["automatic"]
    assert len(found) == 8


@pytest.mark.parametrize(("delimiter", "encoding"), [(",", "utf-8-sig"), (";", "cp1252")])
def test_late_and_corrected_work_keeps_the_written_marks(hand_in, folder, delimiter, encoding):
    hand_in("Zoë/a.ipynb", "Zoë")
    hand_in("bo/a.ipynb", "bo", {})
    hand_in("gone/a.ipynb", "gone", {})
    rows = [row | {"written": "6,5", "remark": "Très bien"} for row in marked(folder).values()]
    with table(folder).open("w", encoding=encoding, newline="") as file:
        writer = csv.DictWriter(file, rows[0], delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows)
    for path in "bo/a.ipynb", "gone/a.ipynb":
        (folder / path).unlink()
    hand_in("bo/mended.ipynb", "bo")
    hand_in("late/a.ipynb", "late")
    found = marked(folder)
    assert found == marked(folder)
    totals = {row["student"]: (row["total"], row["written"]) for row in found.values()}
    assert totals.pop("late") == ("", "") and totals.pop("gone")[1] == "6,5"
    assert totals == {"Zoë": ("18.5", "6,5"), "bo": ("18.5", "6,5")}
    assert found["bo/mended.ipynb"]["remark"] == "Très bien"


def test_a_table_with_no_files_or_totals_keeps_its_marks(hand_in, folder):
    hand_in("ab/a.ipynb", "ab")
    table(folder).parent.mkdir()
    table(folder).write_text(
        "student,assignment,automatic,out of,questions lost,written,written out of,note\n"
        f"ab,{FIRST},11,12,q7,5,8,\n"
    )
    assert marked(folder)["ab/a.ipynb"]["total"] == "17"


def test_one_that_crashes_or_hangs_does_not_stop_the_rest(hand_in, folder):
    faults = {
        "crash": "import os; os._exit(1)",
        "loop": "while True: pass",
        "stuck": "import signal, time\nsignal.signal(2, signal.SIG_IGN)\ntime.sleep(600)",
        "well": "import os",
    }
    for student, fault in faults.items():
        right = answers(FIRST, student)
        hand_in(
            f"{student}/a.ipynb", student, right | {"answer-1": f"{fault}\n{right['answer-1']}"}
        )
    found = {row["student"]: row for row in marked(folder, seconds=8).values()}
    assert [found[student]["automatic"] for student in faults] == ["", "11", "", "12"]
    assert found["crash"]["note"] and found["stuck"]["note"]
    assert found["loop"]["questions lost"] == "q1"


@pytest.mark.parametrize("name", NAMES)
def test_right_answers_pass_the_self_checks_whatever_the_identifier(name, capsys):
    found = [tuple(answers(name, f"student {number}").values()) for number in range(5)]
    assert len(set(found)) == 5
    assert capsys.readouterr().out.count("That is possible") == 5 * len(found[0])


@pytest.mark.parametrize("wrong", [7.0, [0.01, 0.02], "0.01", None, np.nan])
def test_a_refused_answer_gets_a_hint_and_no_traceback(copies, wrong, capsys):
    answers(FIRST, "ab", names := {})
    capsys.readouterr()
    exec(cells(copies, FIRST)[1]["q1"].source, names | {"risk": wrong})
    assert capsys.readouterr().out.startswith("Not yet")


def test_a_total_needs_marks_in_range_for_the_answer_that_was_read(hand_in, folder):
    def enter(**written):
        rows = list(marked(folder).values())
        with table(folder).open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(row | written.get(row["student"], {}) for row in rows)
        return marked(folder)

    hand_in("ab/a.ipynb", "ab", {})
    hand_in("untouched.ipynb", "type yours here")
    (folder / "cd").mkdir()
    (folder / "cd/a.pdf").write_text("%PDF")
    found = enter(ab={"written": "80"}, cd={"automatic": "9", "written": "4"})
    assert found["ab/a.ipynb"]["total"] == "" and found["ab/a.ipynb"]["note"]
    assert found["cd/a.pdf"]["total"] == "13"
    slip = found["untouched.ipynb"]
    assert slip["student"] == "untouched.ipynb" and "12" in slip["note"]
    assert enter(ab={"written": "7"})["ab/a.ipynb"]["total"] == "7"

    notebook = nbformat.read(folder / "ab/a.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_markdown_cell("On second thoughts, sign it."))
    nbformat.write(notebook, folder / "ab/a.ipynb")
    changed = enter()["ab/a.ipynb"]
    assert changed["total"] == changed["written"] == "" and "7" in changed["note"]
    changed = enter(ab={"written": "5"})["ab/a.ipynb"]
    assert (changed["total"], changed["note"]) == ("5", "")
