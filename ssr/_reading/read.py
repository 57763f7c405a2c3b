"""From a table to samples of stress and strength."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from ssr._data.sample import Sample
from ssr._numerics import arguments
from ssr._numerics.arrays import Floats
from ssr._numerics.warning import warn
from ssr._reading import doubts, numbers, outcomes
from ssr._reading.advice import advice
from ssr._reading.numbers import Column
from ssr._reading.source import content
from ssr._reading.table import Table, key, load, text_of

PerSide = str | Mapping[str, Any] | None


def _wide_rows(table: Table, names: Mapping[str, str], skip_gaps: bool) -> dict[str, list[int]]:
    """Return the rows in which each side has a value. A column may end early, but not have gaps."""
    filled = {
        side: np.array([cell != "" for cell in table.cells(name)], bool)
        for side, name in names.items()
    }
    rows = {side: np.flatnonzero(flags) for side, flags in filled.items()}
    for side, flags in filled.items():
        blanks = np.flatnonzero(~flags[: rows[side].max(initial=0)])
        gaps = [i for i in blanks.tolist() if any(map(text_of, table.rows[i]))]
        if gaps and not skip_gaps:
            raise ValueError(
                f"Row {table.first + gaps[0]} of column {names[side]!r} is empty, but there are "
                f"values below it. Fill it in, or {advice('skip_gaps')} if nothing is missing."
            )
    return {side: found.tolist() for side, found in rows.items()}


def _long_rows(
    table: Table, value: str, group: str, labels: Mapping[str, Any], skip_gaps: bool
) -> dict[str, list[int]]:
    """Return the rows of each side's group."""
    groups, values = table.cells(group), table.cells(value)
    keys = {cell: key(cell) for cell in set(groups)}
    sides = {key(label): side for side, label in labels.items()}
    if len(sides) < 2:
        raise ValueError("stress and strength name the same group. Give two different labels.")
    rows: dict[str, list[int]] = {side: [] for side in labels}
    others: Counter[str] = Counter()
    for i, (label, cell) in enumerate(zip(groups, values, strict=True)):
        side = sides.get(keys[label])
        if side and cell != "":
            rows[side].append(i)
        elif (side and not skip_gaps) or (label == "" and cell != ""):
            empty, remedy = (value, f", or {advice('skip_gaps')}") if side else (group, "")
            raise ValueError(
                f"Row {table.first + i} of column {empty!r} is empty. Fill it in{remedy}."
            )
        elif not side and label != "":
            others[text_of(label)] += 1
    for side, found in rows.items():
        if not found:
            present = arguments.listed(sorted({text_of(cell) for cell in keys} - {""})[:30])
            raise ValueError(
                f"{side}={labels[side]!r} has no values in column {group!r}, whose groups "
                f"are {present}."
            )
    if others:
        warn(
            f"{others.total():,} rows of other groups were not used: "
            f"{arguments.listed(list(others)[:10])}."
        )
    return rows


def _column(table: Table, name: str, rows: list[int]) -> Column:
    cells = table.cells(name)
    return Column(name, [cells[i] for i in rows], [table.first + i for i in rows])


def _sample(
    table: Table, values: Floats, rows: list[int], extra: Mapping[str, Any]
) -> Floats | Sample:
    """Return one side's values with the scheme that its further columns describe."""
    if set(extra) not in (set(), {"failed"}, {"censored"}, {"rank", "set_size"}):
        raise ValueError(
            f"{' and '.join(extra)} cannot be used like this. Give failed, or censored, "
            "or both rank and set_size."
        )
    for option in extra.keys() & {"failed", "censored"}:
        return Sample.censored(
            values,
            failed=outcomes.failures(_column(table, extra[option], rows), option == "failed"),
        )
    ranks = _column(table, extra["rank"], rows) if extra else None
    if ranks is None or not any(map(text_of, ranks.cells)):
        return values
    (k,), m = numbers.parse([ranks], None, table.delimiter), extra["set_size"]
    if isinstance(m, str):
        (m,) = numbers.parse([_column(table, m, rows)], None, table.delimiter)
    if (bad := np.flatnonzero((k < 1) | (k > m) | (k % 1 != 0))).size:
        raise ValueError(
            f"{ranks.where(int(bad[0]))}, but a rank is a whole number from 1 to the set size."
        )
    return Sample.ranked(values, rank=k, set_size=m)


