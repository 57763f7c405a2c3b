"""Take the two screenshots that are kept: chapter 8's form at work, and the README's picture.

Usage, once the site is built: python -m tools.screenshots
"""

import io
import tempfile
from pathlib import Path

import nbformat
import pandas as pd
from PIL import Image
from playwright.sync_api import Browser, sync_playwright

import ssr
from tools import chromium, lab
from tools.contents import ROOT, SITE


def _save(shot: bytes, path: Path) -> None:
    Image.open(io.BytesIO(shot)).convert("RGB").quantize(256).save(path, optimize=True)
    print(f"Wrote {path.relative_to(ROOT)}")


def form(browser: Browser, folder: Path) -> None:
    """Put the jute fibres through the form, with a row of means as a spreadsheet would have."""
    jute = ssr.datasets.jute()
    sheet = pd.DataFrame({"Stress (MPa)": jute["stress"], "Strength (MPa)": jute["strength"]})
    sheet.index += 1
    sheet.loc["Mean"] = sheet.mean().round(2)
    sheet.to_csv(folder / "fibres.csv", index_label="Specimen")
    cell = nbformat.v4.new_code_cell("from ssr import show\n\nshow.workbench()")
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata=kernel), folder / "form.ipynb")
    with lab.serving(folder) as address:
        page = browser.new_page(viewport={"width": 1180, "height": 3000}, device_scale_factor=1.5)
        page.goto(address("form.ipynb"))
        lab.run_all(page)
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Upload a file").click()
        chooser.value.set_files(folder / "fibres.csv")
        for side in "stress", "strength":
            page.get_by_label(side, exact=True).select_option(f"{side.capitalize()} (MPa)")
        page.get_by_text("rows of strength").wait_for()
        page.get_by_role("button", name="Analyse").click()
        picture = page.locator(".ssr-report img").bounding_box()
        box = page.locator(".widget-vbox").first.bounding_box()
        assert box and picture
        # Down to the foot of the report's first panel.
        box["height"] = picture["y"] + picture["height"] / 3 - box["y"]
        _save(page.screenshot(clip=box), ROOT / "book" / "_static" / "form.png")


def home(browser: Browser) -> None:
    """Take the figure that opens the site."""
    page = browser.new_page(viewport={"width": 720, "height": 760}, device_scale_factor=2)
    page.goto((SITE / "book" / "index.html").as_uri())
    page.add_style_tag(content=".ssr-hero { padding: 1rem } .ssr-hero figcaption { display: none }")
    _save(page.locator(".ssr-hero").screenshot(), ROOT / "docs" / "explorer.png")


def main() -> None:
    """Take both."""
    if (path := chromium.find()) is None:
        raise SystemExit(chromium.MISSING)
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=path)
        form(browser, Path(folder))
        home(browser)


if __name__ == "__main__":
    main()
