"""Values that may be no measurements: statistics of the others, codes and headings."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from ssr._numerics.arrays import Floats, Ints
from ssr._reading import vocabulary
from ssr._reading.grid import Column, among, holds, shown
from ssr._reading.messages import Doubt, advice, listed_rows, refusal
from ssr._reading.numbers import is_value
from ssr._reading.side import Selection
from ssr._reading.table import Table

# Values that are statistics of their neighbours, whatever they are labelled.
#
# Any value may equal a mean by chance, so each match is weighed by how often it would. That is the
# width of its rounding, times the density of the other values there.

# A block of statistics is followed this far.
_LONGEST = 6
# In a long column, blocks are sought this near to the ends. Further in, chance explains any match.
_WINDOW = 2000
# Each statistic, with how many times less often it is met than a mean.
_RARITY = {
    "mean": 1,
    "sum": 1,
    "standard deviation": 2,
    "standard deviation with the divisor n": 6,
    "count": 4,
    "variance": 8,
    "standard error": 8,
    "coefficient of variation in percent": 8,
    "coefficient of variation": 8,
    "range": 8,
    "minimum": 8,
    "maximum": 8,
}
# A measurement that repeats an earlier one matches these, so they count only in company.
_REPEATS = [list(_RARITY).index(name) for name in ("minimum", "maximum")]


class Block(NamedTuple):
    """Values that match statistics of those before them, and the chance of that."""

    places: list[int]
    names: list[str]
    chance: float


def _rounding(values: Floats) -> Floats:
    """Return half a unit in the last decimal place of each value."""
    first = max(0, -int(np.floor(np.log10(np.abs(values).max() or 1))))
    half = 1e-12 * np.abs(values)
    for places in range(first + 10, first - 1, -1):
        ends_here = np.abs(values.round(places) - values) <= 1e-14 * np.abs(values)
        half = np.where(ends_here, 0.5 * 10.0**-places, half)
    return half


def _running(before: Floats, values: Floats) -> Floats:
    """Return the statistics of `before` and of each first few `values`, in the order of _RARITY."""
    centre = before.mean()
    n = before.size + np.arange(values.size + 1.0)
    total = np.append(0, values - centre).cumsum()
    squares = np.append(before.size * before.var(), (values - centre) ** 2).cumsum() - total**2 / n
    mean, sd = centre + total / n, np.sqrt(np.maximum(squares, 0) / (n - 1))
    least = np.minimum.accumulate(np.append(before.min(), values))
    most = np.maximum.accumulate(np.append(before.max(), values))
    spreads = [sd, sd * np.sqrt(1 - 1 / n), n, sd**2, sd / np.sqrt(n), 100 * sd / mean, sd / mean]
    return np.array([mean, mean * n, *spreads, most - least, least, most])


def _chances(found: Floats, values: Floats, own: Floats, usual: float) -> Floats:
    """Return the chance of each value matching each statistic as well as it does, or 1."""
    mean, sd, n = found[0], found[2], found[4]
    # The statistics may have been taken before the values were rounded.
    slack = usual * np.array(
        [1 / np.sqrt(n), np.sqrt(n), *[1 / np.sqrt(n)] * 2, *[np.zeros_like(n)] * 8]
    )
    error = np.abs(values - found)
    density = 0.4 / sd / (1 + ((values - mean) / sd) ** 2)
    chance = 2 * np.maximum(error, np.minimum(own, usual)) * density
    # Measurements are all written to the same place, and statistics often to more.
    chance *= np.where(own < usual, 0.05, 1) * np.array(list(_RARITY.values()))[:, None]
    return np.where((error <= 1.0001 * own + slack) & (chance < 1), chance, 1)


def is_far_off(value: float, others: Floats) -> bool:
    """Say whether a value is further from some others than they are from one another."""
    return bool(abs(value - np.clip(value, others.min(), others.max())) > np.ptp(others))


def statistic(value: float, others: Floats) -> tuple[str, float] | None:
    """Return the statistic of some others that a value equals, and the chance of that."""
    if others.size < 2:
        return None
    with np.errstate(all="ignore"):
        one, usual = np.array([value]), float(np.median(_rounding(others[:1000])))
        found = _running(others, one[:0])
        chances = _chances(found, one, _rounding(one), usual)[:, 0]
        if chances.min() < 1:
            return list(_RARITY)[chances.argmin()], float(chances.min())
        equal = np.abs(value - np.append(found, np.median(others))) <= 1.0001 * _rounding(one)
    return ([*_RARITY, "median"][equal.argmax()], 1.0) if equal.any() else None


def _blocks(before: Floats, values: Floats, cuts: int, most: float) -> list[Block]:
    """Return the blocks that begin among the first `cuts` values."""
    found, own = _running(before, values)[:, :cuts], _rounding(values)
    usual = float(np.median(_rounding(np.append(before[-100:], values[:1000]))))
    chances, kinds = np.ones((_LONGEST, cuts)), np.zeros((_LONGEST, cuts), dtype=np.int64)
    for k in range(min(_LONGEST, values.size)):
        ahead = slice(k, k + cuts)
        size = values[ahead].size
        each = _chances(found[:, :size], values[ahead], own[ahead], usual)
        alone = chances[:k, :size].prod(0) == 1
        each[_REPEATS] = np.where(alone, 1, each[_REPEATS])
        # Nor does any but a mean or a sum count alone, if it could as well be a measurement.
        inside = np.abs(values[ahead] - found[0, :size]) < 2 * found[2, :size]
        each[2:, alone & inside & (own[ahead] >= usual)] = 1
        for earlier in range(k):
            used = np.flatnonzero(chances[earlier, :size] < 1)
            each[kinds[earlier, used], used] = 1
        # A match counts for less when values that match nothing come before it.
        misses = (chances[:k, :size] == 1).sum(0)
        chances[k, :size], kinds[k, :size] = np.fmin(each.min(0) * 10.0**misses, 1), each.argmin(0)
    blocks = []
    for cut in np.flatnonzero((chances.prod(0) < most) & (chances[0] < 1)).tolist():
        steps: Ints = np.flatnonzero(chances[:, cut] < 1)
        names = [list(_RARITY)[kind] for kind in kinds[steps, cut]]
        blocks.append(Block((before.size + cut + steps).tolist(), names, chances[:, cut].prod()))
    return blocks


def find_blocks(values: Floats, most: float) -> list[Block]:
    """Return each block that follows three or more values, if its chance is below `most`."""
    starts = [3] if values.size < 2 * _WINDOW else [3, values.size - _WINDOW]
    found: list[Block] = []
    with np.errstate(all="ignore"):
        for start in starts if values.size > 3 else []:
            ahead = values[start : start + (_WINDOW if len(starts) > 1 else 2 * _WINDOW)]
            found += _blocks(values[:start], ahead, ahead.size, most)
    return found


# Rows that sum up the measurements, and are not measurements themselves.
#
# A row is left out only if its label and its place, or its label and its value, both say so. On
# less evidence it is kept, with a doubt.

# The greatest chance of a coincidence at which a label is believed: one that ends the column, one
# that names a statistic elsewhere, and any other.
_APT, _NAMED, _ANY = 0.05, 0.001, 1e-6
# Of labels that need testing, no more than this are kept at each end of a column.
_MOST_LABELS = 200


def _odd_labels(column: Column, height: int, *, left: bool) -> dict[int, str]:
    """Return the names of statistics in a column, and any words in one that has few."""
    shapes = column.shapes
    words = [form for form in shapes if "1" not in form and not vocabulary.is_blank(form)]
    # Of long free text, only a part has been counted.
    worded = len(column) * sum(shapes[form] for form in words) / max(shapes.total(), 1)
    named = [form for form in shapes if vocabulary.is_summary(form, short=True)]
    count = sum(shapes[form] for form in named)
    # Where such names fill a column, they are kinds of specimen.
    if count == height or (worded == height and count > max(height / 2, len(named))):
        named = []
    kept = column.having(named + words if 2 * worded <= height + 4 else named)
    kept[np.flatnonzero(kept)[_MOST_LABELS:-_MOST_LABELS]] = False
    if left:
        kept |= column.having(filter(vocabulary.is_summary, named))
    return dict(column.take(kept).items())


class Summaries:
    """The labels in a table that may be those of statistics, and the rows that were left out."""

    def __init__(self, table: Table, sides: list[Selection], skipped: Collection[int]) -> None:
        self._table, self._sides = table, sides
        self._values = {column.index for side in sides for column in side.columns}
        described = set().union(*(side.used for side in sides)) - self._values
        #: For each row that has one, the column of its label and the label.
        self._labels: dict[int, tuple[int, str]] = {}
        height = int(table.filled.sum())
        for column in table.columns:
            left = column.index <= max(self._values)
            for row, label in _odd_labels(column.without(skipped), height, left=left).items():
                named = vocabulary.is_summary(label)
                ordinary = column.index in described | self._values and not named
                if not ordinary and (named or row not in self._labels) and self._leads(row, column):
                    self._labels[row] = column.index, label
        self.left_out: dict[int, str] = {}

    def _leads(self, row: int, column: Column) -> bool:
        """Say whether a label belongs to the values, and not to a number of its own beside them."""
        j, table = column.index, self._table
        if j <= max(self._values) or j + 1 >= len(table.names):
            return True
        return table.is_named(j) or not is_value(table.column(j + 1).at(row))

    def _leave_out(self, rows: list[int]) -> None:
        """Leave out these rows, and the labelled ones that share a foot or a head with them."""
        filled = np.flatnonzero(self._table.filled)
        for order in filled[:50].tolist(), filled[:-51:-1].tolist():
            edge = next((i for i, row in enumerate(order) if not self._is_left_label(row)), 0)
            if not set(order[:edge]).isdisjoint(rows):
                rows = rows + order[:edge]
        self.left_out |= {row: self._labels[row][1] for row in sorted(rows)}
        for side in self._sides:
            side.drop(rows)

    def _is_left_label(self, row: int) -> bool:
        """Say whether a row has a label that comes before one of its values, or has no values."""
        if row not in self._labels:
            return False
        valued = [j for j in self._values if holds(self._table.column(j).rows, row)]
        return self._labels[row][0] <= max(valued or self._values)

    def by_name(self) -> None:
        """Leave out the rows that begin with the name of a statistic."""
        rows = filter(self._is_left_label, self._labels)
        self._leave_out([row for row in rows if vocabulary.is_summary(self._labels[row][1])])

    def _matches(self, side: Selection, row: int) -> list[float]:
        """Return the chance of a row's value, for each set of which it is a statistic."""
        labelled = np.array(list(self._labels), dtype=np.int32)
        rows, values, plain = side.rows, side.ends.low, ~among(side.rows, labelled)
        start = labelled[labelled < rows[plain & (rows < row)].max(initial=0)].max(initial=0)
        sets = values[plain], values[plain & (start < rows) & (rows < row)]
        found = (statistic(values[rows.searchsorted(row)], each) for each in sets)
        return [each[1] for each in found if each]

    def _is_last(self, row: int) -> bool:
        """Say whether only labelled values follow a row."""
        later = (side.rows[side.rows.searchsorted(np.int32(row)) :][:20] for side in self._sides)
        return all(each in self._labels for rows in later for each in rows.tolist())

    def _is_statistic(self, row: int) -> bool:
        named = vocabulary.is_summary(self._labels[row][1])
        apt = (named or self._is_left_label(row)) and self._is_last(row)
        # Among many values, a remark beside one is too common to test.
        small = (side for side in self._sides if apt or named or side.rows.size < _MOST_LABELS)
        sides = [side for side in small if holds(side.rows, row) and len(side.columns) == 1]
        chances = [min(self._matches(side, row), default=math.inf) for side in sides]
        return bool(sides) and math.prod(chances) < (_APT if apt else _NAMED if named else _ANY)

    def _is_suspect(self, row: int) -> bool:
        """Say whether a label names a statistic, or interrupts a column of serial numbers."""
        j, label = self._labels[row]
        if vocabulary.is_summary(label):
            return True
        if not self._is_left_label(row):
            return False
        shapes = self._table.column(j).shapes
        return 2 * sum(n for form, n in shapes.items() if "1" in form) > shapes.total()

    def _refuse_strays(self, rows: list[int]) -> None:
        """Raise an error if a labelled value stands apart from the others, in place and in size."""
        for side in (side for side in self._sides if (side.rows < rows[0]).any()):
            above = side.rows < rows[0]
            apart = not self._table.filled[side.rows[above][-1] + 1 : rows[0]].all()
            for row in (row for row in rows if apart and above.sum() > 2 and holds(side.rows, row)):
                value = side.ends.low[side.rows.searchsorted(row)]
                if is_far_off(value, side.ends.low[above]):
                    problem = (
                        f", under the table and labelled {self._labels[row][1][:40]!r}. If it is a "
                        f"note, {advice('skip_rows')}. If not, label it like the other rows."
                    )
                    raise refusal(side.columns[0], row, problem)

    def by_value(self) -> Iterator[Doubt]:
        """Leave out the labelled rows that hold statistics, and yield a doubt for any others."""
        labelled = np.array(sorted(self._labels), dtype=np.int32)
        valued = np.any([among(labelled, side.rows) for side in self._sides], axis=0)
        # Each test is a pass over all the values.
        most = min(_MOST_LABELS, 10 + 10**6 // self._table.filled.size)
        rows = labelled[valued][-most:].tolist()
        self._leave_out(list(filter(self._is_statistic, rows)))
        if kept := [row for row in rows if row not in self.left_out and self._is_suspect(row)]:
            j, label = self._labels[kept[0]]
            self._refuse_strays(kept)
            yield Doubt(
                f"Row {kept[0]} is labelled {label[:40]!r}, unlike the others. It was read as a "
                f"measurement. If it is not one, {advice('skip_rows')}.",
                j,
                tuple(kept),
            )

    def doubt(self) -> Iterator[Doubt]:
        """Yield a sentence that names what was left out."""
        if rows := sorted(self.left_out):
            labels = [repr(label[:40]) for label in dict.fromkeys(self.left_out.values())][:12]
            verb = "is" if len(rows) == 1 else "are"
            yield Doubt(
                f"{listed_rows(rows)} {verb} labelled {', '.join(labels)}. Such a summary is not a "
                "measurement, and was left out.",
                self._labels[rows[0]][0],
                tuple(rows),
            )


# Values that may be no measurements, though no label says so. They are kept, with a doubt.

# The greatest chance of a coincidence at which a block draws a doubt, by where it lies.
_APART, _AT_THE_END, _AT_THE_TOP, _ANYWHERE = 0.05, 0.002, 0.0003, 0.001
# So few values after a gap are likelier to be notes than a further batch.
_FEW = 8
# Such as 99, 999.9 and 9999.99. With either sign, they are the usual codes for no value.
_NINES = [float(f"{'9' * whole}.{'9' * part}") for whole in range(1, 11) for part in range(7)][1:]


def _codes(side: Selection) -> Iterator[Doubt]:
    """Yield a doubt for a run of nines, or a zero, that is far from all the other values."""
    values = side.ends.low
    suspect = np.isin(np.abs(values), [0, *_NINES]) & (values == side.ends.high)
    others = values[~suspect & np.isfinite(values)]
    for code in np.unique(values[suspect]) if others.size else []:
        rows, least, most = side.rows[values == code], others.min(), others.max()
        nearest = np.clip(code, least, most)
        odd = code != 0 and (rows.size > 1 or code < 0 < least)
        apart = others.size > 2 and is_far_off(code, others)
        if abs(code - nearest) > abs(nearest) / 4 and (odd or apart):
            more = f" ({rows.size:,} rows do)" if rows.size > 1 else ""
            text = (
                f"{side.columns[0].where(int(rows[0]))}{more}, far from the other values. It was "
                f"read as a measurement. If it is a code for no value, {advice('missing')}."
            )
            yield Doubt(text, side.columns[0].index, tuple(rows[:20].tolist()))


def _heading(side: Selection) -> Iterator[Doubt]:
    """Yield a doubt if the first value may be a heading, such as a year or the column's number."""
    column, values = side.columns[0], side.ends.low
    whole = values.size > 3 and float(values[0]).is_integer()
    if not (whole and is_far_off(values[0], values[1:].clip(-1e300))):
        return
    if not side.table.header or values[0] == column.index + 1:
        text = (
            f"{column.where(int(side.rows[0]))}, far from the values below. It was read as a "
            f"measurement. If it is a heading, {advice('skip_rows')}."
        )
        yield Doubt(text, column.index, (int(side.rows[0]),))


def _after_gaps(side: Selection, left_out: Collection[int]) -> list[int]:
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


def _statistics(
    gaps: dict[Selection, list[int]], *, upwards: bool
) -> Iterator[tuple[Selection, Doubt]]:
    """Yield each side's first block of statistics of the values above it, or below it."""
    order, found = slice(None, None, -1 if upwards else 1), {}
    for side in gaps:
        low, high = side.ends
        values = low if low is high else np.where(np.isinf(low), high, low)
        blocks = find_blocks(values[order], 0.5)
        found[side] = {int(side.rows[order][block.places[0]]): block for block in blocks}
    for side, own in found.items():
        for row, block in own.items():
            # A match on both sides of one row is far stronger than either.
            chance = math.prod(each[row].chance for each in found.values() if row in each)
            if chance < _limit(block, side.rows.size, gaps[side], upwards=upwards):
                rows = side.rows[order][block.places].tolist()
                yield side, _describe(side.columns[0], rows, block.names, upwards=upwards)
                break


def unlabelled_doubts(sides: list[Selection], left_out: Collection[int]) -> Iterator[Doubt]:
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
