"""Signs that a file which reads without error does not mean what was read."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from ssr._numerics.arrays import Floats
from ssr._reading.advice import advice
from ssr._reading.numbers import Column
from ssr._reading.outcomes import FAILED, YES
from ssr._reading.table import UNIT, Table, key

_SUMMARY = re.compile(
    r"((grand )?totals?|sum|mean|average|avg|median|s\.?d|(std?|standard)\.? ?(dev(iation)?)?"
    r"|variance|min(imum)?|max(imum)?|count)[.:]?"
)
_OPTIONS = dict.fromkeys(["failed", "status", "broke"], "failed") | {
    "censored": "censored",
    "rank": "rank",
}
# Summaries are looked for among this many last rows.
_FOOT = 20


def refuse_summaries(table: Table, columns: Sequence[Column], used: set[int]) -> None:
    """Raise an error if one of the last values is labelled as a summary of those above it.

    Only labels to the left count, since people often keep a block of summaries to the right.
    """
    for column in columns:
        for number in column.rows[-_FOOT:]:
            for j, cell in enumerate(table.rows[number - table.first][: table.index(column.name)]):
                if j not in used and _SUMMARY.fullmatch(key(cell)):
                    raise ValueError(
                        f"Row {number} is labelled {cell!r}, so it is not a measurement. Remove it."
                    )


def _summarises(values: Floats, back: int) -> bool:
    above, value = values[:-back], values[-back]
    distance = min(abs(value - above.mean()), abs(value - above.sum()))
    return bool(distance < 0.02 * min(above.std(), abs(value)))


def summaries(columns: Sequence[Column], arrays: Sequence[Floats]) -> Iterator[str]:
    """Yield a doubt if both sides end in a sum or a mean, whatever its label or language."""
    for back in range(1, min(min(map(len, arrays)) - 2, 5)):
        if all(_summarises(values, back) for values in arrays):
            place = columns[0].where(len(arrays[0]) - back)
            yield f"{place}, the sum or mean of the values above. Remove it if it is a summary."
            return


def units(table: Table, columns: Sequence[Column]) -> Iterator[str]:
    """Yield a doubt if the two columns state different units."""
    one, other = (table.names[table.index(column.name)] for column in columns)
    first, second = (table.unit(column.name) for column in columns)
    if first and second and key(first) != key(second):
        yield (
            f"{one!r} and {other!r} seem to be in different units, {first} and {second}. "
            "They were not converted."
        )


def backwards(table: Table, extras: Collection[Mapping[str, Any]]) -> Iterator[str]:
    """Yield a doubt for a column of yes and no that is used against the sense of its name."""
    for option, other in ("failed", "censored"), ("censored", "failed"):
        for name in dict.fromkeys(extra[option] for extra in extras if option in extra):
            contrary = FAILED.get(UNIT.sub("", key(name))) == (other == "failed")
            if contrary and any(key(cell) in YES for cell in set(table.cells(name))):
                yield (
                    f"A yes or 1 in column {name!r} was taken to mean {option}, though its name "
                    f"suggests {other}. If the name is right, {advice(other)}."
                )


def unused(table: Table) -> Iterator[str]:
    """Yield a doubt for each column that seems to describe censoring or ranks."""
    for j, name in enumerate(table.names):
        words = {key(row[j]) for row in table.rows[:200] if j < len(row)} - {""}
        flags = words in ({"yes", "no"}, {"y", "n"}, {"failed", "censored"})
        if meant := _OPTIONS.get(UNIT.sub("", key(name)), "failed" if flags else None):
            holds = "holds ranks" if meant == "rank" else "says which specimens failed"
            yield f"The column {name!r} was not used. If it {holds}, {advice(meant)}."
