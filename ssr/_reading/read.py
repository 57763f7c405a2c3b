"""From a file to samples of stress and strength, with an account of every cell."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from ssr._data.sample import SIDES
from ssr._numerics.warning import warn
from ssr._reading import numbers, samples, sheet, unused
from ssr._reading.files import files
from ssr._reading.grid import among, holds
from ssr._reading.messages import CellError, Doubt, advice, listed_rows, refusal
from ssr._reading.request import STRENGTH, STRESS, PerSide, ReadOptions
from ssr._reading.sheet import Sheet
from ssr._reading.side import Selection, other_groups
from ssr._reading.summaries import Summaries, unlabelled_doubts
from ssr._reading.table import COMMENT, NOTE, Table


@dataclass(eq=False)
class Account:
    """What became of the cells of one table."""

    table: Table
    sides: list[Selection]
    #: The rows that were left out, by the reader or at the user's wish.
    left_out: set[int] = field(default_factory=set)
    doubts: list[Doubt] = field(default_factory=list)

    def role(self, row: int, column: int) -> str:
        """Return a side's name for one of its values, or "detail", "left out" or "unused"."""
        for side in self.sides:
            if any(each.index == column and holds(each.rows, row) for each in side.columns):
                return side.name
        if any(column in side.used and holds(side.rows, row) for side in self.sides):
            return "detail"
        struck = row in self.left_out or row in self.table.left_out or self.is_blank(row, column)
        return "left out" if struck else "unused"

    def is_blank(self, row: int, column: int) -> bool:
        """Say whether a side's cell holds a word or a code for no value."""
        return row not in self.left_out and any(
            each.index == column
            and holds(self.table.column(column).rows, row)
            and not holds(each.rows, row)
            and (side.members is None or holds(side.members, row))
            for side in self.sides
            for each in side.columns
        )


def sources(source: Any, encoding: str | None) -> dict[str, list[Sheet]]:
    """Return the sheets in which each side may be."""
    if isinstance(source, Mapping) and source and source.keys() <= set(SIDES):
        given = (side for side in SIDES if side in source)
        return {side: sheet.sheets(files(source[side]), encoding) for side in given}
    return dict.fromkeys(SIDES, sheet.sheets(files(source), encoding))


class Reading:
    """The samples in a file, or the error that stopped them, with an account of each table."""

    def __init__(self, sheets: Mapping[str, list[Sheet]], request: ReadOptions) -> None:
        self.accounts: list[Account] = []
        self.data: dict[str, Any] = {}
        self.error: ValueError | None = None
        #: Whether the error is among the doubts of an account, with its place.
        self.error_has_a_cell = False
        self._request = request
        try:
            self._read(request.sides(sheets))
        except ValueError as error:
            self.error, self.data = error, {}

    @property
    def doubts(self) -> list[str]:
        """Every doubt, once. If there are two tables, each says which it is about."""
        texts = []
        for account in self.accounts:
            about = f"For the {account.sides[0].name}: " if len(self.accounts) > 1 else ""
            texts += [about + doubt.text for doubt in account.doubts]
        return list(dict.fromkeys(texts))

    @property
    def in_pairs(self) -> bool:
        """Whether each row that holds one side holds the other too, and stands for one unit."""
        sides = self.accounts[0].sides
        counted = any("count" in side.details for side in sides)
        return len(sides) == 2 and np.array_equal(sides[0].rows, sides[1].rows) and not counted

    def _read(self, sides: list[Selection]) -> None:
        for table in dict.fromkeys(side.table for side in sides):
            own = [side for side in sides if side.table is table]
            self.accounts.append(Account(table, own, doubts=list(table.doubts)))
        for account in self.accounts:
            try:
                self._read_table(account)
            except CellError as error:
                account.doubts.insert(0, error.doubt)
                self.error_has_a_cell = True
                if len(self.accounts) > 1:
                    raise ValueError(f"For the {account.sides[0].name}: {error}") from None
                raise
        for side, doubt in unused.different_units(sides):
            next(each for each in self.accounts if side in each.sides).doubts.append(doubt)

    def _skip(self, account: Account) -> None:
        for side in account.sides:
            rows = self._request.hints(side.name).skipped
            if max(rows, default=0) > (last := side.table.grid.height):
                raise ValueError(f"Row {max(rows)} is past the end, which is row {last}.")
            side.drop(rows)
            account.left_out.update(rows)

    def _parse(self, account: Account) -> None:
        columns = [column for side in account.sides for column in side.columns]
        delimiter = account.table.grid.delimiter
        parsed = iter(numbers.parse(columns, self._request.decimal, delimiter, account.doubts))
        for side in account.sides:
            given = filter(numbers.is_number, self._request.codes(side.name))
            codes, ends = [numbers.of_code(code) for code in given], []
            for place, column in enumerate(side.columns):
                low, high = next(parsed)
                if (coded := np.isin(low, codes) & (low == high)).any():
                    side.columns[place] = column.take(~coded)
                    low, high = 2 * [low[~coded]] if low is high else (low[~coded], high[~coded])
                ends.append(numbers.Ends(low, high))
            side.ends = samples.joined(side, ends)

    def _read_table(self, account: Account) -> None:
        table, sides, doubts = account.table, account.sides, account.doubts
        self._skip(account)
        table.check()
        doubts += [*_unread(account), *_swallowed(table)]
        summaries = Summaries(table, sides, account.left_out)
        summaries.by_name()
        account.left_out.update(summaries.left_out)
        self._parse(account)
        doubts += [*summaries.by_value(), *summaries.doubt()]
        account.left_out.update(summaries.left_out)
        doubts += other_groups(sides, account.left_out)
        told = samples.stated(self._request.outcomes)
        for side in sides:
            side.check_gaps(account.left_out, self._request.skip_gaps)
            self.data[side.name] = samples.sample(side, told)
            for option in side.details.keys() & {"failed", "censored"}:
                doubts += samples.backwards(side.detail(option), option, told)
        comments = {row for row, reason in table.left_out.items() if reason == COMMENT}
        doubts += unlabelled_doubts(sides, account.left_out | comments)
        doubts += [*_hidden(account), *unused.doubts(table, sides, list(account.left_out))]


