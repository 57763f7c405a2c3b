"""The built site's links and buttons, and the reference's entries."""

import os
import shutil
import subprocess
import sys
from functools import cache
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup

import ssr
from tools.contents import CHAPTERS, PAGES, ROOT, SITE
from tools.site_buttons import repository


@cache
def parsed(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


@cache
def ids(path):
    return {element["id"] for element in parsed(path).select("[id]")}


@pytest.mark.parametrize("name", [*PAGES, "genindex", "search"])
def test_no_internal_link_is_broken_or_tied_to_a_hosts_root(name):
    page = SITE / f"{name}.html"
    links = [item.get("href") or item["src"] for item in parsed(page).select("[href], [src]")]
    assert links
    for link in links:
        address = urlsplit(link)
        if address.scheme == "https":
            continue
        assert not address.scheme and not link.startswith("/"), link
        target = (page.parent / unquote(address.path)).resolve() if address.path else page
        assert target.is_file() and target.is_relative_to(SITE), link
        assert not address.fragment or unquote(address.fragment) in ids(target), link


@pytest.mark.parametrize("module", [ssr, ssr.checks, ssr.datasets, ssr.sequential, ssr.show])
def test_the_reference_has_every_public_name(module):
    entries = ids(SITE / "book" / "reference" / f"{module.__name__.split('.')[-1]}.html")
    names = set(module.__all__) - {"checks", "datasets", "sequential"}
    assert {f"{module.__name__}.{name}" for name in names} <= entries


def buttons(site, name):
    found = parsed(site / f"{name}.html").select("a.btn-binder, a.btn-repository")
    return [button["href"] for button in found]


def test_the_site_has_buttons_only_if_it_knows_its_address():
    setting = yaml.safe_load((ROOT / "_config.yml").read_text())["repository"]["url"]
    known = bool(repository(setting, os.environ))
    for name in PAGES:
        assert len(buttons(SITE, name)) == known * (1 + (name in CHAPTERS))
        assert known or "mybinder" not in (SITE / f"{name}.html").read_text("utf-8")


def test_a_sample_setting_gives_every_chapter_its_buttons(tmp_path, visit):
    for folder in "book", "notebooks", "tools":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for path in tmp_path.glob("notebooks/*.ipynb"):
        # The outputs are slow to render, and have no bearing on the buttons.
        notebook = nbformat.read(path, as_version=4)
        for cell in notebook.cells:
            cell.get("outputs", []).clear()
        nbformat.write(notebook, path)
    shutil.copy(ROOT / "_toc.yml", tmp_path)
    config = yaml.safe_load((ROOT / "_config.yml").read_text())
    config["repository"] = {"url": "https://github.com/OWNER/NAME", "branch": "HEAD"}
    config["execute"]["execute_notebooks"] = "off"
    (tmp_path / "_config.yml").write_text(yaml.safe_dump(config))
    command = [shutil.which("jupyter-book", path=os.path.dirname(sys.executable)), "build", "-W"]
    subprocess.run([*command, tmp_path], check=True)

    site = tmp_path / "_build" / "html"
    assert buttons(site, PAGES[0]) == ["https://github.com/OWNER/NAME"]
    for name in CHAPTERS:
        assert buttons(site, name) == [
            f"https://mybinder.org/v2/gh/OWNER/NAME/HEAD?urlpath=lab/tree/{name}.ipynb",
            "https://github.com/OWNER/NAME",
        ]
    page = visit((site / f"{CHAPTERS[0]}.html").as_uri(), viewport={"width": 360, "height": 740})
    assert page.get_by_role("link", name="Binder").is_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
