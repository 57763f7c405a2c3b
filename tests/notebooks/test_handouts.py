"""The students' copies of the chapters."""

import json
import re
import shutil
import symtable

import nbformat
import pytest
from nbclient import NotebookClient

from tools.contents import CHAPTERS, ROOT
from tools.handouts import write

PATHS = [ROOT / f"{name}.ipynb" for name in CHAPTERS]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("handouts")
    write(folder, PATHS)
    return folder


@pytest.fixture(params=PATHS, ids=lambda path: path.stem)
def both(request, folder):
    return [nbformat.read(path, 4) for path in (request.param, folder / request.param.name)]


def code(notebook):
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


def test_no_solution_or_answer_is_left(both):
    chapter, handout = both
    nbformat.validate(handout)
    text = json.dumps(handout)
    for cell in chapter.cells:
        if "solution" in cell.metadata.get("tags", []):
            for part in cell.source, *(o.data["text/html"] for o in cell.get("outputs", [])):
                assert json.dumps(part) not in text
    assert not re.search("<summary>(Solution|Show the result)|Code for solution", text)


def test_each_exercise_is_followed_by_room_to_answer(both):
    chapter, handout = both
    places = [i for i, cell in enumerate(handout.cells) if "**Exercise" in cell.source]
    assert len(places) == sum(cell.source.count("**Exercise") for cell in chapter.cells) >= 4
    assert {handout.cells[i + 1].source for i in places} == {"# Your answer"}


def globals_of(source):
    """Return the global names that a cell sets, and those that it or its functions read."""
    tables, read = [symtable.symtable(source, "cell", "exec")], set()
    written = {s.get_name() for s in tables[0].get_symbols() if s.is_assigned() or s.is_imported()}
    for table in tables:
        tables += table.get_children()
        read |= {s.get_name() for s in table.get_symbols() if s.is_global() and s.is_referenced()}
    return written, read


def test_no_cell_needs_a_solution(both):
    # So when nbval runs a chapter, it has shown that the handout runs too.
    chapter, handout = both
    kept, from_solutions = code(handout), set()
    for source in code(chapter):
        written, read = globals_of(source)
        if source in kept:
            from_solutions -= written
            assert not read & from_solutions, source
        else:
            assert "# Code for solution" in source
            from_solutions |= written


def test_its_links_stay_within_the_folder(both, folder):
    prose = "\n".join(cell.source for cell in both[1].cells if cell.cell_type == "markdown")
    for target in re.findall(r"\]\((?!https:)([^)#]+\.(?:md|ipynb))", prose):
        assert (folder / target).exists()


def test_a_handout_runs_in_its_folder(folder):
    handout = nbformat.read(folder / PATHS[0].name, 4)
    NotebookClient(handout, timeout=300).execute(cwd=str(folder))
    assert "The long fibre wins 406" in json.dumps(handout.cells)


def test_handouts_never_replace_the_chapters(tmp_path):
    copy = tmp_path / PATHS[0].name
    shutil.copy(PATHS[0], copy)
    with pytest.raises(SystemExit, match="would overwrite"):
        write(tmp_path, [copy])
    assert copy.read_bytes() == PATHS[0].read_bytes()
