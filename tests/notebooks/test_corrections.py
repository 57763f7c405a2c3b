"""The page of corrections, held to the notebooks' outputs."""

import re
from collections import Counter

import nbformat
import pytest
from bs4 import BeautifulSoup

from tools.contents import NOTEBOOKS, ROOT
from tools.site.evidence import figures, is_shown

PAGE = (ROOT / "book" / "corrections.md").read_text("utf-8").replace("\N{MINUS SIGN}", "-")
ENTRIES, COUNT = PAGE.split("## The count")
ROW = re.compile(r"^\| \[(.+?)\]\(#([\w-]+)\) \| (.+) \|$", re.MULTILINE)
CELLS = [
    cell for name in NOTEBOOKS for cell in nbformat.read(ROOT / f"{name}.ipynb", as_version=4).cells
]
NAMED = {cell.metadata.name: cell for cell in CELLS if "name" in cell.metadata}


def shown(cell):
    parts = (o.get("text") or o.data.get("text/html", "") for o in cell.get("outputs", []))
    return BeautifulSoup("".join(parts), "html.parser")


def verdicts(cell):
    """Count the verdicts in the rows of each comparison table that a cell shows."""
    found = {}
    for table in shown(cell).select("details"):
        if "cells agree" in table.summary.text:
            words = Counter(entry.text.split(" ")[0] for entry in table.select("td"))
            title = table.summary.b.text.removesuffix(":")
            found[title] = [words[word] for word in ("agrees", "differs", "unexplained")]
    return found


def numbers(text):
    return [int(figure.replace(",", "")) for figure in text.split(" | ")]


def test_no_two_cells_share_a_name():
    assert len(NAMED) == sum("name" in cell.metadata for cell in CELLS)


@pytest.mark.parametrize(("place", "name", "claim"), ROW.findall(ENTRIES))
def test_each_figure_of_an_entry_is_in_the_cell_that_it_links_to(place, name, claim):
    printed, right = claim.split(" | ")
    assert printed and right
    there = figures(shown(NAMED[name]).get_text(" "))
    for figure in figures(claim):
        assert is_shown(figure, there), figure


def test_every_table_is_counted_once_and_rightly():
    left = {
        (cell.metadata.get("name"), title): counts
        for cell in CELLS
        for title, counts in verdicts(cell).items()
    }
    total = [sum(column) for column in zip(*left.values(), strict=True)]
    for label, name, counts in ROW.findall(COUNT):
        # A long table is shown in parts, such as "Table 1, shape 3, R = 1/2".
        keys = [key for key in left if key[0] == name and f"{key[1]},".startswith(f"{label},")]
        parts = [left.pop(key) for key in keys]
        assert numbers(counts) == [sum(column) for column in zip(*parts, strict=True)], label
    assert not left
    assert numbers(re.search(r"\*\*In all\*\* \| (.+) \|", COUNT)[1]) == total


def test_the_claims_are_counted_rightly():
    rows = shown(NAMED["intervals-claims"]).select("tbody tr")
    found = Counter(row.select("td")[-1].text for row in rows)
    assert (
        f"[{len(rows)} claims](#intervals-claims), {found['holds']} hold, "
        f"{found['mostly holds']} mostly hold and {found['not reproduced']} are not reproduced"
    ) in " ".join(COUNT.split())