def _unread(account: Account) -> Iterator[Doubt]:
    """Yield a doubt if a side's column has a cell in a note, or a value in a comment."""
    table = account.table
    for column in (column for side in account.sides for column in side.columns):
        whole = replace(table.grid.columns.get(column.index, column), name=column.name)
        for row, cell in whole.within(np.fromiter(table.left_out, np.int32)).items():
            reason = table.left_out[row]
            if reason == NOTE or (reason == COMMENT and numbers.is_value(cell)):
                text = f"{whole.where(row)}. It seems to be {reason.lower()} So it was left out."
                yield Doubt(text, column.index, (row,))
                return


def _swallowed(table: Table) -> Iterator[Doubt]:
    """Yield a doubt if stray quotation marks seem to have joined some rows into one cell."""
    line = re.compile(rf"[\r\n].*{re.escape(table.grid.delimiter)}1")
    for column in table.columns if table.grid.delimiter.strip(" ") else ():
        if (joined := column.having(filter(line.search, column.shapes))).any():
            problem = (
                ", which runs over several lines. If they are rows, remove its quotation marks."
            )
            yield refusal(column, column.rows[joined.argmax()], problem).doubt


def _hidden(account: Account) -> Iterator[Doubt]:
    """Yield a doubt if values were read that a spreadsheet would not show."""
    grid, sides = account.table.grid, account.sides
    if grid.is_hidden:
        yield Doubt(
            f"The sheet {grid.name!r} is hidden in the workbook, and was read all the same."
        )
    for j in sorted(set().union(*(side.used for side in sides))):
        if any(j in span for span in grid.hidden_columns):
            name = account.table.names[j]
            yield Doubt(f"The column {name!r} is hidden in the sheet, and read all the same.", j)
    hidden = np.array(sorted(grid.hidden_rows), dtype=np.int32)
    if rows := hidden[np.any([among(hidden, side.rows) for side in sides], axis=0)].tolist():
        verb = "is" if len(rows) == 1 else "are"
        text = (
            f"{listed_rows(rows)} {verb} hidden in the sheet, and read all the same. If a row was "
            f"hidden to discard it, {advice('skip_rows')}."
        )
        yield Doubt(text, None, tuple(rows))