def read(
    source: Any,
    *,
    stress: Any = "stress",
    strength: Any = "strength",
    value: str | None = None,
    group: str | None = None,
    failed: PerSide = None,
    censored: PerSide = None,
    rank: PerSide = None,
    set_size: PerSide | int = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    skip_gaps: bool = False,
) -> dict[str, Any]:
    r"""Read stress and strength from a CSV, TSV or xlsx file.

    A *wide* table has a column for each side, and they may differ in length. A *long* table has one
    column of values and one that says which group each belongs to. The delimiter, the text
    encoding, the decimal mark and the header row are found from the file. Names match whatever
    their letter case and spacing, and may be followed by a unit in brackets. Empty rows are
    skipped, and so is a row of familiar units under the header. No value is dropped or guessed at
    in silence.

    Parameters
    ----------
    source : path, bytes, open file, or ipywidgets upload
        The file, of at most 100 MB. A workbook needs the ``notebooks`` extra, and may unpack to
        400 MB.
    stress, strength : str
        The names of the two columns, or in a long table the labels of the two groups. Columns with
        no name are called ``"column 1"`` and so on.
    value, group : str, optional
        The two columns of a long table.
    failed, censored : str or mapping, optional
        A column that says which units failed, or one that says which did not. It may hold 1 and 0,
        yes and no, true and false, or failed and censored. In a wide table, say which side it
        describes, as in ``failed={"strength": "broke"}``.
    rank : str or mapping, optional
        A column of ranks, given in the same way. A side whose ranks are all blank is a simple
        sample.
    set_size : int, str or mapping, optional
        The set size, or its column.
    decimal : {".", ","}, optional
        The decimal mark, for a file in which it cannot be told from a thousands mark.
    sheet : str, optional
        The sheet, for a workbook that has such a table on more than one.
    encoding : str, optional
        The code page, if a column's name is in neither Unicode nor Western European text.
    skip_gaps : bool, default False
        Whether a blank among the values is simply no measurement. By default it is an error.

    Returns
    -------
    dict
        ``"stress"`` and ``"strength"``, each an array or a `Sample`, ready for ``ssr.fit(**data)``.

    Raises
    ------
    ValueError
        With the row and the column of a cell that cannot be read, or the option that settles a
        doubt.

    Warns
    -----
    ReliabilityWarning
        If rows of other groups, or a column that looks like censoring or ranks, were not used; if
        a censoring column's name contradicts its use; if the sides state different units; or if
        both end in what looks like a total.

    Examples
    --------
    >>> import io, ssr
    >>> file = io.StringIO("Rig 4\nLoad (kN);Capacity (kN)\n1,5;3,25\n2,0;4,5\n;5")
    >>> ssr.read(file, stress="load", strength="capacity")
    {'stress': array([1.5, 2. ]), 'strength': array([3.25, 4.5 , 5.  ])}
    """
    if (value is None) != (group is None):
        raise ValueError("A long table needs both value= and group=. Give both, or neither.")
    labels = {"stress": stress, "strength": strength}
    names = {side: value or text_of(label) for side, label in labels.items()}
    table = load(content(source), [*names.values(), *filter(None, [group])], sheet, encoding)
    if value is not None and group is not None:
        rows = _long_rows(table, value, group, labels, skip_gaps)
    elif table.index(names["stress"]) == table.index(names["strength"]):
        raise ValueError("stress and strength name the same column. Give two different ones.")
    else:
        rows = _wide_rows(table, names, skip_gaps)

    extras: dict[str, dict[str, Any]] = {side: {} for side in labels}
    options = {"failed": failed, "censored": censored, "rank": rank, "set_size": set_size}
    for option, given in options.items():
        if (isinstance(given, Mapping) and not given.keys() <= labels.keys()) or (
            isinstance(given, str) and value is None and option != "set_size"
        ):
            raise ValueError(
                f"{option}={given!r} does not say which side it describes. Write, for "
                f"example, {option}={{'strength': 'its column'}}."
            )
        for side in labels:
            if (own := given.get(side) if isinstance(given, Mapping) else given) is not None:
                extras[side][option] = own
    for extra in extras.values():
        # One set size for the file says nothing about a side that has no ranks.
        if rank is not None and "rank" not in extra:
            extra.pop("set_size", None)

    columns = [_column(table, names[side], rows[side]) for side in labels]
    for column in columns:
        if not column.cells:
            raise ValueError(f"The column {column.name!r} has no values.")
    used = {table.index(name) for name in [*names.values(), *filter(None, [group])]}
    doubts.refuse_summaries(table, columns, used)
    arrays = numbers.parse(columns, decimal, table.delimiter)
    for doubt in [
        *doubts.summaries(columns, arrays),
        *doubts.units(table, columns),
        *doubts.backwards(table, extras.values()),
        *([] if any(extras.values()) else doubts.unused(table)),
    ]:
        warn(doubt)
    return {
        side: _sample(table, array, rows[side], extras[side])
        for side, array in zip(labels, arrays, strict=True)
    }
