"""Reading numbers as people write them, without guessing."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ssr._numerics.arrays import Floats
from ssr._reading import vocabulary
from ssr._reading.grid import SEPARATOR, STORED, Column, shape
from ssr._reading.messages import Doubt, advice, refusal

_NEAR_THE_TOP = 10
_OTHER = {".": ",", ",": "."}
# What may separate thousands, beside the mark that is not the decimal one.
GAPS = " \u00a0\u202f\u2009'\u2019"


def _pattern(decimal: str) -> re.Pattern[str]:
    grouped = "|".join(rf"\d{{1,3}}(?:[{mark}]\d{{3}})+" for mark in (_OTHER[decimal], GAPS))
    digits = rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"{STORED}.*|[-+\u2212]?(?:{digits})(?:[eE][-+\u2212]?\d+)?", re.ASCII)


_PATTERNS = {mark: _pattern(mark) for mark in _OTHER}
# Thousands are never led by a zero, which a shape does not show.
_LED_BY_ZERO = {
    mark: re.compile(rf"(?<![^\0+\u2212-])0\d{{0,2}}[{other}{GAPS}]")
    for mark, other in _OTHER.items()
}
# The ways to write a value that is censored. Each gives its low end, its high end, or both.
_CENSORED = [
    re.compile(pattern)
    for pattern in (
        r"(?:>=?|≥) *(?P<low>.+)",
        r"(?P<low>.+?) *\+",
        r"(?:<=?|≤) *(?P<high>.+)",
        r"(?P<low>.*?\d) *(?:-|\u2013|\.\.|to) *(?P<high>.+)",
        r"[(\[] *(?P<low>.+?)(?:; *|, +)(?P<high>.+?) *[)\]]",
    )
]


def is_number(cell: str) -> bool:
    """Say whether a cell is a number under either decimal mark."""
    return any(pattern.fullmatch(cell) for pattern in _PATTERNS.values())


def of_code(code: str) -> float:
    """Return the number that a user has given as a code for no value."""
    return float(_floats(Column.from_cells(0, {1: code}), "," if "." not in code else ".")[0])


@lru_cache(maxsize=4096)
def _censored(form: str) -> dict[str, slice] | None:
    """Return where the ends are in a cell of this shape, if it is that of a censored value."""
    for pattern in _CENSORED if len(form) < 100 else []:
        if (found := pattern.fullmatch(form)) and all(map(is_number, found.groups())):
            return {end: slice(*found.span(end)) for end in found.groupdict()}
    return None


@lru_cache(maxsize=4096)
def _is_value(form: str) -> bool:
    return is_number(form) or _censored(form) is not None


def is_value(cell: str) -> bool:
    """Say whether a cell is a number, or a censored one."""
    return _is_value(shape(cell))


def _first_misfit(columns: Sequence[Column], mark: str) -> tuple[Column, int] | None:
    for column in columns:
        bad = [form for form in column.shapes if not _PATTERNS[mark].fullmatch(form)]
        if bad:
            return column, column.rows[column.having(bad).argmax()]
        grouped = re.compile(f"^[^{STORED}]*[{_OTHER[mark]}{GAPS}]")
        if any(map(grouped.match, column.shapes)) and any(
            _LED_BY_ZERO[mark].search(piece) for piece in column.pieces
        ):
            for row, cell in column.items():
                if _LED_BY_ZERO[mark].search(cell) and not cell.startswith(STORED):
                    return column, row
    return None


def _marked(column: Column, marks: str) -> list[str]:
    return [f for f in column.shapes if not f.startswith(STORED) and any(m in f for m in marks)]


def _decimal_mark(
    columns: Sequence[Column], decimal: str | None, delimiter: str, doubts: list[Doubt]
) -> str:
    """Return the one decimal mark under which every cell is a number, or say why there is none."""
    commas = any(_marked(column, ",") for column in columns)
    # Between commas, a point is a decimal point.
    if not (decimal or commas) and delimiter == "," and not _first_misfit(columns, "."):
        return "."
    misfits = {mark: _first_misfit(columns, mark) for mark in decimal or ".,"}
    fitting = [mark for mark, misfit in misfits.items() if misfit is None]
    if len(fitting) == 1:
        return fitting[0]
    if not fitting:
        (column, row), *others = filter(None, misfits.values())
        if decimal:
            raise refusal(column, row, f", which is not a number with decimal={decimal!r}.")
        other = others[0][0].where(others[0][1])
        raise refusal(column, row, f". {other}. The decimal marks are mixed. Write them all alike.")

    # Every mark is followed by just three digits, so it may be a decimal or a thousands mark.
    marked = sum(column.shapes[form] for column in columns for form in _marked(column, ".,"))
    if not marked:
        return "."
    column = next(column for column in columns if _marked(column, "," if commas else "."))
    row = column.rows[column.having(_marked(column, "," if commas else ".")).argmax()]
    doubt = ", and nothing in the file shows whether that mark is a decimal mark or separates "
    remedy = f"Say which mark is the decimal one, {advice('decimal')}."
    if commas or delimiter == ";" or marked < sum(map(len, columns)):
        raise refusal(column, row, f"{doubt}thousands. {remedy}")
    doubts.append(
        refusal(column, row, f"{doubt}thousands. It was read as a decimal point. {remedy}").doubt
    )
    return "."


def _floats(column: Column, mark: str) -> Floats:
    """Return the numbers in a column, in which every cell is one."""
    plain = str.maketrans({**dict.fromkeys(GAPS + _OTHER[mark]), mark: ".", "\u2212": "-"})
    parts = [np.empty(0)]
    for piece in column.pieces:
        cells = piece.translate(plain).split(SEPARATOR)
        if STORED in piece:
            pairs = zip(piece.split(SEPARATOR), cells, strict=True)
            cells = [own[1:] if own.startswith(STORED) else cell for own, cell in pairs]
        parts.append(np.array(cells, dtype=float))
    values = np.concatenate(parts)
    if (bad := np.flatnonzero(~np.isfinite(values))).size:
        raise refusal(column, column.rows[bad[0]], ", which is too large. Check the entry.")
    return values


class Ends(NamedTuple):
    """What each value is at least, and at most. With no censoring they are one array."""

    low: Floats
    high: Floats


def _end(censored: Column, end: str) -> Column:
    """Return the low or the high ends of those censored values that have one."""
    places = {form: (_censored(form) or {}).get(end) for form in censored.shapes}
    own = censored.take(censored.having(form for form, place in places.items() if place))
    pieces = []
    for piece in own.pieces:
        parts = (cell[places[shape(cell)] or slice(0)] for cell in piece.split(SEPARATOR))
        pieces.append(SEPARATOR.join(parts))
    return Column(own.index, own.rows, pieces, own.name)


def _apart(column: Column, *, censoring: bool) -> tuple[Column, Column, Column]:
    """Return the plain numbers of a column, and the low and high ends of its censored values."""
    others = [form for form in column.shapes if not is_number(form)]
    if bad := [form for form in others if not (censoring and is_value(form))]:
        place = int(column.having(bad).argmax())
        remedy = f"Correct it, or if it is no measurement, {advice('skip_rows')}. "
        remedy += f"If it is a code for no value, {advice('missing')}."
        if vocabulary.speaks_of_survival(column.cell(place)):
            remedy = (
                "If the unit did not fail, write the load that it survived with a + after it, "
                f"because its absence would bias the fit. Otherwise {advice('skip_rows')}."
            )
        elif place < _NEAR_THE_TOP:
            remedy += f" If the names are in this row, {advice('header')}."
        raise refusal(column, column.rows[place], f", which is not a number. {remedy}")
    special = column.having(others)
    censored = column.take(special)
    return column.take(~special), _end(censored, "low"), _end(censored, "high")


def parse(
    columns: Sequence[Column],
    decimal: str | None,
    delimiter: str,
    doubts: list[Doubt],
    *,
    censoring: bool = True,
) -> list[Ends]:
    """Return the values in some columns, which share one decimal mark. Any doubt joins `doubts`."""
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal={decimal!r} is not known. Use '.', ',' or None.")
    parts = [_apart(column, censoring=censoring) for column in columns]
    mark = _decimal_mark([part for three in parts for part in three], decimal, delimiter, doubts)
    found = []
    for column, (plain, lower, upper) in zip(columns, parts, strict=True):
        low = high = exact = _floats(plain, mark)
        if len(plain) < len(column):
            low, high = np.full(len(column), -np.inf), np.full(len(column), np.inf)
            places = column.rows.searchsorted(plain.rows)
            low[places] = high[places] = exact
            low[column.rows.searchsorted(lower.rows)] = _floats(lower, mark)
            high[column.rows.searchsorted(upper.rows)] = _floats(upper, mark)
        found.append(Ends(low, high))
    return found
