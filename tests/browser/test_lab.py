"""An explorer, the upload form and a link, in real JupyterLab with a real kernel."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time

import nbformat
import pytest
from playwright.sync_api import expect

from tools.contents import ROOT


@pytest.fixture
def lab(browser, tmp_path):
    """Serve `tmp_path` from JupyterLab, and give a function from a file's name to its address."""
    token, runtime = secrets.token_hex(), tmp_path / ".runtime"
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR"]
    env = os.environ | {name: str(tmp_path / f".{name}") for name in folders}
    env |= {"JUPYTER_RUNTIME_DIR": str(runtime), "JUPYTER_TOKEN": token}
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--expose-app-in-browser",
        # These three would otherwise ask other hosts for news and listings.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    server = subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=tmp_path, env=env)
    try:
        deadline = time.monotonic() + 120
        while not list(runtime.glob("jpserver-*-open.html")):
            assert server.poll() is None, "JupyterLab ended."
            assert time.monotonic() < deadline, "JupyterLab did not start."
            time.sleep(0.2)
        address = json.loads(next(runtime.glob("jpserver-*.json")).read_text())["url"]
        yield lambda name: f"{address}lab/tree/{name}?token={token}"
    finally:
        server.terminate()
        server.wait(60)


def run(lab, visit, tmp_path, chapter, wanted, still):
    """Open some cells of a chapter, see what they show before they are run, and run them."""
    notebook = nbformat.read(ROOT / "notebooks" / f"{chapter}.ipynb", as_version=4)
    notebook.cells = [
        cell
        for cell in notebook.cells
        if cell.cell_type == "code" and any(text in cell.source for text in wanted)
    ]
    nbformat.write(notebook, tmp_path / "explorer.ipynb")

    page = visit(lab("explorer.ipynb"), viewport={"width": 1280, "height": 2000})
    page.set_default_timeout(120_000)
    page.get_by_text(still).first.wait_for()
    page.wait_for_function(
        "window.jupyterapp.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
    page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
    return page


def test_an_upload_gives_a_report_even_after_one_that_was_too_large(lab, visit, tmp_path):
    wanted = ("import ssr", "show.workbench()")
    page = run(lab, visit, tmp_path, "07-your-own-data", wanted, "Uploading needs a live notebook")
    form = page.locator(".widget-vbox").first

    def upload(name, text):
        (tmp_path / name).write_text(text, "utf-16")
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Upload a file").click()
        chooser.value.set_files(tmp_path / name)
        expect(form).to_contain_text(name, timeout=60_000)

    upload("old.csv", "load;strength\n1;77777\n2;8")
    expect(form).to_contain_text("up to 10 MB")
    expect(form).to_contain_text("77777")
    for name in "huge.csv", "again.csv":
        upload(name, "load;strength\n" + "1;2\n" * 1_500_000)
        expect(form.get_by_role("alert")).to_contain_text(f"{name} is too large")
        expect(form).not_to_contain_text("77777")
    upload("tests.csv", "Rig 4\n<i>Last</i>;Stärke\n1,0;11\n2;12\n3;13\n4;14\n5;15\n")
    expect(page.get_by_label("Strength", exact=True)).to_have_value("Stärke", timeout=60_000)
    page.get_by_label("Model", exact=True).select_option("exponential")
    page.get_by_role("button", name="Analyse").click()
    with page.expect_download() as download:
        page.get_by_text("Download this report").click()
    expect(form).to_contain_text("Stress: <i>Last</i>, 5 values")
    expect(form.locator(".ssr-report td").first).not_to_have_css(
        "padding-left", re.compile("^[01]px")
    )
    assert "R is estimated at 0.81," in download.value.path().read_text("utf-8")


def test_an_explorer_works_from_the_keyboard(lab, visit, tmp_path):
    wanted = ("import ssr", "def draw_boundary", "def draw_coverage")
    page = run(
        lab, visit, tmp_path, "03-sequential", wanted, "Run the notebook to get the controls"
    )
    explorer = page.locator(".widget-vbox").last
    caption, image = explorer.locator("[aria-live]"), explorer.locator("img")
    expect(caption).to_contain_text("where it is 0.846", timeout=120_000)
    expect(explorer.locator(".widget-label:visible")).to_have_text(["Pilot m", "Half-width d"])
    for slider in explorer.get_by_role("slider").all():
        text, picture = caption.inner_text(), image.get_attribute("src")
        slider.press("ArrowRight")
        expect(caption).not_to_have_text(text, timeout=60_000)
        assert image.get_attribute("src") != picture
    expect(image).to_have_count(1)
    assert "coverage" in image.get_attribute("alt")


def test_a_link_to_a_heading_works_as_on_the_site(lab, visit, tmp_path):
    shutil.copy(ROOT / "notebooks" / "02-intervals.ipynb", tmp_path)
    page = visit(lab("02-intervals.ipynb"))
    page.get_by_role("link", name="Which interval to use").click(timeout=120_000)
    heading = page.get_by_role("heading", name="Which interval to use")
    expect(heading).to_be_in_viewport(timeout=60_000)
