"""From a file to samples of stress and strength."""

from collections.abc import Iterable, Mapping
from typing import Any

from ssr._numerics.warning import warn
from ssr._reading.reading import Reading, sources
from ssr._reading.request import STRENGTH, STRESS, PerSide, Request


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
    request = Request(
        *(stress, strength, value, group, failed, censored, rank, set_size, decimal, sheet),
        *(skip_gaps, count, outcomes, skip_rows, batch, header, missing),
    )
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
