"""Print the built site as one PDF.

Usage: python -m tools.pdf SITE OUTPUT
"""

import io
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright
from pypdf import PdfReader, PdfWriter

from tools import chromium
from tools.pdf.document import assemble
from tools.site.downloads import offer_pdf

# The width between the margins of print.css, in CSS pixels.
_WIDTH = round(166 / 25.4 * 96)
# Paper cannot scroll, so whatever is too wide is set smaller. At the back, where tables start in
# small type, a long and narrow one gets two columns, and any other grows towards the usual size.
_FIT = """() => {
  const items = [...document.querySelectorAll("table, div.math")];
  const widths = items.map((item) => [item.scrollWidth, item.parentElement.clientWidth]);
  items.forEach((item, i) => {
    let [width, room] = widths[i];
    if (item.closest(".back") && item.rows?.length > 30 && width < 0.52 * room) {
      item.parentElement.classList.add("two-columns");
      room *= 0.48;
    }
    const most = item.rows && item.closest(".back") ? 1.25 : 1;
    if (most * width > room + 1) item.style.zoom = (0.98 * room) / width;
    else item.style.zoom = most;
  });
}"""
_CONTENTS = "lines => lines.map(a => [a.hash.slice(1), a.title, a.parentElement.className])"
_NUMBER = """pages => {
  for (const blank of document.querySelectorAll(".page-number"))
    blank.textContent = pages[blank.closest("a").hash.slice(1)];
}"""


def _print(page: Page) -> bytes:
    return page.pdf(prefer_css_page_size=True, print_background=True)


def lay_out(page: Page, site: Path, folder: Path) -> None:
    """Put the whole book in a browser's page as it will be printed, using `folder` for its file."""
    path = folder / "book.html"
    path.write_text(assemble(site.resolve()), "utf-8")
    page.set_viewport_size({"width": _WIDTH, "height": 1000})
    page.emulate_media(media="print")
    page.goto(path.as_uri(), timeout=300_000)
    page.evaluate("async () => { await MathJax.startup.promise; await document.fonts.ready }")
    page.evaluate(_FIT)


def numbered(page: Page) -> bytes:
    """Print the book twice: to learn the page numbers that it refers to, and then with them."""
    draft = PdfReader(io.BytesIO(_print(page)))
    numbers = {
        name.lstrip("/"): (draft.get_destination_page_number(place) or 0) + 1
        for name, place in draft.named_destinations.items()
    }
    page.evaluate(_NUMBER, numbers)
    # Chromium's own bookmarks need a tagged PDF, which for these tables is nine times the size.
    book, result, chapter = PdfWriter(clone_from=io.BytesIO(_print(page))), io.BytesIO(), None
    for anchor, title, level in page.locator("nav a").evaluate_all(_CONTENTS):
        parent = chapter if level == "h2" else None
        mark = book.add_outline_item(title=title, page_number=numbers[anchor] - 1, parent=parent)
        chapter = mark if level == "h1" else chapter
    book.write(result)
    return result.getvalue()


def main(site: Path, output: Path) -> None:
    """Write the PDF, and let the site offer it."""
    if not (site / "index.html").exists():
        raise SystemExit(f"There is no site in {site}. Run `make book` first.")
    if (browser := chromium.find()) is None:
        raise SystemExit(chromium.MISSING)
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        page = playwright.chromium.launch(executable_path=browser).new_page()
        lay_out(page, site, Path(folder))
        output.write_bytes(numbered(page))
    offer_pdf(site, output.read_bytes())
    print(f"Wrote {output}, and put a copy on the site")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
