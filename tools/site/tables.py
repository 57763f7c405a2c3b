"""Setting the numbers of every table in line."""

import re
from collections import defaultdict

from bs4 import BeautifulSoup, Tag

# A number, with perhaps a unit or a standard error after it.
_NUMBER = re.compile(r"[-−+]?\d[\d,]*(\.\d+)?(?P<rest>e[-−+]?\d+|%| [a-zA-Z]{1,3}| ± [\d.]+)?")


def _align(cells: list[Tag]) -> None:
    entries = [(cell, text) for cell in cells if (text := cell.text.strip())]
    entries = [(cell, text) for cell, text in entries if cell.find_parent("thead") is None]
    numbers = [(cell, match) for cell, text in entries if (match := _NUMBER.fullmatch(text))]
    if 2 * len(numbers) <= len(entries):
        return
    for cell in cells:
        cell["class"] = " ".join([*cell.get_attribute_list("class"), "num"])
    for cell, match in numbers:
        if " " in match[0]:
            cell["class"] = f"{cell['class']} ssr-unbroken"
    if any(match["rest"] for _, match in numbers):
        return
    # In widths of a digit. The decimal point takes about half of one.
    tails = [len(match[1]) - 0.5 if match[1] else 0 for _, match in numbers]
    longest = max(tails)
    for (cell, _), tail in zip(numbers, tails, strict=True):
        if tail < longest:
            cell["style"] = f"--short:{longest - tail:g}ch"


def align(page: BeautifulSoup) -> None:
    """Mark the verdicts and the numbers, and say how far each is short of the most decimals."""
    for box in page("div", class_="pst-scrollable-table-container"):
        box["tabindex"] = "0"  # So that the keyboard can scroll it.
    for table in page("table"):
        columns = defaultdict(list)
        for row in table("tr"):
            # Counted from the right, since the labels on the left may span rows.
            for place, cell in enumerate(reversed(row(["td", "th"], recursive=False))):
                columns[place].append(cell)
        for cells in columns.values():
            _align(cells)
            if cells[0].text == "verdict":
                table["class"] = "ssr-verdicts"
                for cell in cells:
                    cell["class"] = "ssr-pinned"
