"""Which chapters a build runs, and that it runs them side by side."""

import os

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tools import execution


def write(path, code, prose="Words."):
    # Each run leaves a mark, so that the runs can be counted.
    mark = f"open('runs.txt', 'a').write('{path.stem}');"
    cells = [new_markdown_cell(prose), new_code_cell(mark), new_code_cell(code)]
    nbformat.write(new_notebook(cells=cells), path)
    return path


@pytest.fixture
def build(tmp_path):
    def update(shared="one"):
        (tmp_path / "runs.txt").write_text("")
        errors = execution.update(list(tmp_path.glob("*.ipynb")), tmp_path / "cache", shared)
        return "".join(sorted((tmp_path / "runs.txt").read_text())), errors

    return update


def test_only_what_changed_runs_again(build, tmp_path):
    a, _ = write(tmp_path / "a.ipynb", "1 + 1"), write(tmp_path / "b.ipynb", "2")
    assert build() == ("ab", [])
    write(a, "1 + 1", prose="Other words.")
    assert build() == ("", [])
    words, _, code = execution.with_outputs(a, tmp_path / "cache").cells
    assert (words.source, code.outputs[0].data["text/plain"]) == ("Other words.", "2")
    write(a, "1 + 2")
    assert build() == ("a", [])
    assert build(shared="two") == ("ab", [])


def test_a_chapter_that_fails_or_warns_is_named_every_time(build, tmp_path):
    write(tmp_path / "a.ipynb", "1 / 0")
    write(tmp_path / "b.ipynb", "import warnings; warnings.warn('Careful')")
    for _ in range(2):
        runs, errors = build()
        first, second = sorted(errors)
        assert runs == "ab"
        assert "a.ipynb" in first and "ZeroDivisionError" in first
        assert "b.ipynb" in second and "Careful" in second


def test_two_chapters_run_at_once(build, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    wait = "import time\nfor _ in range(900):\n    if len(open('runs.txt').read()) == 2: break\n"
    for name in "ab":
        write(tmp_path / f"{name}.ipynb", f"{wait}    time.sleep(0.1)\nelse: raise TimeoutError")
    assert build() == ("ab", [])


def test_the_package_its_data_and_the_pins_are_inputs_of_every_run(tmp_path):
    (tmp_path / "ssr" / "__pycache__").mkdir(parents=True)
    seen = []
    for name in "requirements.txt", "ssr/a.py", "ssr/a.csv", "requirements.txt":
        with (tmp_path / name).open("a") as file:
            file.write("x")
        seen.append(execution.shared_inputs(tmp_path))
    assert len(set(seen)) == 4
    (tmp_path / "ssr" / "__pycache__" / "a.pyc").write_text("x")
    assert execution.shared_inputs(tmp_path) == seen[-1]
