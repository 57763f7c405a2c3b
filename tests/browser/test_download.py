"""What a reader takes from the built site, tried outside the checkout. pip must be online."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from urllib.parse import urljoin
from zipfile import ZipFile

import nbformat
import pytest
from playwright.sync_api import expect

from tools import lab
from tools.contents import CHAPTERS, SITE


def fetched(page, words, folder):
    with page.expect_download() as download:
        page.get_by_role("link", name=words, exact=True).click()
    with ZipFile(download.value.path()) as archive:
        archive.extractall(folder)
    (top,) = folder.iterdir()
    return top


def test_the_three_lines_start_a_lab_in_which_a_chapter_runs(visit, site, tmp_path):
    page = visit(f"{site}/book/running.html")
    folder = fetched(page, "Download the book", tmp_path / "with a space")
    make, install, start = map(shlex.split, page.locator("pre").first.inner_text().splitlines())
    # Nothing of this environment is in reach. Compiling every module would double the time.
    variables = os.environ | {"PATH": os.defpath, "PYTHONPATH": "", "PIP_NO_COMPILE": "0"}
    assert make[0] == "python3"
    for command in [os.path.realpath(sys.executable), *make[1:]], install:
        subprocess.run(command, cwd=folder, env=variables, check=True)

    # A chapter that was downloaded by itself goes in the same folder.
    lone = page.request.get(urljoin(page.url, f"../_sources/{CHAPTERS[0]}.ipynb")).body()
    notebook = nbformat.reads(lone.decode(), as_version=4)
    notebook.cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    notebook.cells.insert(0, nbformat.v4.new_code_cell("import ssr; print(ssr.__file__)"))
    nbformat.write(notebook, folder / "notebooks" / "lone.ipynb")
    with lab.serving(folder, start, variables) as address:
        page = visit(address("lone.ipynb"), viewport={"width": 1280, "height": 6000})
        lab.run_all(page)
        expect(page.locator(".jp-OutputArea").first).to_contain_text(str(folder / "env"))
        expect(page.get_by_role("button", name="Draw again")).to_be_visible(timeout=120_000)
        expect(page.locator("[data-mime-type='application/vnd.jupyter.error']")).to_have_count(0)
    shutil.rmtree(folder)


@pytest.mark.parametrize("words", ["Download the book", "Download the handouts"])
def test_an_archive_has_every_chapter_and_no_dead_link(visit, site, tmp_path, words):
    folder = fetched(visit(f"{site}/book/running.html"), words, tmp_path)
    assert len(list(folder.glob("stress_strength-*.whl"))) == 1
    for name in CHAPTERS:
        text = (folder / f"{name}.ipynb").read_text("utf-8")
        assert ("<summary>Solution" in text) == ("handouts" not in words)
        assert "](pages/running.ipynb)" in text and "](pages/bibliography.ipynb" in text
    for path in folder.glob("notebooks/**/*.ipynb"):
        cells = nbformat.read(path, as_version=4).cells
        prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        assert not re.search(r"\{py:|```\{|^:::", prose, re.MULTILINE)
        for target in re.findall(r"\]\((?!https?:)([^)#]+\.(?:md|ipynb))", prose):
            assert (path.parent / target).exists()


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_lone_chapter_says_how_to_get_the_package_and_has_no_dead_link(name):
    cells = nbformat.read(SITE / "_sources" / f"{name}.ipynb", as_version=4).cells
    assert "you need `ssr`" in cells[0].source and "Run the book" in cells[0].source
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert not re.findall(r"\]\((?!https?:|#)[^)]*\.(?:md|ipynb)", prose)
