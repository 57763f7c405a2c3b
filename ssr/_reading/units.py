"""Recognising the row of units that test machines write under a header."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from ssr._reading.numbers import is_number

# Units are listed, since a row of any other words may be measurements that went wrong: "n/a, n/a".
_WORD = (
    r"(?:[\u03bcumcdkg]|da)?(?:n|pa|bar|g|gf|m|s|v|j|w|nm)|k|t|psi|ksi|kips?|lb[fs]?|in|ft|tex|%"
    r"|°[cf]|sec(?:ond)?s?|min(?:ute)?s?|h|hrs?|hours?|days?|cycles?"
)
_FACTOR = rf"(?:{_WORD})(?:\^?[23])?"
_KNOWN = re.compile(rf"{_FACTOR}(?:[/·*. -]{_FACTOR})*")
_BRACKETED = re.compile(r"\((\D.*|)\)|\[(\D.*|)\]")


def bare(cell: Any) -> str:
    """Return a unit without its brackets, or "" for a dash."""
    return unicodedata.normalize("NFKC", str(cell)).strip(" ()[]-\u2013")


def is_units(row: Sequence[Any], below: Sequence[Any]) -> bool:
    """Say whether a row holds nothing but units, with a familiar one above a number."""
    known = [bool(_KNOWN.fullmatch(bare(cell).lower())) for cell in row]
    return all(
        unit or not bare(cell) or _BRACKETED.fullmatch(str(cell).strip())
        for cell, unit in zip(row, known, strict=True)
    ) and any(unit and is_number(cell) for unit, cell in zip(known, below, strict=False))
