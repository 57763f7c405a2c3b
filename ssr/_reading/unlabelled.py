"""Values that may be no measurements, though no label says so. They are kept, with a doubt."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from ssr._reading import statistics
from ssr._reading.advice import advice
from ssr._reading.cell import shown
from ssr._reading.doubt import Doubt
from ssr._reading.grid import Column
from ssr._reading.side import Side
from ssr._reading.statistics import Block

# The greatest chance of a coincidence at which a block draws a doubt, by where it lies.
_APART, _AT_THE_END, _AT_THE_TOP, _ANYWHERE = 0.05, 0.002, 0.0003, 0.001
# So few values after a gap are likelier to be notes than a further batch.
_FEW = 8
# Such as 99, 999.9 and 9999.99. With either sign, they are the usual codes for no value.
_NINES = [float(f"{'9' * whole}.{'9' * part}") for whole in range(1, 11) for part in range(7)][1:]


def _codes(side: Side) -> Iterator[Doubt]:
    """Yield a doubt for a run of nines, or a zero, that is far from all the other values."""
    values = side.ends.low
    suspect = np.isin(np.abs(values), [0, *_NINES]) & (values == side.ends.high)
    others = values[~suspect & np.isfinite(values)]
    for code in np.unique(values[suspect]) if others.size else []:
        rows, least, most = side.rows[values == code], others.min(), others.max()
        nearest = np.clip(code, least, most)
        odd = code != 0 and (rows.size > 1 or code < 0 < least)
        apart = others.size > 2 and statistics.is_far_off(code, others)
        if abs(code - nearest) > abs(nearest) / 4 and (odd or apart):
            more = f" ({rows.size:,} rows do)" if rows.size > 1 else ""
            text = (
                f"{side.columns[0].where(int(rows[0]))}{more}, far from the other values. It was "
                f"read as a measurement. If it is a code for no value, {advice('missing')}."
            )
            yield Doubt(text, side.columns[0].index, tuple(rows[:20].tolist()))


def _heading(side: Side) -> Iterator[Doubt]:
    """Yield a doubt if the first value may be a heading, such as a year or the column's number."""
    column, values = side.columns[0], side.ends.low
    whole = values.size > 3 and float(values[0]).is_integer()
    if not (whole and statistics.is_far_off(values[0], values[1:].clip(-1e300))):
        return
    if not side.table.header or values[0] == column.index + 1:
        text = (
            f"{column.where(int(side.rows[0]))}, far from the values below. It was read as a "
            f"measurement. If it is a heading, {advice('skip_rows')}."
        )
        yield Doubt(text, column.index, (int(side.rows[0]),))


def _after_gaps(side: Side, left_out: Collection[int]) -> list[int]:
    """Return the places of the values that follow an empty row, in a column that seldom has one."""
    if side.group is None:
        places = np.flatnonzero(np.diff(side.rows) > 1) + 1
    else:
        places = np.flatnonzero(~side.table.filled[side.rows[1:] - 1]) + 1
    found = [place for place in places[:100].tolist() if side.rows[place] - 1 not in left_out]
    return found if len(found) <= 2 else []


def _limit(block: Block, size: int, gaps: list[int], *, upwards: bool) -> float:
    if upwards:
        return _AT_THE_TOP if block.places[-1] == size - 1 else 0
    if block.places[0] in gaps:
        return _APART
    return _AT_THE_END if block.places[-1] >= size - len(block.places) else _ANYWHERE / size


def _describe(column: Column, rows: list[int], names: list[str], *, upwards: bool) -> Doubt:
    more = "".join(
        f", and row {row} their {name}, {shown(column.at(row))}"
        for row, name in zip(rows[1:], names[1:], strict=True)
    )
    text = (
        f"{column.where(rows[0])}, the {names[0]} of the values {'below' if upwards else 'above'}"
        f"{more}. It was read as a measurement. If it is a summary, {advice('skip_rows')}."
    )
    return Doubt(text, column.index, tuple(rows))


def _statistics(gaps: dict[Side, list[int]], *, upwards: bool) -> Iterator[tuple[Side, Doubt]]:
    """Yield each side's first block of statistics of the values above it, or below it."""
    order, found = slice(None, None, -1 if upwards else 1), {}
    for side in gaps:
        low, high = side.ends
        values = low if low is high else np.where(np.isinf(low), high, low)
        blocks = statistics.blocks(values[order], 0.5)
        found[side] = {int(side.rows[order][block.places[0]]): block for block in blocks}
    for side, own in found.items():
        for row, block in own.items():
            # A match on both sides of one row is far stronger than either.
            chance = math.prod(each[row].chance for each in found.values() if row in each)
            if chance < _limit(block, side.rows.size, gaps[side], upwards=upwards):
                rows = side.rows[order][block.places].tolist()
                yield side, _describe(side.columns[0], rows, block.names, upwards=upwards)
                break


def doubts(sides: list[Side], left_out: Collection[int]) -> Iterator[Doubt]:
    """Yield a doubt for values that are statistics of the others, or that stand apart from them."""
    gaps = {side: _after_gaps(side, left_out) for side in sides if len(side.columns) == 1}
    found = dict(_statistics(gaps, upwards=True)) | dict(_statistics(gaps, upwards=False))
    own = list(found.values())
    if len(own) == 2 and own[0].rows == own[1].rows:
        own = [own[0]._replace(text=f"{own[0].text} The same goes for the other side.")]
    yield from own
    yield from (doubt for side in gaps for doubt in (*_codes(side), *_heading(side)))
    for side, places in gaps.items():
        size, column = side.rows.size, side.columns[0]
        apart = [place for place in places if place >= max(4, size - _FEW, size // 2 + 1)]
        if apart and side not in found and side.group is None:
            rows = side.rows[apart[0] :].tolist()
            text = (
                f"{column.where(rows[0])}, after an empty row or a rule. It was read as a "
                f"measurement. If it is a summary or a note, {advice('skip_rows')}."
            )
            yield Doubt(text, column.index, tuple(rows))
