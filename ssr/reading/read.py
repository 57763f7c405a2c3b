"""From the options of `read` to each side's table."""

import inspect
import weakref
from collections.abc import Iterable, Mapping
from typing import Any

from ssr import arguments
from ssr.data.sample import SIDES
from ssr.reading import cells, doubts, header, words
from ssr.reading.cells import Sheet
from ssr.reading.side import DETAILS, MEANINGS, ORIGINS, Side, many
from ssr.reading.table import StopError, Table

#: A column's name, or one for each side.
PerSide = str | Mapping[str, str] | None


def _checked(options: Mapping[str, Any], side: str) -> dict[str, Any]:
    """Return the options as they apply to one side, or raise an error."""
    own = dict(options)
    for name, given in options.items():
        if isinstance(given, Mapping) and name != "outcomes":
            if given.keys() - set(SIDES):
                raise ValueError(f"The keys of {name} must be 'stress' and 'strength'.")
            own[name] = given.get(side)
    own["skip_rows"] = {arguments.whole("skip_rows", r, 1, 10**7) for r in many(own["skip_rows"])}
    if own["header"] is not None:
        own["header"] = arguments.whole("header", own["header"], 0, 10**7)
    if bool(options["value"]) != bool(own["group"]):
        raise ValueError("A long table needs both value= and group=.")
    if own["rank"] and not own["set_size"]:
        raise ValueError("A ranked sample needs both rank= and set_size=.")
    if not own["group"] and not all(isinstance(name, str) for name in many(own[side])):
        raise ValueError(f"{side} must name a column. For a fixed value, give that to ssr.fit.")
    if own["decimal"] not in (None, ".", ","):
        raise ValueError("decimal= must be '.' or ','.")
    if set((own["outcomes"] or {}).values()) - set(MEANINGS):
        raise ValueError(f"outcomes= must map each code to one of {MEANINGS}.")
    return own


class Reading:
    """The samples in some sheets, or the error that stopped them, with each side's table."""

    def __init__(self, sheets: Mapping[str, list[Sheet]], **given: Any) -> None:
        call = inspect.signature(read).bind(None, **given)
        call.apply_defaults()
        self.options, self.sheets = call.arguments, sheets
        self.sides: list[Side] = []
        self.data: dict[str, Any] = {}
        self.error: ValueError | None = None
        try:
            self.data = self._read()
        except ValueError as error:
            self.error = error

    def _side(self, name: str) -> Side | None:
        """Find a side's table. One that was left at its usual name need not be there."""
        own = _checked(self.options, name)
        names = many(own["value"] if own["group"] else own[name])
        if own[name] is None or not names:
            return None
        asked, found = names + many(own["group"]), []
        for sheet in self.sheets.get(name, []):
            chosen = words.key(own["sheet"] or sheet.name) == words.key(sheet.name)
            if chosen and (head := header.find(sheet, asked, own["header"], own["skip_rows"])):
                found.append((header.whole(sheet, head), head))
        if len(found) > 1:
            where = [sheet.name or sheet.file for sheet, _ in found]
            raise StopError(f"{names[0]!r} is in {where}. Give sheet=, or a file for each side.")
        if not found and asked != [name]:
            raise self._absent(asked, name)
        if not found or [name] == asked == [words.key(self.options[SIDES[name == "stress"]])]:
            return None
        table = Table(*found[0], names, set(map(words.key, many(own["accept"]))))
        return Side(name, table, own | {"asked": asked})

    def _absent(self, asked: list[str], side: str) -> StopError:
        sheets = self.sheets.get(side, [])
        heads = {s.name or s.file: header.find(s, ["column 1"], None, set()) for s in sheets}
        names = (
            f"{where}: {list(head.names[:30]) or 'none'}" for where, head in heads.items() if head
        )
        return StopError(
            f"No row has {' and '.join(map(repr, asked))} over numbers. The names seem to be "
            f"{'; '.join(names).lstrip(': ')}. Choose from those, or call a column 'column 2'. If "
            "they are not the names, give sheet=, header=, delimiter= or encoding=."
        )

    def _read(self) -> dict[str, Any]:
        self.sides = [side for side in map(self._side, SIDES) if side]
        wide = len(self.sides) == 2 and not self.options["group"]
        for option in (each for each in DETAILS if wide and isinstance(self.options[each], str)):
            example = {"strength": self.options[option]}
            raise ValueError(f"Say which side {option} describes, as in {option}={example}.")
        for side in self.sides:
            side.read_values()
        self.sides = [side for side in self.sides if side.rows]
        if not self.sides:
            raise self._absent(list(SIDES), next(iter(self.sheets), ""))
        one, two = self.sides[0], self.sides[-1]
        places = {(s.table.sheet.digest, s.table.sheet.name, s.table.header) for s in self.sides}
        if together := wide and len(places) == 1 and one is not two:
            one.table.used = two.table.used = one.table.used | two.table.used
        if (
            one is not two
            and len(places) == 1
            and (one.table.places, one.rows) == (two.table.places, two.rows)
        ):
            raise ValueError("stress= and strength= name the same values.")
        data = {side.name: side.sample() for side in self.sides}
        for side in reversed(self.sides):
            given = {each.replace("censored", "failed") for each in DETAILS if side.options[each]}
            # In one wide table, a column of outcomes is taken to be about the strengths.
            given |= {"failed"} if together and side is one else set()
            doubts.of_unused(side.table, side.name, side.rows, side.values, given)
            if side.name == "strength" and not given and (side.low == side.high).all():
                doubts.of_ties(side.table, side.rows, side.values)
        doubts.of_units(one.table.unit, two.table, two.rows[0])
        for side in self.sides:
            ORIGINS[id(data[side.name])] = side.origin()
            weakref.finalize(data[side.name], ORIGINS.pop, id(data[side.name]), None)
        return data


