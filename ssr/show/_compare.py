"""Tables that set a paper's printed figures beside ours, with a verdict on each."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ssr import arguments
from ssr.numerics import Floats
from ssr.show import _digits
from ssr.show._output import LONGEST_OPEN, folded, wrapped


def parse_figure(text: object) -> Decimal:
    """Return a printed figure as a decimal, which remembers how many digits it has."""
    try:
        figure = Decimal(text.replace("\N{MINUS SIGN}", "-")) if isinstance(text, str) else None
    except InvalidOperation:
        figure = None
    if figure is None or not figure.is_finite():
        raise ValueError(
            f"printed holds {text!r}. Give each figure as text, such as '0.9500', so that its "
            "last digit is known."
        )
    return figure


def decimal_places(figure: Decimal) -> int:
    """Return the number of decimal places that were printed."""
    return -int(figure.as_tuple().exponent)


def agrees(figure: Decimal, value: float, standard_error: float) -> bool:
    """Say whether a value is within three standard errors of one that would be printed so.

    A printed simulation has both noise and rounding, or truncation, so the two allowances add.
    """
    unit, gap = 10.0 ** -decimal_places(figure), value - float(figure)
    # A tie in decimal is seldom a tie in binary.
    slack = 1e-6 * unit
    outwards = -gap if figure.is_signed() else gap
    noise = 3 * standard_error
    return -unit / 2 - slack - noise <= outwards < unit - slack + noise


_VERDICTS = ("agrees", "explained", "unexplained", "not printed")
_RESERVED = ("title", "printed", "ours", "s.e.", "verdict", "reason")


def _summary(cells: pd.DataFrame) -> str:
    agree, explained, unexplained, lost = ((cells["verdict"] == v).sum() for v in _VERDICTS)
    parts = [f"{agree} of {len(cells) - lost} cells agree"]
    for count, one, several in (
        (explained, "matches an explanation", "match an explanation"),
        (unexplained, "differs unexplained", "differ unexplained"),
        (lost, "more is lost in our copy", "more are lost in our copy"),
    ):
        if count:
            parts.append(f"{count} {one if count == 1 else several}")
    return "; ".join(parts) + "."


def _like(printed: str | None, value: float) -> str:
    """Write a value in the form of the printed figure, with one more digit."""
    if math.isnan(value):
        return ""
    if pd.isna(printed):
        return _digits.plain(f"{value:.6g}")
    figure = parse_figure(printed)
    if "e" in str(printed).lower():
        return _digits.plain(f"{value:.{len(figure.as_tuple().digits)}E}")
    places = decimal_places(figure)
    return f"{value:.{0 if not places and float(value).is_integer() else places + 1}f}"


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Printed figures beside ours, with a verdict on each. `compare` makes one.

    In a notebook it shows a summary and then every row, with long tables folded.

    Attributes
    ----------
    cells : pandas.DataFrame
        A row for each printed cell: ``title``, the labels, ``printed``, ``ours``, ``s.e.``,
        ``verdict``, ``reason``, and any further columns. The verdict is ``"agrees"``,
        ``"explained"``, ``"unexplained"`` or ``"not printed"``.

    Examples
    --------
    >>> from ssr import show
    >>> result = show.compare("Table 1", {"n": [5, 9]}, printed=["0.33", "0.70"], ours=[1 / 3, 0.6])
    >>> list(result.cells["verdict"])
    ['agrees', 'unexplained']
    """

    cells: pd.DataFrame

    def __repr__(self) -> str:
        tables = self.cells.groupby("title", sort=False)
        return "\n".join(f"{title}: {_summary(cells)}" for title, cells in tables)

    def _repr_html_(self) -> str:
        reasons = {why: i for i, why in enumerate(self.cells["reason"].dropna().unique(), start=1)}
        tables = list(self.cells.groupby("title", sort=False))
        html = [f"<p><b>In all, {_summary(self.cells)}</b></p>"] if len(tables) > 1 else []
        for reason, number in reasons.items():
            count = (self.cells["reason"] == reason).sum()
            cells = "cell" if count == 1 else "cells"
            html.append(f"<p>Note {number}. {escape(reason)}: {count} {cells}.</p>")
        html += [self._table(str(title), own, reasons) for title, own in tables]
        return wrapped(html)

    def _table(self, title: str, cells: pd.DataFrame, reasons: Mapping[str, int]) -> str:
        names = [name for name in cells if name not in ("title", "reason")]
        labels = names[: names.index("printed")]
        if not cells["s.e."].any():
            names.remove("s.e.")

        predicted = self.cells.attrs.get("predicted", {})

        def entry(place: Any, row: Mapping[Any, Any], name: str) -> str:
            value = row[name]
            if name == "verdict" and value == "explained":
                match = _like(row["printed"], predicted.get(place, math.nan))
                gives = f", which gives {match}" if match else ""
                return f"<b>differs (note {reasons[row['reason']]}{gives})</b>"
            if name == "verdict" and value == "unexplained":
                return "<b>unexplained</b>"
            if name == "s.e.":
                return _digits.plain(f"{value:#.2g}".rstrip(".")) if value else ""
            if name in (*labels, "printed", "verdict"):
                text = "" if pd.isna(value) else str(value)
                figure = name == "printed" or isinstance(value, float)
                return escape(_digits.plain(text) if figure else text)
            return _like(row["printed"], value)

        records = zip(cells.index, cells.to_dict("records"), strict=True)
        rows = ([entry(place, row, name) for name in names] for place, row in records)
        short = len(self.cells) <= LONGEST_OPEN
        return folded(title, _summary(cells), names, rows, start_open=short)


