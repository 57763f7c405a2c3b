"""The explorers on the static site."""

import json

import pytest
from playwright.sync_api import expect

from tools.contents import CHAPTERS, ROOT, SITE

NO_MATHS = {"without": "**/tex-chtml.js"}
SETTLED = """async explorer => {
  while (explorer.ariaBusy === "true") await new Promise(done => setTimeout(done));
  const image = explorer.querySelector("img");
  return [image.getAttribute("src"), explorer.querySelector("[aria-live]").textContent];
}"""


def moves(field):
    """Put a control at each of its stops in turn, from the keyboard."""
    buttons = field.locator("button").all()
    for button in buttons:
        yield button.press("Space")
    if not buttons:
        control, stops = field.locator("input, select"), field.locator("option, i").count()
        expect(control).to_have_accessible_name(field.locator("span").first.inner_text())
        yield control.press("Home")
        for _ in range(stops - 1):
            yield control.press("ArrowRight" if field.locator("input").count() else "ArrowDown")


@pytest.mark.parametrize("name", CHAPTERS)
def test_every_control_changes_its_figure_from_the_keyboard(visit, site, name):
    page = visit(f"{site}/{name}.html", **NO_MATHS)
    explorers = page.locator(".ssr-explorer").all()
    assert len(explorers) == (ROOT / f"{name}.ipynb").read_text("utf-8").count("show.explore(")
    for explorer in explorers:
        frames = json.loads(explorer.get_attribute("data-frames"))
        assert all((SITE / "notebooks" / address).is_file() for address, _ in frames.values())
        stops = [ticks.locator("i").count() for ticks in explorer.locator(".ssr-ticks").all()]
        assert not stops or (min(stops) >= 5 and max(stops) >= 9)
        for field in explorer.locator(".ssr-control").all():
            seen = [explorer.evaluate(SETTLED) for _ in moves(field)]
            assert all(frame in frames.values() for frame in seen)
            # A frame's address is a hash of its picture.
            assert len({address for address, _ in seen}) == len(seen)
            assert len({sentence for _, sentence in seen}) > 1
    assert page.url == f"{site}/{name}.html"
    assert page.faults == []


def test_a_picture_stays_until_the_next_has_come_and_a_lost_one_is_reported(visit, site):
    page = visit(f"{site}/{CHAPTERS[0]}.html", **NO_MATHS)
    explorer, held = page.locator(".ssr-explorer").first, []
    before = explorer.evaluate(SETTLED)
    page.route("**/_figures/*", lambda route: held.append(route))
    explorer.locator("input").first.press("End")
    page.wait_for_timeout(500)
    assert held
    assert explorer.locator("img").get_attribute("src") == before[0]
    assert explorer.locator("img").evaluate("image => image.complete && image.naturalWidth")
    expect(explorer.locator("[aria-live]")).to_have_text(before[1])
    for route in held:
        route.continue_()
    assert explorer.evaluate(SETTLED)[0] != before[0]

    page.route("**/_figures/*", lambda route: route.abort())
    explorer.locator("input").last.press("Home")
    explorer.locator("input").first.press("Home")
    assert "did not load" in explorer.evaluate(SETTLED)[1]
    expect(explorer.locator("img")).to_be_hidden()


def test_without_javascript_the_starting_frame_shows(visit, site):
    page = visit(f"{site}/{CHAPTERS[0]}.html", java_script_enabled=False)
    for explorer in page.locator(".ssr-explorer").all():
        expect(explorer.locator("img")).to_be_visible()
        expect(explorer.locator("input").first).to_be_disabled()
    page.goto(f"{site}/book/index.html")
    expect(page.locator(".ssr-hero img")).to_be_visible()
    assert page.faults == []


def test_controls_and_maths_work_from_a_folder(visit):
    page = visit((SITE / f"{CHAPTERS[0]}.html").as_uri())
    explorer = page.locator(".ssr-explorer").first
    before = explorer.evaluate(SETTLED)
    explorer.locator("input").first.press("End")
    assert explorer.evaluate(SETTLED)[0] != before[0]
    expect(page.locator("mjx-container").first).to_be_attached(timeout=30_000)


def test_going_back_keeps_a_toggle_even_after_a_link_within_the_page(visit, site):
    page = visit(f"{site}/{CHAPTERS[1]}.html")
    button = page.locator(".ssr-toggle").first.get_by_role("button", name="lower bounds")
    button.click()
    page.locator(".bd-sidebar-secondary").get_by_role("link", name="Exercises").click()
    page.wait_for_function("history.state !== null")
    page.goto(f"{site}/book/notation.html")
    page.go_back()
    expect(button).to_have_attribute("aria-pressed", "true")
