"""Unused columns that sort the values into batches, or into groups that differ."""

import numpy as np
from scipy import special

from ssr._numerics.arrays import Floats, Ints
from ssr._reading import units, vocabulary
from ssr._reading.advice import advice
from ssr._reading.doubt import refusal
from ssr._reading.grid import Column, among
from ssr._reading.side import Side

# The groups are judged by this many of a side's values.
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


def doubt(column: Column, side: Side) -> str | None:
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
