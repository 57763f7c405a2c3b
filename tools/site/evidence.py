"""Leading each entry of the corrections to the row that bears it out.

An entry names a cell, which may show a thousand rows in folded tables. The row is the one that
holds the entry's own figures, so nothing needs to be kept in step by hand. An entry with no figures
leads to the paragraph, in that cell's section, that shares the most words with it.
"""

import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from bs4 import BeautifulSoup, Tag

from tools.contents import ROOT

PAGE = "book/corrections"
_ENTRY = re.compile(r"^\| \[(.+?)\]\(#([\w-]+)\) \| (.+) \|$", re.MULTILINE)
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
_WORD = re.compile(r"[a-z]{4,}")
_TABLE = re.compile(r"Tables? (\d+)")


class Entry(NamedTuple):
    """A row of the corrections that links to a named cell."""

    anchor: str
    place: str
    cell: str
    #: What was printed and what is right, or for a row of the count, nothing.
    claims: tuple[str, ...]


def entries() -> Iterator[Entry]:
    """Yield them in the order of the page."""
    text = (ROOT / f"{PAGE}.md").read_text("utf-8")
    count_begins, seen = text.index("## The count"), Counter[str]()
    for found in _ENTRY.finditer(text):
        place, cell, rest = found.groups()
        anchor = "-".join([cell, *re.findall(r"[a-z\d]+", re.sub(r"\$.*?\$", "", place).lower())])
        seen[anchor] += 1
        claims = tuple(rest.split(" | ")) if found.start() < count_begins else ()
        yield Entry(anchor + "-again" * (seen[anchor] - 1), place, cell, claims)


def figures(text: str) -> list[Decimal]:
    """Return the figures in some text. Settings are written as mathematics, and do not count."""
    plain = re.sub(r"\$.*?\$|95%", "", text.replace("\N{MINUS SIGN}", "-"))
    return list(map(Decimal, _NUMBER.findall(plain)))


def is_shown(figure: Decimal, values: list[Decimal]) -> bool:
    """Say whether one of some values rounds to a figure."""
    half = Decimal(5).scaleb(int(figure.as_tuple().exponent) - 1) if figure % 1 else 0
    return any(abs(value - figure) <= half for value in values)


def _title(part: Tag) -> str:
    heading = (part.find_parent("details") or part).select_one("summary b")
    return heading.text.removesuffix(":") if heading else ""


def _merit(entry: Entry, part: Tag) -> tuple[int, int, bool, bool]:
    """Rate a row by the entry's figures and words that it holds, its table, and its verdict."""
    values = figures(part.get_text(" "))
    claimed = (figure for claim in entry.claims for figure in figures(claim))
    digits = sum(len(f.as_tuple().digits) for f in claimed if is_shown(f, values))
    tables = (_TABLE.findall(text)[:1] for text in (entry.place, _title(part)))
    words = set(_WORD.findall(" ".join(entry.claims))) & set(_WORD.findall(part.get_text(" ")))
    return digits, len(words), next(tables) == next(tables), part.find("b") is not None


def _words(text: str) -> set[str]:
    return set(_WORD.findall(text.lower())) | set(_NUMBER.findall(text))


def _paragraph(entry: Entry, cell: Tag) -> Tag:
    """Return the paragraph near a cell that has the most in common with an entry."""
    wanted = _words(" ".join([entry.place, *entry.claims]))
    near = (cell.parent or cell).select(":scope > p, :scope > :is(ul, ol) > li")
    return max(near, key=lambda part: len(wanted & _words(part.get_text(" "))), default=cell)


def _evidence(entry: Entry, cell: Tag) -> Tag:
    """Return the row or the text that an entry rests on, or else the heading of its table."""
    headings = cell.select(".cell_output summary")
    if not entry.claims:
        # A long table is shown in parts, such as "Table 1, shape 3, R = 1/2".
        return next((h for h in headings if f"{_title(h)},".startswith(f"{entry.place},")), cell)
    parts = cell.select(".cell_output :is(tbody tr, pre)")
    best = max(parts, key=lambda part: _merit(entry, part), default=None)
    if best is not None and _merit(entry, best)[0]:
        return best.find("td") or best
    if not headings:
        return _paragraph(entry, cell)
    return max(headings, key=lambda heading: _merit(entry, heading))


def mark(page: BeautifulSoup) -> None:
    """Put an anchor at each piece of evidence that a chapter holds."""
    for entry in entries():
        if cell := page.find(id=entry.cell):
            anchor = page.new_tag("span", attrs={"id": entry.anchor, "class": "ssr-evidence"})
            _evidence(entry, cell).insert(0, anchor)


def link(page: BeautifulSoup) -> None:
    """Point the entries of the corrections at those anchors."""
    links = iter(page.select("td:first-child a"))
    for entry in entries():
        own = next(each for each in links if str(each["href"]).endswith(f"#{entry.cell}"))
        own["href"] = str(own["href"]).removesuffix(entry.cell) + entry.anchor
