"""The built site's markup: links, buttons, figures, tables and the reference's entries."""

import os
import re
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
from tools.contents import CHAPTERS, NOTEBOOKS, PAGES, ROOT, SITE
from tools.site.addresses import repository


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


@pytest.mark.parametrize("name", CHAPTERS)
def test_every_figure_has_a_number_that_links_to_it_and_a_caption(name):
    images = parsed(SITE / f"{name}.html").select("article img")
    chapter = CHAPTERS.index(name) + 1
    for count, image in enumerate(images, start=1):
        figure = image.find_parent("figure")
        link = figure.figcaption.a
        assert (link.text, link["href"]) == (f"Figure {chapter}.{count}", f"#{figure['id']}")
        assert len(figure.figcaption.text.split()) >= 8


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_all_the_code_is_there_and_none_stands_before_its_figure(name):
    page = parsed(SITE / f"{name}.html")
    cells = nbformat.read(ROOT / f"{name}.ipynb", as_version=4).cells
    cells = [cell for cell in cells if "remove-cell" not in cell.metadata.get("tags", [])]
    code = [cell.source.strip() for cell in cells if cell.cell_type == "code"]
    assert [block.text.strip() for block in page.select(".cell_input pre")] == code
    assert not page.select(".ssr-code ~ .cell_output")


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_no_table_mixes_notations(name):
    for table in parsed(SITE / f"{name}.html")("table"):
        texts = [cell.text for cell in table("td")]
        powers = [text for text in texts if re.fullmatch(r"-?[\d.]+[eE][-+]\d+", text)]
        assert not powers or not any(re.fullmatch(r"-?0\.\d+", text) for text in texts), powers


def test_your_own_data_shows_the_form_and_the_way_to_run_it():
    figure = parsed(SITE / f"{CHAPTERS[7]}.html").select_one("figure:has(img.ssr-form)")
    assert figure.select_one("a[href='../book/running.html']")


def buttons(site, name):
    found = parsed(site / f"{name}.html").select("a.btn-binder, a.btn-repository")
    return [button["href"] for button in found]


def test_the_site_has_buttons_only_if_it_knows_its_address():
    setting = yaml.safe_load((ROOT / "_config.yml").read_text())["repository"]["url"]
    known = bool(repository(setting, os.environ))
    for name in PAGES:
        assert len(buttons(SITE, name)) == known * (1 + (name in NOTEBOOKS))
        assert known or "mybinder" not in (SITE / f"{name}.html").read_text("utf-8")


def test_with_addresses_a_rebuild_runs_nothing_and_gives_buttons_and_links(tmp_path, visit):
    for folder in "book", "notebooks", "ssr", "tools", "_build/chapters":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for name in "_toc.yml", "pyproject.toml", "requirements.txt", "README.md", "LICENSE":
        shutil.copy(ROOT / name, tmp_path)
    for path in tmp_path.glob("_build/chapters/*/run.ipynb"):
        # The outputs are slow to render, and have no bearing on the addresses.
        notebook = nbformat.read(path, as_version=4)
        for cell in notebook.cells:
            cell.get("outputs", []).clear()
        nbformat.write(notebook, path)
    config = yaml.safe_load((ROOT / "_config.yml").read_text())
    config["repository"] = {"url": "https://github.com/OWNER/NAME", "branch": "HEAD"}
    config["html"]["baseurl"] = home = "https://example.org/book/"
    (tmp_path / "_config.yml").write_text(yaml.safe_dump(config))
    command = [shutil.which("jupyter-book", path=os.path.dirname(sys.executable)), "build", "-W"]
    variables = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run([*command, tmp_path], env=variables, capture_output=True, text=True)
    assert done.returncode == 0 and "Ran " not in done.stdout, done.stdout + done.stderr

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

    front = parsed(site / f"{PAGES[0]}.html")
    assert front.select_one("[property='og:image']")["content"] == f"{home}_static/card.png"
    assert home in front.select_one("#how-to-cite pre").text
    for name in CHAPTERS:
        lone, source = (folder / f"{name}.ipynb" for folder in (site / "_sources", ROOT))
        links = re.findall(rf"\]\({home}([^)#]+)#?([^)]*)\)", lone.read_text("utf-8"))
        assert len(links) == len(re.findall(r"\.(md|ipynb)[#)]", source.read_text("utf-8")))
        assert links[0] == ("book/running.html", "")
        for path, fragment in links:
            assert fragment in {"", *ids(site / path)}