def read(
    source: Any,
    *,
    stress: Any = STRESS,
    strength: Any = STRENGTH,
    value: PerSide | tuple[str, str] = None,
    group: str | None = None,
    failed: PerSide = None,
    censored: PerSide = None,
    rank: PerSide = None,
    set_size: PerSide | int = None,
    decimal: str | None = None,
    sheet: PerSide = None,
    encoding: str | None = None,
    skip_gaps: bool = False,
    count: PerSide = None,
    outcomes: Mapping[Any, str] | None = None,
    skip_rows: Iterable[int] | Mapping[str, Iterable[int]] | None = None,
    batch: PerSide = None,
    header: int | Mapping[str, int] | None = None,
    missing: Any = None,
) -> dict[str, Any]:
    r"""Read stress and strength from a CSV, TSV, xlsx, xls or ods file.

    A *wide* table has a column for each side, and they may differ in length or be on different
    sheets. A *long* table has one column of values and one that says which group each belongs to.
    The delimiter, the text encoding, the decimal mark and the header row are found from the file.
    Names match whatever their letter case and spacing, and may be followed by a unit.

    Titles, units, rules, comments that begin with ``#`` and notes under the table are left out.
    ``NA``, ``n/a``, ``NaN``, ``*``, ``-`` and the like are blanks. A value is right censored if it
    is written ``334.5+`` or ``>334.5``, left censored if ``<260``, and an interval if ``260-280``.
    No value is dropped or guessed at in silence, and `ssr.show.preview` shows what became of each.

    Parameters
    ----------
    source : path, bytes, open file, or ipywidgets upload
        The file, of at most 100 MB. For two files give a list, or say which is which, as in
        ``{"stress": "loads.csv", "strength": "tests.csv"}``. A workbook needs the ``notebooks``
        extra, and may unpack to 400 MB.
    stress, strength : str, tuple of two str, or None
        The names of the two columns, or in a long table the labels of the two groups. Any column
        can be called by its position, as ``"column 1"``. Two names are the low and high ends of
        intervals, where a blank end is open. With None, only the other side is read.
    value, group : str, optional
        The two columns of a long table. `value` may be two names too, or a mapping from each side
        to its name or names.
    failed, censored : str or mapping, optional
        A column that says which units failed, or one that says which did not. It may hold 1 and 0,
        yes and no, F and S, or words such as failure, run-out and suspension. In a wide table with
        two sides, say which it describes, as in ``failed={"strength": "broke"}``.
    rank : str or mapping, optional
        A column of ranks, given in the same way. A side whose ranks are all blank is a simple
        sample.
    set_size : int, str or mapping, optional
        The set size, or its column.
    decimal : {".", ","}, optional
        The decimal mark, for a file in which it cannot be told from a thousands mark.
    sheet : str or mapping, optional
        The sheet, or each side's sheet, for a workbook that has such a table on more than one.
    encoding : str, optional
        The code page, if a column's name is in neither Unicode nor Western European text.
    skip_gaps : bool, default False
        Whether a blank among the values is simply no measurement. By default it is an error.
    count : str or mapping, optional
        A column that says how many units each row stands for, given as `failed` is.
    outcomes : mapping, optional
        What other codes mean, as in ``{"R": "censored", "B": "failed"}``. A blank is ``""``.
    skip_rows : list of int, or mapping, optional
        Rows to leave out, of both sides or of each, numbered as a spreadsheet shows them.
    batch : str or mapping, optional
        A column that says which batch, lot or heat each unit came from, given as `failed` is.
    header : int or mapping, optional
        The row of names, of both sides or of each, numbered as a spreadsheet shows it. Give 0 if
        there is none. By default it is sought among the first 200 rows.
    missing : str, float, list or mapping, optional
        The file's own codes for no value, such as ``[-999, "MM"]``. They are then blanks, so give
        ``skip_gaps=True`` too if they stand among the values.

    Returns
    -------
    dict
        ``"stress"`` and ``"strength"``, each an array or a `Sample`, ready for ``ssr.fit(**data)``.
        A side that was not read is absent.

    Raises
    ------
    ValueError
        With the row and the column of a cell that cannot be read, or the option that settles a
        doubt.

    Warns
    -----
    ReliabilityWarning
        If rows were left out, as labelled statistics or other groups are. If a value was read that
        may be no measurement: it equals a statistic of its neighbours, stands after a gap, is
        hidden, or looks like a code such as -999. If an unused column looks like outcomes, counts,
        ranks, batches or more values, or splits the values into groups that plainly differ. If a
        column of outcomes is used against its name, or if the units differ.

    Examples
    --------
    >>> import io, ssr
    >>> file = io.StringIO("Rig 4\nLoad (kN);Capacity (kN)\n1,5;3,25\n2,0;4,5\n;5")
    >>> ssr.read(file, stress="load", strength="capacity")
    {'stress': array([1.5, 2. ]), 'strength': array([3.25, 4.5 , 5.  ])}
    >>> ssr.read(io.StringIO("Capacity\n3.25\n4.5+\n2.9"), strength="capacity")
    {'strength': Sample(censored, 3 values)}
    """
    given = locals()
    request = ReadOptions(**{option.name: given[option.name] for option in fields(ReadOptions)})
    try:
        reading = Reading(sources(source, encoding), request)
    except MemoryError:
        raise ValueError(
            "The file holds more cells than fit in the memory that is free. Keep only the columns "
            "and rows that you need."
        ) from None
    if reading.error:
        raise reading.error
    for doubt in reading.doubts:
        warn(doubt)
    return reading.data
