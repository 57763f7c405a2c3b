"""Every address of a released site still leads to its content."""

from functools import cache
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from tools.contents import SITE
from tools.site.moved import MOVED

LINES = Path(__file__).with_name("released_addresses.txt").read_text("utf-8").splitlines()
RELEASED = dict(line.partition(" ")[::2] for line in LINES)
PAGES = [address for address in RELEASED if "#" not in address]


@cache
def parsed(page):
    return BeautifulSoup((SITE / page).read_text("utf-8"), "html.parser")


def target(address):
    page, mark, fragment = address.partition("#")
    return MOVED.get(address, MOVED.get(page, page) + mark + fragment)


@pytest.mark.parametrize("page", PAGES)
def test_each_fragment_has_its_content(page):
    for address, words in RELEASED.items():
        if address.startswith(f"{page}#"):
            now, fragment = target(address).split("#")
            element = parsed(now).find(id=fragment)
            assert element, address
            if words:
                text = element.img["alt"] if element.name == "figure" else element.text
                assert words in " ".join(text.split()), address


def test_the_browser_follows_every_move(visit, site):
    # Only the forwarding is tried here, so the pages' own scripts and pictures are left out.
    page = visit(f"{site}/book/bibliography.html", without="**/{_static,_figures}/**")
    for address in [*MOVED, "notebooks/04-records.html#records-formulas"]:
        page.goto("about:blank")
        page.goto(f"{site}/{address}", wait_until="commit")
        page.wait_for_url(f"{site}/{target(address)}", wait_until="commit")


def test_a_moved_section_comes_into_view_from_a_folder_too(visit):
    page = visit((SITE / "notebooks" / "08-designing-for-a-target.html").as_uri() + "#pairs")
    expect(page.locator("#pairs h2")).to_be_in_viewport(timeout=30_000)


def test_a_renamed_chapter_forwards_without_javascript_and_keeps_its_download(visit, site):
    page = visit(f"{site}/notebooks/03-sequential.html", java_script_enabled=False)
    page.wait_for_url("**/04-sequential.html")
    old, new = (SITE / "_sources" / "notebooks" / f"0{k}-sequential.ipynb" for k in (3, 4))
    assert old.read_bytes() == new.read_bytes()
