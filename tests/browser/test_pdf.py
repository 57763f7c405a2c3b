"""The book as a PDF."""

import io
import re
import shutil

import pytest
from pypdf import PdfReader

from tools.contents import CHAPTERS, PAGES, SITE
from tools.pdf.__main__ import lay_out, numbered
from tools.site.downloads import offer_pdf

COUNT = """([html, selector]) =>
    new DOMParser().parseFromString(html, "text/html").querySelectorAll(selector).length"""


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    page = browser.new_page()
    lay_out(page, SITE, tmp_path_factory.mktemp("pdf"))
    yield page
    page.close()


def test_it_has_every_formula_figure_and_row_of_the_site(page):
    site = [(SITE / f"{name}.html").read_text("utf-8") for name in PAGES]
    for part in ".math", "img:not(.ssr-hero img)", "tr", ".cell_input", ".cell_output":
        expected = sum(page.evaluate(COUNT, [html, f"article {part}"]) for html in site)
        assert page.locator(f"article {part}").count() == expected > 0, part
    assert page.locator("mjx-container").count() == page.locator(".math").count()
    assert page.locator("mjx-merror, details:not([open])").count() == 0
    assert all(page.locator("img").evaluate_all("images => images.map(i => i.naturalWidth)"))


def test_nothing_is_clipped(page):
    clipped = page.locator("pre, table, img, mjx-math").evaluate_all(
        """items => items.filter(item =>
            item.getBoundingClientRect().right > innerWidth + 1
            || (item.tagName == "PRE" && item.scrollWidth > item.clientWidth + 1)
        ).map(item => item.textContent.slice(0, 80))"""
    )
    assert clipped == []


def test_every_link_has_its_place(page):
    lost = page.locator("a[href^='#']").evaluate_all(
        "links => links.map(a => a.hash.slice(1)).filter(id => !document.getElementById(id))"
    )
    assert lost == []


def test_the_contents_give_the_pages_on_which_chapters_begin(page):
    pdf = PdfReader(io.BytesIO(numbered(page)))
    assert not re.search(r"\d", pdf.pages[0].extract_text()), "The cover has a page number."
    contents = " ".join(" ".join(each.extract_text() for each in pdf.pages[1:3]).split())
    for name in CHAPTERS:
        title = page.locator(f"#{name.replace('/', '-')}-- h1").inner_text()
        number = int(re.search(rf"{re.escape(title)} ?(\d+)", contents)[1])
        assert " ".join(pdf.pages[number - 1].extract_text().split()).count(title) >= 2
        assert title in " ".join(pdf.pages[number].extract_text().split()), "No running head."
        (mark,) = (item for item in pdf.outline if getattr(item, "title", "") == title)
        assert pdf.get_destination_page_number(mark) == number - 1
    assert all(page.locator(".page-number").all_text_contents())


def test_the_site_offers_it_once_it_is_made(tmp_path, visit):
    shutil.copytree(SITE / "book", tmp_path / "book")
    (tmp_path / "downloads").mkdir()
    offer_pdf(tmp_path, b"%PDF")
    for name in "index", "running":
        page = visit((tmp_path / "book" / f"{name}.html").as_uri(), java_script_enabled=False)
        link = page.get_by_role("link", name="PDF", exact=True).get_attribute("href")
        assert (tmp_path / "book" / link).read_bytes() == b"%PDF"