def compare(
    title: str | Iterable[str],
    labels: pd.DataFrame | Mapping[str, ArrayLike],
    *,
    printed: Iterable[str | None],
    ours: ArrayLike,
    se: ArrayLike = 0.0,
    printed_se: ArrayLike = 0.0,
    explanations: Mapping[str, ArrayLike] | None = None,
    beside: Mapping[str, ArrayLike] | None = None,
) -> Comparison:
    """Compare a paper's printed figures with ours, and compute a verdict on each.

    A cell agrees if our value lies within three combined standard errors of a value that rounds or
    truncates to the printed one. A cell that does not agree is explained if one of the
    `explanations` fits it. Otherwise it is unexplained.

    Parameters
    ----------
    title : str or iterable of str
        The name of the table, or a name for each cell to split the cells among several tables.
    labels : DataFrame or mapping
        Columns that say which cell each row is.
    printed : iterable of str
        The figures as text, so that the last printed digit is known. Missing for a lost cell.
    ours : array_like
        Our values.
    se, printed_se : array_like, default 0
        The standard errors of our simulation and of the paper's. The table shows them combined.
    explanations : mapping, optional
        From a reason, to the values that the paper would have printed if it were so, with NaN
        where the reason does not apply. It fits a cell where its value agrees with the print. In
        place of values, an array of booleans says directly which cells it fits. The first reason
        that fits is used.
    beside : mapping, optional
        Further columns of numbers to show, which play no part in the verdict.

    Returns
    -------
    Comparison
        The verdicts, which show as a table in a notebook.

    Examples
    --------
    >>> from ssr import show
    >>> show.compare(
    ...     "Table 2",
    ...     {"n": [3, 4, 5]},
    ...     printed=["0.333", "0.750", "0.200"],
    ...     ours=[1 / 3, 1 / 4, 1 / 5],
    ...     explanations={"The complement is printed": [2 / 3, 3 / 4, 4 / 5]},
    ... )
    Table 2: 2 of 3 cells agree; 1 matches an explanation.
    """
    cells = pd.DataFrame(labels).reset_index(drop=True)
    size, texts = len(cells), list(printed)
    titles = [title] * size if isinstance(title, str) else list(title)
    names = [*cells, *(beside or {}), *_RESERVED]
    if len(set(names)) < len(names):
        raise ValueError(f"The columns {names} are not all different. Rename the repeated one.")
    if not size or len(texts) != size or len(titles) != size:
        raise ValueError(
            f"labels has {size} rows, printed {len(texts)} and title {len(titles)}. "
            "Give one of each for every cell, and at least one cell."
        )

    def column(name: str, values: ArrayLike, *, gaps: bool = False) -> Floats:
        array = arguments.numeric(name, values)
        if array.shape not in ((), (size,)):
            raise ValueError(f"{name} has shape {array.shape}. Give one value, or {size}.")
        if not gaps:
            arguments.refuse(name, array, ~np.isfinite(array), "it must be a finite number.")
        return np.broadcast_to(array, size)

    values = column("ours", ours)
    error = np.hypot(column("se", se), column("printed_se", printed_se))
    figures = [None if pd.isna(text) else parse_figure(text) for text in texts]

    def fits(name: str, candidates: ArrayLike) -> list[bool]:
        array = np.asarray(candidates)
        if array.dtype == bool:
            return [bool(flag) for flag in column(name, array.astype(float))]
        rows = zip(figures, column(name, candidates, gaps=True), error, strict=True)
        return [figure is not None and agrees(figure, v, e) for figure, v, e in rows]

    agreed = fits("ours", values)
    explained = {why: fits(repr(why), other) for why, other in (explanations or {}).items()}

    def judge(i: int) -> tuple[str, str | None, float]:
        if figures[i] is None or agreed[i]:
            return "agrees" if agreed[i] else "not printed", None, math.nan
        for why, other in (explanations or {}).items():
            if explained[why][i]:
                flagged = np.asarray(other).dtype == bool
                return "explained", why, math.nan if flagged else column(why, other, gaps=True)[i]
        return "unexplained", None, math.nan

    verdicts, reasons, predicted = zip(*map(judge, range(size)), strict=True)
    cells.insert(0, "title", titles)
    for name, data in zip(_RESERVED[1:], (texts, values, error, verdicts, reasons), strict=True):
        cells[name] = data
    for name, extra in (beside or {}).items():
        cells[name] = column(name, extra, gaps=True)
    # Not a column, since any name for one might be a user's.
    cells.attrs["predicted"] = {i: v for i, v in enumerate(predicted) if not math.isnan(v)}
    return Comparison(cells)
