"""The static site, as a reader meets it."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tools.contents import CHAPTERS, NOTEBOOKS, PAGES, SITE
from tools.site import evidence

PHONE = {"width": 360, "height": 740}
# Typesetting a chapter takes seconds, which the tests of other things need not spend.
NO_MATHS = {"without": "**/tex-chtml.js"}
UNFOLD = "document.querySelectorAll('article details').forEach(fold => fold.open = true)"
THIN = """() => {
  const all = (selector) => document.querySelectorAll(`article :is(${selector})`);
  all("details:not([open]) > :not(summary), tbody tr:nth-child(n + 5)").forEach(e => e.remove());
  all("pre, .sig").forEach(code => code.textContent = code.textContent);
}"""


def typeset(page):
    page.evaluate("async () => { await window.MathJax?.startup?.promise }")
    return page


def check_whole(page):
    assert page.locator("article .math").count() == page.locator("article mjx-container").count()
    assert page.locator("mjx-merror").count() == 0
    prose = page.locator("article :is(p, figcaption)").all_text_contents()
    assert not [text for text in prose if re.search(r"\$|\\[a-z]{2}|\{\{", text)]
    assert not re.search(r"\b(URL|HOST|OWNER)\b", page.locator("article").text_content())
    for image in page.locator("article img:not(.ssr-chapters img)").all():
        assert len(image.get_attribute("alt").split()) >= 4
        assert image.evaluate("image => image.decode().then(() => image.naturalWidth)") > 0


def check_on_a_phone(page):
    """Formulas and code fit, tables scroll with their verdicts in view, and the page does not."""
    page.evaluate(UNFOLD)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    page.wait_for_function(
        """[...document.querySelectorAll('div.math, div.math mjx-container, pre')]
            .every(box => box.scrollWidth <= box.clientWidth + 1)"""
    )
    page.wait_for_function(
        """[...document.querySelectorAll('.ssr-scroll, .pst-scrollable-table-container')]
            .filter(box => box.scrollWidth > box.clientWidth + 1)
            .every(box => getComputedStyle(box, '::before').content.includes('Scroll'))"""
    )
    right = "boxes => boxes.map(box => box.getBoundingClientRect().right)"
    verdicts = page.locator("th:text-is('verdict')").evaluate_all(right)
    page.locator(".ssr-scroll").evaluate_all("boxes => boxes.forEach(b => b.scrollLeft = 1e5)")
    ends = page.locator(".ssr-scroll thead th:last-child").evaluate_all(right)
    assert max([0, *verdicts, *ends]) <= PHONE["width"]


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_fits_a_phone_and_asks_no_other_host(visit, site, name):
    page = typeset(visit(f"{site}/{name}.html", viewport=PHONE))
    check_whole(page)
    check_on_a_phone(page)
    # Leave time for late requests. Playwright's "networkidle" state sometimes never comes.
    page.evaluate("async () => { await document.fonts.ready }")
    page.wait_for_timeout(300)
    assert page.faults == []


@pytest.mark.parametrize("name", [*PAGES, "search"])
def test_axe_finds_nothing_serious_in_either_theme(visit, site, name):
    # Formulas, rows and the colours of code repeat by the thousand, and axe is slow. So two
    # chapters are checked whole and unfolded, and the other pages without those repeats.
    whole = name in (CHAPTERS[0], CHAPTERS[7])
    page = typeset(visit(f"{site}/{name}.html?q=records", **{} if whole else NO_MATHS))
    page.evaluate(UNFOLD if whole else THIN)
    page.add_style_tag(content="* { transition: none !important }")
    options = {"resultTypes": ["violations"]}
    for theme, size in ("light", {"width": 1400, "height": 900}), ("dark", PHONE):
        page.emulate_media(color_scheme=theme)
        page.set_viewport_size(size)
        expect(page.locator("html")).to_have_attribute("data-theme", theme)
        page.wait_for_timeout(400)
        faults = [
            (theme, fault["id"], [node["html"][:150] for node in fault["nodes"][:3]])
            for fault in Axe().run(page, options=options).response["violations"]
            if fault["impact"] in ("serious", "critical")
        ]
        assert faults == []


def test_the_front_door_and_search_work_from_a_folder(visit):
    page = visit((SITE / "index.html").as_uri())
    page.wait_for_url("**/book/index.html")
    page.goto((SITE / "search.html").as_uri() + "?q=Nakagami")
    page.locator("#search-results a", has_text="When strength has a ceiling").first.click()
    expect(page.locator("article h1")).to_contain_text("When strength has a ceiling")


def test_search_excerpts_are_prose(visit, site):
    page = visit(f"{site}/search.html?q=jute")
    excerpts = page.locator("#search-results .context")
    expect(excerpts.nth(5)).to_be_visible(timeout=60_000)
    for text in excerpts.all_text_contents():
        assert "\\" not in text and "Contents" not in text and "Summary Exercises" not in text


def test_a_correction_leads_to_its_cell(visit, site):
    page = visit(f"{site}/book/corrections.html")
    page.get_by_role("link", name="Equation 55", exact=True).click()
    page.wait_for_url("**/a5-records.html#records-formulas-equation-55")
    marked = typeset(page).locator(":is(tr, pre):has(:target)")
    expect(marked).to_be_in_viewport(timeout=30_000)
    expect(marked).to_contain_text("0.2531")


@pytest.mark.parametrize("size", [PHONE, {"width": 1280, "height": 720}], ids=["phone", "laptop"])
def test_every_correction_shows_the_printed_and_the_right_figure(visit, site, size):
    left = set(evidence.entries())
    for name in CHAPTERS[2:7] + NOTEBOOKS[len(CHAPTERS) :]:
        page = visit(f"{site}/{name}.html", viewport=size, **NO_MATHS)
        for entry in [each for each in left if page.locator(f"#{each.cell}").count()]:
            left.remove(entry)
            page.evaluate("anchor => { location.hash = anchor }", entry.anchor)
            marked = page.locator(":is(tr, pre, summary, p, li):has(:target)").last
            expect(marked).to_be_in_viewport()
            assert not page.locator("details:not([open]):has(:target)").count(), entry
            assert entry.claims or page.locator("summary:has(:target)").count(), entry
            if page.locator("tr:has(:target)").count():
                # A row that is wider than its box is repeated above it.
                shown = page.locator(".ssr-marked-row").or_(marked).first
                expect(shown).to_be_in_viewport(ratio=0.99)
                assert set(
                    evidence.figures(" ".join(marked.locator("td").all_text_contents()))
                ) <= set(evidence.figures(shown.inner_text())), entry
    assert not left


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ("Algorithm 1", "cancels"),
        ("Equations 7 and 14", "exchange"),
        ("The proposal after equation 43", "infinite mass"),
        ("Introduction", "must be the strength"),
    ],
)
def test_a_correction_with_no_figure_marks_its_paragraph(visit, site, place, words):
    page = visit(f"{site}/book/corrections.html", **NO_MATHS)
    page.get_by_role("link", name=place, exact=True).click()
    expect(page.locator("p:has(> :target)")).to_contain_text(words)


@pytest.mark.parametrize(
    ("words", "title"),
    [
        ("Excel", "Reading a file"),
        ("B-basis", "B-basis"),
        ("Senoglu", "Şenoğlu"),
        ("Şenoğlu", "Şenoğlu"),
    ],
)
def test_search_puts_the_right_page_among_the_first(visit, site, words, title):
    found = visit(f"{site}/search.html?q={words}").locator("#search-results li > a")
    expect(found.filter(has_text=title).first).to_be_visible(timeout=60_000)
    assert any(title in text for text in found.all_text_contents()[:2])


def test_search_ignores_accents_and_puts_no_part_of_a_name_first(visit, site):
    def found(words):
        page = visit(f"{site}/search.html?q={words}")
        expect(page.locator(".search-summary")).to_contain_text("finished", timeout=60_000)
        return page.locator("#search-results li > a").all_text_contents()

    assert found("Frechet") == found("Fréchet") != []
    assert "pilot" not in found("lot")[0]


def test_on_a_phone_the_drawer_closes_at_a_choice_and_formulas_fit(visit, site):
    page = typeset(visit(f"{site}/{CHAPTERS[3]}.html", viewport={"width": 390, "height": 740}))
    page.locator(".bd-header-article .secondary-toggle").click()
    page.locator(".bd-sidebar-secondary").get_by_role("link", name="Exercises").click()
    expect(page.locator(".bd-sidebar-secondary")).not_to_be_in_viewport()
    page.get_by_text("Solution 7", exact=True).click()
    # The formula's box hides what overflows, so the drawn formula must fit that and the window.
    assert page.locator("details[open] span.math mjx-math").count()
    page.wait_for_function(
        """[...document.querySelectorAll("details[open] span.math mjx-math")].every((drawn) => {
            const [own, box] = [drawn, drawn.closest("span.math")].map(
                (each) => each.getBoundingClientRect().right);
            return own <= Math.min(innerWidth, box + 1);
        })"""
    )


def test_the_root_keeps_its_fragment_and_the_dark_theme_prints_light(visit, site):
    page = visit(f"{site}/#how-to-cite", color_scheme="dark")
    page.wait_for_url("**/book/index.html#how-to-cite")
    for event, theme in ("beforeprint", "light"), ("afterprint", "dark"):
        page.evaluate("name => dispatchEvent(new Event(name))", event)
        expect(page.locator("html")).to_have_attribute("data-theme", theme)


def test_a_reference_leads_to_its_equation(visit, site):
    page = typeset(visit(f"{site}/{CHAPTERS[0]}.html"))
    page.get_by_role("link", name="(2)", exact=True).last.click()
    expect(page.locator(":target")).to_be_in_viewport()
    expect(page.locator(":target")).to_contain_text("(2)")


def test_a_link_to_a_folded_table_opens_it(visit, site):
    page = visit(f"{site}/notebooks/a7-nakagami-power.html#nakagami-disaster", **NO_MATHS)
    expect(page.locator("#nakagami-disaster").get_by_text("1.483699", exact=True)).to_be_visible()
    expect(page.locator("#nakagami-cost table")).to_be_hidden()
    page.evaluate("location.hash = 'nakagami-cost'")
    expect(page.locator("#nakagami-cost table")).to_be_visible()


@pytest.mark.parametrize("name", CHAPTERS)
def test_solutions_code_and_long_tables_start_folded(visit, site, name):
    page = visit(f"{site}/{name}.html", **NO_MATHS)
    assert page.locator(".tag_solution .cell_output").count()
    for part in ".tag_solution *", ".ssr-code pre", ".ssr-tables tbody tr:nth-child(13)":
        assert page.locator(f"{part}:visible").count() == 0
    # One click shows a solution's words, its code and its result.
    fold = page.locator("details:has(.tag_solution)").first
    fold.locator("summary").click()
    for part in "> p", ".cell_input", ".cell_output":
        assert fold.locator(part).first.is_visible()
