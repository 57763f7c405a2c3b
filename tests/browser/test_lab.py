"""An explorer, the upload form and a link, in real JupyterLab with a real kernel."""

import shutil

import nbformat
import pytest
from playwright.sync_api import expect

from tools.contents import ROOT
from tools.lab import run_all, serving


@pytest.fixture
def lab(browser, tmp_path):
    with serving(tmp_path) as address:
        yield address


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
    page.get_by_text(still).first.wait_for(timeout=120_000)
    run_all(page)
    return page


def test_an_upload_gives_a_report_even_after_one_that_was_too_large(lab, visit, tmp_path):
    wanted = ("import ssr", "show.workbench()")
    page = run(lab, visit, tmp_path, "08-your-own-data", wanted, "Uploading needs a live notebook")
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
    page.get_by_label("stress", exact=True).select_option("<i>Last</i>")
    page.get_by_label("strength", exact=True).select_option("Stärke")
    expect(form).to_contain_text("5 rows of strength", timeout=60_000)
    page.get_by_label("model", exact=True).select_option("exponential")
    page.get_by_role("button", name="Analyse").click()
    with page.expect_download() as download:
        page.get_by_text("Download this report").click()
    expect(form).to_contain_text("From <i>Last</i>, tests.csv")
    assert "5 values from 11 to 15" in download.value.path().read_text("utf-8")


def test_an_explorer_works_from_the_keyboard(lab, visit, tmp_path):
    wanted = ("import ssr", "def dists", "def disaster", "def draw_model", "    draw_model,")
    page = run(lab, visit, tmp_path, "07-nakagami-power", wanted, "to get the controls")
    explorer = page.locator(".widget-vbox").last
    caption, image = explorer.locator("[aria-live]"), explorer.locator("img")
    expect(caption).to_contain_text("0.0752", timeout=120_000)
    expect(explorer.locator("label.widget-label:visible")).to_have_text(
        ["Ceiling θY", "Shape cY", "Shape cX"]
    )
    for slider in explorer.get_by_role("slider").all():
        text, picture = caption.inner_text(), image.get_attribute("src")
        slider.press("ArrowRight")
        expect(caption).not_to_have_text(text, timeout=60_000)
        assert image.get_attribute("src") != picture
    expect(image).to_have_count(1)
    assert "density" in image.get_attribute("alt")


STUDY = """
import time
from ssr import show

def draw(ax, runs, seed):
    for _ in show.progress(range(runs)):
        time.sleep(1)
    return f"{runs} runs from seed {seed}."

runs = show.Slider("Runs", [0], live=range(4))
show.explore(draw, "Nothing.", slow=True, runs=runs, seed=show.Seed(5))
"""


def run_study(lab, visit, tmp_path):
    notebook = nbformat.read(ROOT / "notebooks" / "01-stress-and-strength.ipynb", as_version=4)
    notebook.cells = [nbformat.v4.new_code_cell(STUDY)]
    nbformat.write(notebook, tmp_path / "study.ipynb")
    page = visit(lab("study.ipynb"), viewport={"width": 1280, "height": 1200})
    run_all(page)
    return page


def test_a_slow_explorer_waits_for_run_shows_progress_and_draws_again(lab, visit, tmp_path):
    page = run_study(lab, visit, tmp_path)
    explorer = page.locator(".widget-vbox")
    explorer.get_by_role("slider").press("End")
    expect(explorer).to_contain_text("Press Run", timeout=60_000)
    explorer.get_by_role("button", name="Run").click()
    expect(explorer.locator(".progress")).to_be_visible(timeout=60_000)
    expect(explorer).to_contain_text("3 runs from seed 5.", timeout=60_000)
    explorer.get_by_role("button", name="Draw again").click()
    expect(explorer).to_contain_text("3 runs from seed 6.", timeout=60_000)


def test_without_its_kernel_an_explorer_shows_its_figure_and_no_error(lab, visit, tmp_path):
    notebook = nbformat.read(ROOT / "notebooks" / "01-stress-and-strength.ipynb", as_version=4)
    notebook.cells = [nbformat.v4.new_code_cell(f"{STUDY}\nlist(show.progress([1]))")]
    nbformat.write(notebook, tmp_path / "study.ipynb")
    page = visit(lab("study.ipynb"), viewport={"width": 1280, "height": 1200})
    run_all(page)
    still, slider = page.get_by_text("to get the controls"), page.get_by_role("slider")
    expect(page.locator(".jp-OutputArea-executeResult")).to_be_visible(timeout=120_000)
    expect(slider).to_be_visible()
    expect(still).to_be_hidden()
    page.locator(".widget-text input").fill("2")
    page.keyboard.press("Enter")
    expect(slider).to_have_attribute("aria-valuenow", "2.0")
    page.evaluate("window.jupyterapp.commands.execute('docmanager:save')")
    page.evaluate("window.jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    for _ in "after a restart", "after reopening":
        expect(still).to_be_visible(timeout=60_000)
        expect(slider).to_be_hidden()
        expect(page.locator(".jp-OutputArea img:visible")).to_have_count(1)
        assert "widget" not in page.locator(".jp-OutputArea").inner_text().lower()
        page.reload()


def test_an_explorer_asks_to_be_run_when_the_server_has_stopped_its_kernel(lab, visit, tmp_path):
    page = run_study(lab, visit, tmp_path)
    expect(page.get_by_role("slider")).to_be_visible(timeout=120_000)
    kernel = page.evaluate("window.jupyterapp.shell.currentWidget.sessionContext.session.kernel.id")
    # Binder culls an idle kernel in this way, without telling the page.
    assert page.request.delete(lab("").replace("lab/tree/", f"api/kernels/{kernel}")).ok
    expect(page.get_by_text("to get the controls")).to_be_visible(timeout=60_000)
    expect(page.get_by_role("slider")).to_be_hidden()


@pytest.mark.parametrize(
    ("chapter", "words"),
    [("03-intervals", "Which interval to use"), ("04-sequential", "Your own measurements")],
)
def test_a_link_to_a_heading_works_as_on_the_site(lab, visit, tmp_path, chapter, words):
    shutil.copy(ROOT / "notebooks" / f"{chapter}.ipynb", tmp_path)
    page = visit(lab(f"{chapter}.ipynb"))
    page.get_by_role("link", name=words).first.click(timeout=120_000)
    page.wait_for_timeout(2000)
    expect(page.get_by_role("heading", name=words)).to_be_in_viewport(timeout=60_000)
