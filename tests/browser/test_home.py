"""The home page, and its figure against `ssr`."""

import re

import pytest
from PIL import Image
from playwright.sync_api import expect
from scipy import stats

import ssr
from tools.contents import CHAPTERS, SITE

RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


def handle(page, name):
    return page.get_by_role("slider", name=name)


def checked_state(page):
    """Hold the figure's numbers to `ssr`, and return each side's mean and standard deviation."""
    sides = {}
    for name in "stress", "strength":
        words = handle(page, name).get_attribute("aria-valuetext")
        sides[name] = [int(figure) for figure in re.findall(r"\d+", words)[:2]]
    p = ssr.failure_probability(**{name: stats.norm(*side) for name, side in sides.items()})
    figure = page.locator("[data-probability]")
    assert float(figure.get_attribute("data-probability")) == pytest.approx(p, rel=1e-8, abs=0)
    if p < 0.995:
        shown = float(figure.inner_text().replace(" × 10", "e").translate(RAISED))
        assert shown == float(f"{p:.1e}")
    odds = page.locator("[data-odds]").inner_text().replace(",", "")
    if words := re.fullmatch(r"(\d+) parts? in (\d+) fails?", odds):
        assert int(words[1]) / int(words[2]) == pytest.approx(p, rel=0.051)
    else:
        assert p < 1e-9 if "billion" in odds else p >= 0.995
    return sides


def centre(page, name):
    box = handle(page, name).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_the_keyboard_moves_it_through_the_far_tails(visit, site):
    page = visit(f"{site}/book/index.html")
    stress, strength = handle(page, "stress"), handle(page, "strength")
    for control, key, times in [
        (strength, "ArrowUp", 8),
        (stress, "ArrowUp", 5),
        (strength, "ArrowRight", 12),
        (strength, "End", 1),
        (stress, "Home", 1),
        (stress, "ArrowDown", 6),
        (stress, "End", 1),
        (strength, "ArrowLeft", 3),
        (strength, "Home", 1),
    ]:
        before = checked_state(page)
        for _ in range(times):
            control.press(key)
            after = checked_state(page)
        assert after != before
    assert page.url == f"{site}/book/index.html"


def test_a_peak_follows_the_mouse_smoothly(visit, site):
    page = visit(f"{site}/book/index.html")
    x, y = centre(page, "strength")
    page.mouse.move(x, y)
    page.mouse.down()
    seen = []
    for step in range(1, 21):
        page.mouse.move(x + 2 * step, y + 2 * step)
        seen.append(checked_state(page)["strength"])
    page.mouse.up()
    assert len({mean for mean, _ in seen}) == 20 and seen[-1][1] > seen[0][1]
    assert centre(page, "strength") == pytest.approx((x + 40, y + 40), abs=2)
    page.mouse.move(x, y)
    assert checked_state(page)["strength"] == seen[-1]


def test_a_finger_moves_a_peak_and_not_the_page(visit, site):
    phone = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}
    page = visit(f"{site}/book/index.html", **phone)
    (x, y), before = centre(page, "stress"), checked_state(page)["stress"]
    screen = page.context.new_cdp_session(page)
    for kind, step in [("Start", 0), *(("Move", step) for step in range(1, 9)), ("End", None)]:
        points = [] if step is None else [{"x": x + 5 * step, "y": y - 4 * step}]
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    assert centre(page, "stress") == pytest.approx((x + 40, y - 32), abs=3)
    mean, sd = checked_state(page)["stress"]
    assert mean > before[0] and sd < before[1]
    assert page.evaluate("scrollY") == 0


def test_on_a_phone_the_names_stay_apart_when_the_peaks_meet(visit, site):
    page = visit(f"{site}/book/index.html", viewport={"width": 360, "height": 740})
    for _ in range(40):
        handle(page, "stress").press("ArrowRight")
        a, b = (each.bounding_box() for each in page.locator(".ssr-handle span").all())
        assert a["x"] + a["width"] <= b["x"] or b["x"] + b["width"] <= a["x"]
    sides = checked_state(page)
    assert sides["stress"][0] > sides["strength"][0]


def test_the_patch_has_the_area_that_the_caption_claims(visit, site):
    page = visit(f"{site}/book/index.html")

    def area(name):
        points = re.findall(r"L\d+,([\d.]+)", page.locator(f"path.{name}").get_attribute("d"))
        return sum(100 - float(y) for y in points[:-1])

    p = float(page.locator("[data-probability]").get_attribute("data-probability"))
    assert area("failure") / area("stress") == pytest.approx(p, rel=0.01)


def test_the_first_screen_leads_to_chapter_1_and_every_chapter_has_a_card(visit, site):
    page = visit(f"{site}/book/index.html", viewport={"width": 1280, "height": 800})
    button = page.get_by_role("link", name="Start with chapter 1")
    expect(button).to_be_in_viewport(ratio=1)
    for link in button, page.locator("a.right-next"):
        assert f"{CHAPTERS[0]}.html" in link.get_attribute("href")
    for card, name in zip(page.locator(".ssr-chapters li").all(), CHAPTERS, strict=True):
        assert card.locator("a").get_attribute("href") == f"../{name}.html"
        assert card.inner_text().endswith("?")
        expect(card.locator("img")).to_be_visible()


def test_it_is_light(visit, site):
    page = visit(f"{site}/book/index.html")
    page.evaluate("async () => { await document.fonts.ready }")
    sizes = page.evaluate("performance.getEntries().map(entry => entry.decodedBodySize ?? 0)")
    assert 300_000 < sum(sizes) < 1_500_000


def test_it_has_an_icon_a_description_and_a_card(visit, site):
    page = visit(f"{site}/book/index.html")
    assert page.locator("link[rel=icon]").get_attribute("href") == "../_static/favicon.svg"
    assert "P(stress < strength)" in page.locator("meta[name=description]").get_attribute("content")
    assert page.locator("[property='og:image']").get_attribute("content").endswith("/card.png")
    with Image.open(SITE / "_static" / "card.png") as card:
        assert card.size == (1200, 630)
    expect(page.locator("#how-to-cite")).to_contain_text(f"version {ssr.__version__}")