def sources(source: Any, encoding: str | None, delimiter: str | None) -> dict[str, list[Sheet]]:
    """Return the sheets in which each side may be."""
    if isinstance(source, Mapping) and source and source.keys() <= set(SIDES):
        return {side: cells.sheets(own, encoding, delimiter) for side, own in source.items()}
    return dict.fromkeys(SIDES, cells.sheets(source, encoding, delimiter))


def read(
    source: Any,
    *,
    stress: Any = "stress",
    strength: Any = "strength",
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
    delimiter: str | None = None,
    accept: Iterable[int | str] | int | str = (),
) -> dict[str, Any]:
    r"""Read stress and strength from a CSV, TSV, xlsx, xls or ods file.

    A *wide* table has a column for each side, and they may differ in length or be on different
    sheets. A *long* table has one column of values and one that says which group each belongs to.
    The delimiter, the text encoding, the decimal mark and the header row are found from the file.
    Names match whatever their letter case and spacing, and may be followed by a unit.

    Titles, units, rules, comments, labelled statistics and notes under the table are left out.
    ``NA``, ``n/a``, ``NaN``, ``*``, ``-`` and the like are blanks. A value is right censored if it
    is written ``334.5+`` or ``>334.5``, left censored if ``<260``, and an interval if ``260-280``.
    Any doubt that could change the answer stops the reader, and `ssr.show.preview` shows what
    became of each row.

    Parameters
    ----------
    source : path, bytes, open file, or ipywidgets upload
        The file. For two files give a list, or say which is which, as in
        ``{"stress": "loads.csv", "strength": "tests.csv"}``.
    stress, strength : str, tuple of two str, or None
        The names of the two columns, or in a long table the labels of the two groups. Any column
        can be called by its position, as ``"column 1"``. Two names are the low and high ends of
        intervals, where a blank end is open. A side that is left at its usual name is read if it
        is there, and one that is None is not.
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
        ``"below"`` is a failure somewhere below the value, as in a test at one level.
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
    delimiter : str, optional
        The character between cells, if it was not found.
    accept : list, optional
        The doubts that are false alarms. Each message says what to put here.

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

    Examples
    --------
    >>> import io, ssr
    >>> file = io.StringIO("Rig 4\nLoad (kN);Capacity (kN)\n1,5;3,25\n2,0;4,5\n;5")
    >>> ssr.read(file, stress="load", strength="capacity")
    {'stress': array([1.5, 2. ]), 'strength': array([3.25, 4.5 , 5.  ])}
    >>> ssr.read(io.StringIO("Capacity\n3.25\n4.5+\n2.9"), strength="capacity")
    {'strength': Sample(censored, 3 values)}
    """
    options = {name: given for name, given in locals().items() if name != "source"}
    reading = Reading(sources(source, encoding, delimiter), **options)
    if reading.error:
        raise reading.error
    return reading.data
