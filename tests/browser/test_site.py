"""The static site, as a reader meets it."""

import re

import pytest
from playwright.sync_api import expect

from tools.contents import CHAPTERS, PAGES, ROOT, SITE

PHONE = {"viewport": {"width": 360, "height": 740}}
# Typesetting a chapter takes seconds, which the tests of other things need not spend.
NO_MATHS = {"without": "**/tex-chtml.js"}


def typeset(page):
    page.evaluate("async () => { await window.MathJax?.startup?.promise }")
    return page


def wait_until_loaded(image):
    assert image.evaluate("image => image.decode().then(() => image.naturalWidth)") > 0


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_and_asks_no_other_host(visit, site, name):
    page = typeset(visit(f"{site}/{name}.html"))
    assert page.locator("article .math").count() == page.locator("article mjx-container").count()
    assert page.locator("mjx-merror").count() == 0
    prose = page.locator("article p").all_text_contents()
    assert not [text for text in prose if re.search(r"\$|\\[a-z]{2}", text)]
    for image in page.locator("article img").all():
        assert len(image.get_attribute("alt").split()) >= 4
        wait_until_loaded(image)
    # Leave time for late requests. Playwright's "networkidle" state sometimes never comes.
    page.evaluate("async () => { await document.fonts.ready }")
    page.wait_for_timeout(1000)
    assert page.faults == []


@pytest.mark.parametrize("name", CHAPTERS)
def test_every_control_changes_its_figure_from_the_keyboard(visit, site, name):
    page = visit(f"{site}/{name}.html", **NO_MATHS)
    explorers = page.locator(".ssr-explorer").all()
    assert len(explorers) == (ROOT / f"{name}.ipynb").read_text("utf-8").count("show.explore(")
    for explorer in explorers:
        image = explorer.locator("img")
        for label in explorer.locator("label").all():
            control = label.locator("input, select")
            expect(control).to_have_accessible_name(label.locator("span").first.inner_text())
            slider = control.get_attribute("type") == "range"
            count = int(control.get_attribute("max")) + 1 if slider else None
            count = count or control.locator("option").count()
            control.press("Home")
            seen = set()
            for _ in range(count):
                wait_until_loaded(image)
                # A frame's address is a hash of its picture.
                seen.add((image.get_attribute("src"), explorer.locator("p").inner_text()))
                control.press("ArrowRight" if slider else "ArrowDown")
            assert len({address for address, _ in seen}) == count
            assert len({caption for _, caption in seen}) > 1
    assert page.url == f"{site}/{name}.html"
    assert page.faults == []


@pytest.mark.parametrize("name", CHAPTERS)
def test_without_javascript_the_default_frame_shows(visit, site, name):
    page = visit(f"{site}/{name}.html", java_script_enabled=False)
    for explorer in page.locator(".ssr-explorer").all():
        expect(explorer.locator("img")).to_be_visible()
        expect(explorer.locator("input, select").first).to_be_disabled()
    assert page.faults == []


def test_controls_and_maths_work_from_a_folder(visit):
    page = typeset(visit((SITE / f"{CHAPTERS[0]}.html").as_uri()))
    explorer = page.locator(".ssr-explorer").first
    before = explorer.locator("img").get_attribute("src")
    explorer.locator("input").first.press("End")
    expect(explorer.locator("img")).not_to_have_attribute("src", before)
    wait_until_loaded(explorer.locator("img"))
    assert page.locator("mjx-container").count() > 0


def test_the_front_door_and_search_work_from_a_folder(visit):
    page = visit((SITE / "index.html").as_uri())
    page.wait_for_url("**/book/index.html")
    page.goto((SITE / "search.html").as_uri() + "?q=Nakagami")
    page.locator("#search-results a", has_text="When strength has a ceiling").first.click()
    expect(page.locator("article h1")).to_contain_text("When strength has a ceiling")


def test_the_preface_fits_a_laptops_screen(visit, site):
    page = typeset(visit(f"{site}/book/index.html", viewport={"width": 1280, "height": 800}))
    expect(page.locator("article li:visible").last).to_be_in_viewport(ratio=1)


def test_a_correction_leads_to_its_cell(visit, site):
    page = visit(f"{site}/book/corrections.html")
    page.get_by_role("link", name="Equation 55", exact=True).click()
    page.wait_for_url("**/04-records.html#records-formulas")
    expect(typeset(page).locator("#records-formulas")).to_be_in_viewport(timeout=30_000)


def test_a_link_to_a_folded_table_opens_it(visit, site):
    page = visit(f"{site}/{CHAPTERS[5]}.html#nakagami-disaster", **NO_MATHS)
    expect(page.locator("#nakagami-disaster").get_by_text("1.483699", exact=True)).to_be_visible()
    expect(page.locator("#nakagami-cost table")).to_be_hidden()
    page.evaluate("location.hash = 'nakagami-cost'")
    expect(page.locator("#nakagami-cost table")).to_be_visible()


@pytest.mark.parametrize("name", CHAPTERS)
def test_solutions_and_long_tables_start_folded(visit, site, name):
    page = visit(f"{site}/{name}.html", **NO_MATHS)
    outputs = page.locator(".tag_solution .cell_output").all()
    assert outputs
    assert not any(output.is_visible() for output in outputs)
    assert page.locator(".ssr-tables tbody tr:nth-child(13):visible").count() == 0
    # One click shows a solution's words, its code and its result.
    fold = page.locator("details:has(.tag_solution)").first
    fold.locator("summary").click()
    for part in "> p", ".cell_input", ".cell_output":
        assert fold.locator(part).first.is_visible()


@pytest.mark.parametrize("name", PAGES)
def test_on_a_phone_formulas_fit_tables_scroll_and_the_page_does_not(visit, site, name):
    page = typeset(visit(f"{site}/{name}.html", **PHONE))
    page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["viewport"]["width"]
    page.wait_for_function(
        "[...document.querySelectorAll('div.math')].every(f => f.scrollWidth <= f.clientWidth + 1)"
    )
    for table in page.locator(".ssr-scroll").all():
        table.evaluate("box => box.scrollLeft = box.scrollWidth")
        last = table.locator("th").last.bounding_box()
        assert last["x"] + last["width"] <= PHONE["viewport"]["width"]
