"""What a committed notebook must be like, and that nbval would notice a change in one."""

import copy
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from tools.contents import CHAPTERS, NOTEBOOKS, ROOT
from tools.refresh import refresh, tidy


@pytest.fixture(params=sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def path(request):
    return request.param


@pytest.fixture
def notebook(path):
    return nbformat.read(path, as_version=4)


@pytest.fixture(params=CHAPTERS)
def lesson(request):
    return nbformat.read(ROOT / f"{request.param}.ipynb", as_version=4)


def code(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def test_it_was_run_from_top_to_bottom(notebook):
    # nbval compares nothing in a cell that was never run.
    counts = [cell.execution_count for cell in code(notebook)]
    assert counts == list(range(1, len(counts) + 1)), "Run `make refresh`."


def test_it_holds_no_trace_of_a_live_kernel(notebook):
    tidied = copy.deepcopy(notebook)
    tidy(tidied)
    assert tidied == notebook, "Run `make refresh`."


def test_no_cell_failed_warned_or_opts_out_of_comparison(notebook):
    for cell in code(notebook):
        assert not [
            o for o in cell.outputs if o.output_type == "error" or o.get("name") == "stderr"
        ]
        assert "nbval" not in f"{cell.source} {cell.metadata}".lower()


def test_it_is_small_and_in_the_book(path):
    assert path.stat().st_size < 1_000_000
    assert f"notebooks/{path.stem}" in NOTEBOOKS


def test_its_prose_is_plain_markdown(notebook):
    # JupyterLab shows MyST directives and roles as raw text.
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            assert not re.search(r"^(```|:::)\{|\{\w+\}`", cell.source, re.MULTILINE)


def test_it_begins_by_saying_how_to_get_the_package(notebook):
    assert "you need `ssr`" in notebook.cells[0].source
    assert notebook.cells[0].metadata.tags == ["remove-cell"]


@pytest.mark.parametrize("chapter", ["03", "04", "05", "06", "07"])
def test_the_shortcut_to_the_tool_needs_only_the_imports(chapter):
    (path,) = ROOT.glob(f"notebooks/{chapter}-*.ipynb")
    notebook = nbformat.read(path, as_version=4)
    heading = re.search(r"If you only need.*?\[(.*?)\]", notebook.cells[1].source)[1]
    start, end = (
        next(i for i, cell in enumerate(notebook.cells) if f"## {name}\n" in cell.source)
        for name in (heading, "Summary")
    )
    cells = [cell for cell in notebook.cells[start:end] if cell.cell_type == "code"]
    program = "\n".join(cell.source for cell in [code(notebook)[0], *cells])
    undefined_names = [sys.executable, "-m", "ruff", "check", "--isolated", "--select=F821", "-"]
    found = subprocess.run(undefined_names, input=program, capture_output=True, encoding="utf-8")
    assert cells
    assert found.returncode == 0, found.stdout


def test_the_lesson_is_one_class_and_ends_with_further_reading(lesson):
    prose = "\n".join(cell.source for cell in lesson.cells[1:] if cell.cell_type == "markdown")
    taught, reading = prose.split("## Further reading\n")
    words = re.sub(r"\$\$.*?\$\$|\]\(.*?\)|</?div.*?>", "", taught, flags=re.DOTALL)
    words = re.sub(r"\$.*?\$", "x", words)
    assert "## Summary" in taught and "bibliography.md" in reading.split("## Exercises")[0]
    assert sum(bool(re.search(r"\w", word)) for word in words.split()) <= 3000


def test_no_cell_is_long(notebook):
    assert max(len(cell.source.splitlines()) for cell in code(notebook)) <= 40


def test_it_has_two_or_three_routine_exercises(lesson):
    assert sum(cell.source.count(".** (Routine.) ") for cell in lesson.cells) in (2, 3)


def test_it_has_explorers_and_folded_solutions(lesson):
    assert sum("show.explore(" in cell.source for cell in code(lesson)) >= 2
    solutions = [cell for cell in lesson.cells if "solution" in cell.metadata.get("tags", [])]
    assert sum(cell.cell_type == "markdown" for cell in solutions) >= 4
    for cell in solutions:
        if cell.cell_type == "markdown":
            assert cell.source.startswith("<details>")
        else:
            assert "hide-cell" in cell.metadata.tags
            assert all(o.data["text/html"].startswith("<details>") for o in cell.outputs)


def test_nbval_notices_one_digit_deep_in_a_folded_table(tmp_path):
    path = tmp_path / "table.ipynb"
    source = (
        "from ssr import show\n"
        "n = range(1000, 1300)\n"
        "show.compare('T', {'n': n}, printed=map(str, n), ours=[k + 0.25 for k in n])"
    )
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), path)
    refresh(path)
    sanitize = Path(__file__).with_name("sanitize.cfg")
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env"]
    command += ["--nbval-sanitize-with", sanitize, path]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
    path.write_text(path.read_text().replace("1150.2<", "1150.3<"))
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 1
