"""Columns that were not read, and that look as if they should have been."""

import itertools
from collections.abc import Iterator

import numpy as np
from scipy import special

from ssr._numerics.arrays import Floats, Ints
from ssr._reading import units, vocabulary
from ssr._reading.grid import Column, among, shown
from ssr._reading.messages import Doubt, advice, refusal
from ssr._reading.numbers import is_number, is_value
from ssr._reading.side import Selection
from ssr._reading.table import Table

# A column's looks, and the groups that it makes, are judged by this many of its cells.
_SEEN = 2000
# Groups plainly differ if they hold this share of the variance of the ranks, and chance would
# give so much less often than this.
_SHARE, _CHANCE = 0.2, 1e-3
_NO_LABEL = "unknown", '"', "''", "〃", "ditto", "do.", "same"


def numbered(column: Column) -> Ints:
    """Return a number for each cell's label, whatever its letter case and spacing."""
    labels, codes = column.labels
    numbers: dict[str, int] = {}
    keys = (vocabulary.key(label).lstrip("0") for label in labels)
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])[codes]


def batches(column: Column) -> Ints:
    """Return the number of each cell's batch. A label that invents a batch would raise a bound."""
    labels, codes = column.labels
    for code, label in enumerate(labels):
        words = vocabulary.key(label).split()
        if len(words) > 1 and any(map(vocabulary.is_summary, words)):
            problem = f", which seems to mark a summary of a batch. If so, {advice('skip_rows')}."
        elif vocabulary.is_missing(label) or " ".join(words) in _NO_LABEL:
            problem = ", which names no batch. Write the batch, or leave the row out."
        else:
            continue
        raise refusal(column, column.rows[np.argmax(codes == code)], problem)
    if (numbers := numbered(column)).max() + 1 == numbers.size:
        raise ValueError(
            f"No two values share a label in the column {column.name!r}. Choose the column of "
            "batches, or none if each unit is from a batch of its own."
        )
    return numbers


def _differ(values: Floats, groups: Ints) -> bool:
    """Say whether an analysis of variance of the ranks finds the groups plainly different."""
    _, places, ties = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (ties.cumsum() - ties / 2)[places] - values.size / 2
    sizes, total = np.bincount(groups), ranks @ ranks
    if not total:
        return False
    share = min(np.sum(np.bincount(groups, ranks) ** 2 / sizes) / total, 1.0)
    chance = special.betaincc((sizes.size - 1) / 2, (values.size - sizes.size) / 2, share)
    return bool(share > _SHARE and chance < _CHANCE)


def group_doubt(column: Column, side: Selection) -> str | None:
    """Return what to say of a column that seems to group one side's values, if it does."""
    rows = side.rows[:_SEEN]
    own = side.table.labels(column.index).within(rows)
    if not len(own):
        return None
    groups, unused = numbered(own), f"The column {column.name!r} was not used."
    count, named = groups.max() + 1, vocabulary.names(column.name, "batch")
    loose = "batch" not in side.details
    # A label may stand only on the first row of its batch, and a "heat input" has a unit.
    if named and not units.split(column.name)[1] and count < rows.size:
        if not loose:
            return None
        if count == 1:
            return f"{unused} If the values are all from one batch, a bound holds only for it."
        return (
            f"{unused} If it says which batch each unit came from, {advice('batch')}, because "
            "taking the units as independent can put the bound far too high."
        )
    values = side.ends.low[:_SEEN][among(rows, own.rows)]
    if 2 <= count <= len(own) / 3 and _differ(values, groups):
        remedy = f" If they are batches, {advice('batch')}." if loose else ""
        return (
            f"{unused} It splits the values of {side.name} into groups that plainly differ."
            f"{remedy} If they are conditions of test, analyse each by itself, because a bound on "
            "the mixture holds for none of them."
        )
    return None


_HOLDS = {
    "failed": "says which specimens failed",
    "censored": "says which specimens did not fail",
    "count": "holds counts of specimens",
    "rank": "holds ranks",
}


def _numbers(cells: list[str]) -> Floats | None:
    try:
        return np.array([shown(cell).replace(",", ".") for cell in cells], dtype=float)
    except ValueError:
        return None


def _marks_the_largest(column: Column, side: Selection) -> bool:
    """Say whether one code goes with just the values that are tied at the top, as run-outs are."""
    values = side.ends.low
    tied = side.rows[values == values.max()]
    if not 2 <= tied.size <= values.size - 2 or np.count_nonzero(values == values.min()) > 2:
        return False
    own = column.within(side.rows)
    codes, marked = own.labels[1], among(own.rows, tied)
    alike = np.count_nonzero(marked) == tied.size and np.ptp(codes[marked]) == 0
    return bool(alike and codes[marked][0] not in codes[~marked] and len(own.labels[0]) <= 2)


def _is_outcomes(column: Column, cells: list[str], sides: list[Selection]) -> bool:
    if any(vocabulary.speaks_of_survival(form) for form in itertools.islice(column.shapes, _SEEN)):
        return True
    codes = list({vocabulary.key(cell): cell for cell in cells}.values())
    said = [vocabulary.failed(code) for code in codes]
    gaps = all(len(column) < side.rows.size for side in sides)
    if len(codes) > 4 or (all(said) and not gaps):
        return False
    if vocabulary.names(column.name, "outcome"):
        # A "failure load" or a "break strain" is a measurement.
        return all(len(shown(code)) == 1 or not is_number(code) for code in codes)
    if vocabulary.names(column.name, "condition") or vocabulary.names(column.name, "serial"):
        return False
    answers = {vocabulary.yes(code) for code in codes}
    coded = len(codes) == 2 and (answers == {True, False} or bool(vocabulary.letters(codes)))
    return any(said) or coded or any(_marks_the_largest(column, side) for side in sides)


