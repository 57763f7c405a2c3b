"""Signs that a table does not mean what it seems to. Each could change the answer."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ssr.numerics import Flags, Floats
from ssr.reading import words
from ssr.reading.header import at
from ssr.reading.table import Table, listed

# The names of columns that an option could use.
_OUTCOME = re.compile(
    r"cens|cnsr|fail|pass|broke|run.?out|susp|surviv|event|stat[eu]|outcome|result"
)
_COUNT = re.compile(r"counts?|n|qty|quantity|freq(uency)?|number of \w+|anzahl")
_BATCH = re.compile(r"(?<![a-z])(batch|lot|heat|melt|charge)( ?_?(no|nr|id|number)\.?)?$")
_END = re.compile(r"(?<![a-z])(from|to|lower|upper|von|bis)$")


def of_layout(table: Table, *, guessed: bool, named: bool) -> None:
    """Doubt rows that may have been split wrongly, or that the header may have cut off."""
    sheet, place, (top, names) = table.sheet, table.places[0], table.header
    hidden = sheet.hidden & {"the sheet", *(f"column {j + 1}" for j in table.used)}
    if rows := table.rows if hidden else [row for row in table.rows if row in sheet.hidden]:
        remedy = "Choose another column or sheet=" if hidden else f"Give skip_rows={listed(rows)}"
        table.doubt("hidden", rows[0], place, ", and is hidden in the workbook", remedy)
    above = sheet.rows.get(top - 1, ()) if guessed and top - 1 not in table.left_out else ()
    # Above names that were found, a labelled number is a preamble.
    preamble = words.SETTING.match(at(above, 0)) or (
        named and not words.VALUE.fullmatch(at(above, 0))
    )
    if len(above) == len(names) and words.VALUE.fullmatch(at(above, place)) and not preamble:
        remedy = f"If the names are in row {top}, give header={top}, and otherwise header=0."
        table.stop(top - 1, place, f", above the names. {remedy}")
    if not (sheet.delimiter and table.rows):
        return
    width, spaced = len(names) or len(sheet.rows[table.rows[0]]), sheet.delimiter == " "
    for row in table.rows:
        cells = sheet.rows[row]
        if len(cells) != width and (spaced or any(map(words.VALUE.fullmatch, cells[width:]))):
            problem = f", in a row of {len(cells)} cells where {width} are expected"
            remedy = f"Check delimiter=, call the column by its position, or give skip_rows=[{row}]"
            table.doubt("width", row, place, problem, remedy)
            break
    joined = re.compile(rf"[\r\n].*{re.escape(sheet.delimiter)}\d")
    for row in table.rows if sheet.has_line_breaks else ():
        if any(map(joined.search, sheet.rows[row])):
            problem = ", and a quotation mark joins the next rows to it"
            table.doubt(row, row, place, problem, "Remove the mark")


def of_values(table: Table, rows: Sequence[int], values: Floats) -> None:
    """Doubt values that may be codes, statistics or headings."""
    place, n = table.places[0], len(rows)
    maybe = np.isin(
        np.abs(values), [0, 99.9, 99.99, 999.9, 9999.9, *(10.0 ** np.arange(2, 10) - 1)]
    )
    least, most = (values[~maybe].min(), values[~maybe].max()) if (~maybe).sum() > 1 else (0, 0)
    far = (np.abs(values - values.clip(least, most)) > most - least) | ((values < 0) & (least >= 0))
    for i in np.flatnonzero(maybe & far)[:1]:
        code = table.column(place, [rows[i]])[0]
        remedy = f"If so, give missing={code!r} and skip_gaps=True"
        table.doubt(code, rows[i], place, ", which may be a code for no value", remedy)

    def stray(chosen: Sequence[int], problem: str) -> None:
        remedy = f"If it is no specimen, give skip_rows={listed(chosen)}"
        table.doubt(chosen[0], chosen[0], place, problem, remedy)

    labels = table.column(0, rows) if place and 0 not in table.used else []
    usual = re.compile(r".*\d" if labels[:1] and labels[0][:1] == "#" else r"(?!#).*\d").match
    odd = [row for row, label in zip(rows, labels, strict=False) if not usual(label)]
    if odd and (5 * len(odd) <= n or (odd == rows[-len(odd) :] and n - len(odd) > 2)):
        stray(odd, ", in a row that is not labelled as the others are")
    breaks = [i for i in range(max(n - 2, 3), n) if table.follows_a_break(rows[i])]
    if breaks and not any(map(table.follows_a_break, rows[1 : breaks[0]])):
        stray(rows[breaks[0] :], ", which stands apart under the table")
    for i in range(max(3, n - 5), n):
        before, digits = values[:i], re.split("[.,]", table.column(place, [rows[i]])[0] + ".")[1]
        step = 10.0 ** -min(len(digits), 9)
        mean, total = np.abs(values[i] - [before.mean(), before.sum()]) <= 0.51 * step
        # A coarsely rounded value may equal the mean by chance.
        if (mean and 300 * step < before.std()) or (total and values[i] > 3 * before.max() > 0):
            stray(rows[i:], f", which is the {'mean' if mean else 'sum'} of the values above it")
    rest = values[1:]
    if (
        n > 5
        and values[0] % 1 == 0
        and (rest % 1).any()
        and abs(values[0] - rest.mean()) > 2 * np.ptp(rest)
    ):
        stray(rows[:1], ", which is far from the rest and may be a heading")


def codes(cells: Sequence[str], values: Floats) -> dict[str, str]:
    """Say what lies under each of a few codes."""
    keys = np.array([words.key(cell) for cell in cells])
    own = {code: values[keys == code] for code in list(dict.fromkeys(keys.tolist()))[:8]}
    return {code: f"{v.size:,} from {v.min():.7g} to {v.max():.7g}" for code, v in own.items()}


def under(cells: Sequence[str], values: Floats) -> str:
    """Say the same as a sentence."""
    parts = (f"{code!r} has {text}" for code, text in codes(cells, values).items())
    return f"Of the values, {', and '.join(parts)}"


def of_outcomes(
    table: Table, rows: Sequence[int], place: int, values: Floats, failed: Flags
) -> None:
    """Doubt outcomes that the values contradict, or that are those of tests at fixed levels."""
    if failed.all() or not failed.any():
        return
    first, cells = int(failed.argmax()), table.column(place, rows)
    broke, held = values[failed], values[~failed]
    topmost = broke.min() >= held.max() and broke.min() > np.median(held)
    if topmost and len(rows) > 4 and not words.FAILED.fullmatch(cells[first]):
        problem = f", but every such failure is at the top. {under(cells, values)}"
        remedy = "If they survived, exchange failed= and censored=, or say so in outcomes="
        table.doubt(table.name(place), rows[first], place, problem, remedy)
    if np.intersect1d(broke, held).size > 1 and 2 * np.unique(values).size <= values.size:
        problem = ", at a level at which other parts survived"
        remedy = (
            "If each part met one level, a failure shows only that its strength was below that, so "
            f"give outcomes={{{cells[first]!r}: 'below'}}"
        )
        table.doubt("levels", rows[first], place, problem, remedy)


def of_unused(
    table: Table, side: str, rows: Sequence[int], values: Floats, given: set[str]
) -> None:
    """Doubt other columns that seem to describe the values. `given` has the options in use."""
    place, n = table.places[0], len(rows)
    is_end = len(table.places) == 1 and _END.search(words.bare(table.name(place)))
    for j in sorted({*range(len(table.header.names)), place + 1} - table.used):
        cells, name = table.column(j, rows), table.name(j)
        kinds, word, what, remedy = Counter(cells), words.bare(name), "", ""
        keys = set(map(words.key, kinds)) if _COUNT.fullmatch(word) or word == "rank" else set()
        whole = keys and all(map(str.isdecimal, keys))
        if "failed" not in given and _is_outcomes(side, word, cells, kinds, values):
            what = f"which parts failed. {under(cells, values)}"
            remedy = f"Give failed={name!r}"
            if not all(map(words.outcome, kinds)):
                remedy += f" if 1 or yes is a failure, or censored={name!r} if it is a survivor"
        elif word != "rank" and whole and keys != {"1"} and not words.is_serial(cells):
            what, remedy = "how many units each row stands for", f"Give count={name!r}"
        elif word == "rank" and whole and 1 < len(kinds) < n:
            what, remedy = "the ranks of a ranked set sample", f"Give rank={name!r} and set_size="
        elif (_BATCH.search(word) and 1 < len(kinds) < n) or (j == 0 and is_sparse(cells)):
            what, remedy = "each part's batch" * ("batch" not in given), f"Give batch={name!r}"
        elif word in ("unit", "units") and all(map(words.UNIT.fullmatch, kinds)):
            table.unit, mixed = table.unit or cells[0], len(set(map(words.same_unit, kinds))) > 1
            what, remedy = "units that differ" * mixed, "Convert them to one"
        elif is_end and abs(j - place) == 1 and _END.search(word):
            pair = table.name(min(j, place)), table.name(max(j, place))
            what, remedy = "the other ends of intervals", f"Give {side}={pair!r}"
        elif j == place + 1 and at(table.header.names, place) and not at(table.header.names, j):
            more = sum(times for kind, times in kinds.items() if words.VALUE.fullmatch(kind))
            what, remedy = "more values" * (2 * more >= n), "Put them in one column"
        if what:
            table.doubt(name, rows[0], j, f", and that column may give {what}", remedy)


def of_ties(table: Table, rows: Sequence[int], values: Floats) -> None:
    """Doubt strengths that pile up at the top, as survivors of a test's limit do."""
    *others, top = np.unique(values, return_counts=True)[1].tolist()
    if others and top > 2 * max(others):
        problem = f", as do {top - 1:,} more, and no value is higher"
        remedy = "If those parts survived, write a + after each, or give failed="
        table.doubt("ties", rows[int(values.argmax())], table.places[0], problem, remedy)