def _is_counts(column: Column, whole: Floats, sides: list[Selection]) -> bool:
    serial = whole.size > 2 and np.mean(np.diff(whole) == 1) > 0.7
    if whole.max() <= 1 or serial or vocabulary.names(column.name, "condition"):
        return False
    numbering = vocabulary.names(column.name, "serial")
    if vocabulary.names(column.name, "count") and not units.split(column.name)[1]:
        return not (numbering and (np.diff(whole) > 0).all())
    # With no name to go by: a table of frequencies lists each value once, and in order.
    values = [np.maximum(side.ends.low[:_SEEN], -1e300) for side in sides]
    listed = any(each.size > 3 and (np.diff(each) > 0).all() for each in values)
    wanders = (np.diff(whole) > 0).any() and (np.diff(whole) < 0).any()
    return bool(listed and wanders and whole.min() <= 3 and not numbering)


def _meaning(column: Column, sides: list[Selection]) -> str | None:
    """Return the option of `read` that a column seems to be for."""
    cells = list(itertools.islice(column, _SEEN))
    if _is_outcomes(column, cells, sides):
        return "censored" if vocabulary.yes_means_failed(column.name) is False else "failed"
    whole = _numbers(cells)
    if whole is None or not (np.isfinite(whole) & (whole >= 0) & (whole == whole.round())).all():
        return None
    if vocabulary.names(column.name, "rank"):
        return "rank"
    return "count" if _is_counts(column, whole, sides) else None


def _continues(table: Table, column: Column, side: Selection) -> bool:
    """Say whether a column has no name of its own, and holds more values under the side's."""
    j, own = column.index, side.columns[-1].index
    if j <= own or not table.header or any(map(table.is_named, range(own + 1, j + 1))):
        return False
    cells = list(itertools.islice(column, _SEEN))
    if any(table.header in m.rows and {own, j} <= set(m.columns[:99]) for m in table.grid.merges):
        return any(map(is_value, cells))
    # Saved as text, a merged header leaves only an empty name.
    numbers, values = _numbers(cells), side.ends.low[:_SEEN]
    if j > own + 1 or numbers is None or 2 * numbers.size < values.size:
        return False
    return bool(1 / 3 < np.median(numbers) / (np.median(values) or np.nan) < 3)


def _used_by_one(sides: list[Selection]) -> Iterator[Doubt]:
    """Yield a doubt if a column of a long table has something to say of a side that ignores it."""
    for one, other in itertools.permutations(sides, 2) if sides[0].group is not None else ():
        for column in map(one.table.labels, one.used - other.used):
            codes = set(map(vocabulary.key, column.within(other.rows).labels[0]))
            if len(codes) > 1 or any(c != "1" and not vocabulary.failed(c) for c in codes - {"0"}):
                text = f"The column {column.name!r} was not used for the {other.name}, though it "
                yield Doubt(f"{text}has entries for it. Choose it for that side too.", column.index)


def doubts(table: Table, sides: list[Selection], left_out: list[int]) -> Iterator[Doubt]:
    """Yield a doubt for each unused column that seems to describe the values."""
    used = set().union(*(side.used for side in sides))
    yield from _used_by_one(sides)
    for whole in table.columns:
        column = whole if whole.index in used else whole.without(left_out)
        if whole.index in used or not len(column):
            continue
        if under := next((side for side in sides if _continues(table, column, side)), None):
            text = (
                f"The header {under.columns[-1].name!r} seems to span {column.name} too, whose "
                "values were not used. If they belong to it, move them into its first column."
            )
            yield Doubt(text, column.index)
        elif option := _meaning(column, sides):
            text = f"The column {column.name!r} was not used. If it {_HOLDS[option]}, "
            yield Doubt(f"{text}{advice(option)}.", column.index)
        elif said := next(filter(None, (group_doubt(column, side) for side in sides)), None):
            yield Doubt(said, column.index)


def _units_beside(side: Selection) -> list[str]:
    """Return the units that a spare column gives for a side's values."""
    table, own = side.table, side.columns[-1].index
    for column in table.columns:
        few = 0 < len(column.shapes) <= 20
        if column.index in side.used or not few or any(map(is_number, column.shapes)):
            continue
        named = vocabulary.names(column.name, "unit")
        if column.index == own + 1 or named:
            found = table.labels(column.index).within(side.rows).labels[0][:20]
            if named or (
                all(map(units.is_known, found)) and any(u[1:2].isalpha() or "/" in u for u in found)
            ):
                # A column of units describes the nearest numbers to its left.
                between = table.columns[table.columns.index(table.column(own)) + 1 :]
                nearer = (c for c in between if c.index < column.index and c.index not in side.used)
                if not any(all(map(is_value, c.shapes)) for c in nearer):
                    return found
    return []


def different_units(sides: list[Selection]) -> Iterator[tuple[Selection, Doubt]]:
    """Yield a doubt if the values are said to be in more than one unit."""
    stated = [
        (side, unit)
        for side in sides
        for unit in _units_beside(side) or [side.table.unit(side.columns[0].index)]
        if unit
    ]
    for side, unit in stated[1:]:
        first, other = stated[0]
        if not units.same(other, unit):
            who = " and ".join(dict.fromkeys(repr(s.columns[0].name) for s in (first, side)))
            text = (
                f"The values of {who} seem to be in different units, {other} and {unit}. They were "
                "not converted."
            )
            yield side, Doubt(text, side.columns[0].index)
            return