def of_units(stress: str, table: Table, row: int) -> None:
    """Doubt a table of strengths whose unit is not that of the stress."""
    units = stress, table.unit
    differ = all(units) and words.same_unit(stress) != words.same_unit(table.unit)
    if differ and any(map(words.UNIT.fullmatch, units)):
        problem = f", in {table.unit}, but the stress is in {stress}"
        table.doubt("units", row, table.places[0], problem, "Convert one side")


def is_sparse(labels: Sequence[str]) -> bool:
    """Say whether a column names some groups, each on its first row only."""
    named = [label for label in labels if label]
    return bool(labels[0]) and 1 < len(set(named)) == len(named) <= len(labels) / 2


def _is_outcomes(
    side: str, name: str, cells: Sequence[str], kinds: Counter[str], values: Floats
) -> bool:
    """Say whether a column has a word for a survivor, or two codes that may be outcomes."""
    if any(map(words.SURVIVED.fullmatch, kinds)):
        return True
    if side != "strength" or len(kinds) != 2 or len(cells) < 3:
        return False
    # A test that stops at a limit leaves its survivors tied at the top.
    top = values >= values.max() - 1e-3 * np.ptp(values)
    marked = np.array(cells) == cells[int(values.argmax())]
    return bool(
        _OUTCOME.search(name) or (top.sum() > 1 and len(cells) > 5 and (top == marked).all())
    )
