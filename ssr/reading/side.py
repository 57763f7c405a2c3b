"""From one side's table to its sample."""

import difflib
import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ssr.data.sample import Sample
from ssr.numerics import Floats
from ssr.reading import doubts, header, words
from ssr.reading.table import StopError, Table, listed

MEANINGS = "failed", "censored", "below"
DETAILS = "failed", "censored", "count", "batch", "rank"


class Origin(NamedTuple):
    """Where a side came from, and what was done to it on the way."""

    place: str
    unit: str
    remarks: list[str]


#: The origin of each sample that was read and is still in use, by its `id`, for the report.
ORIGINS: dict[int, Origin] = {}


def many(given: Any) -> list[Any]:
    """Return an option that may be one thing or several as a list."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return list(given) if several else [] if given is None else [given]


def _or_last(last: str, label: str) -> str:
    return label or last


class Side:
    """One side's table, and the rows of it that give the sample."""

    def __init__(self, name: str, table: Table, options: Mapping[str, Any]) -> None:
        self.name, self.table, self.options = name, table, options
        self.rows: list[int] = []
        #: For each row, the least and the most that its value may be, and one finite end.
        self.low = self.high = self.values = np.empty(0)

    def _labels(self, option: str, rows: list[int]) -> list[str]:
        """Return a column of groups or batches, which may name each on its first row only."""
        labels = self.table.column(place := self.table.place(self.options[option]), rows)
        blanks = set(filter(words.BLANK.fullmatch, set(labels)))
        labels = ["" if label in blanks else label for label in labels]
        if "" in labels and not (rows and doubts.is_sparse(labels)):
            row = rows[labels.index("")]
            self.table.stop(row, place, f", so its {option} is unknown. Give skip_rows=[{row}].")
        return list(itertools.accumulate(labels, _or_last))

    def _members(self) -> list[int]:
        """Return the rows of a long table that are in this side's group."""
        table, wanted = self.table, words.key(self.options[self.name])
        place = table.place(self.options["group"])
        both = zip(table.rows, table.column(place), table.column(table.places[0]), strict=True)
        rows = [row for row, label, value in both if label or value]
        labels = self._labels("group", rows)
        counts = Counter(labels)
        own = {label for label in counts if words.key(label) == wanted}
        for label in (label for label in counts if counts[label] < 3 and label not in own):
            if label.isalpha() and difflib.get_close_matches(
                words.key(label), [wanted], cutoff=0.8
            ):
                problem = f", which may be meant as {wanted!r}"
                table.doubt(label, rows[labels.index(label)], place, problem, "Correct it")
        if not own and wanted != self.name:
            raise StopError(f"No row is in the group {wanted!r}. Choose from {list(counts)[:30]}.")
        return [row for row, label in zip(rows, labels, strict=True) if label in own]

    def read_values(self) -> None:
        """Find the rows that hold a value, and the two ends of each."""
        table, options = self.table, self.options
        if max(options["skip_rows"], default=0) > (end := max(table.sheet.rows)):
            raise ValueError(f"skip_rows= goes past the last row, which is {end}.")
        table.leave_out(options["skip_rows"], "skipped")
        for name in (options[each] for each in (*DETAILS, "group", "set_size")):
            table.used |= {table.place(name)} if isinstance(name, str) else set()
        table.tidy(options["asked"], has_end=bool(options["header"]))
        named = any(header.position(name) is None for name in options["asked"])
        doubts.of_layout(table, guessed=options["header"] is None, named=named)
        rows = self._members() if options["group"] else table.rows
        codes, filled = {words.key(code) for code in many(options["missing"])}, []
        for place in table.places:
            column = table.column(place, rows)
            odd = {cell for cell in column if codes or not cell[-1:].isdigit()}
            blanks = {c for c in odd if words.BLANK.fullmatch(c) or words.key(c) in codes}
            filled.append(np.array([cell not in blanks for cell in column], dtype=bool))
        kept = np.any(filled, axis=0)
        self.rows = list(itertools.compress(rows, kept))
        if not self.rows and (options["group"] is None or options[self.name] != self.name):
            name = table.name(table.places[0])
            raise StopError(f"{name!r} has no values. Check it, or give header= or delimiter=.")
        # Blanks after its last value are only the end of a short column.
        last = np.inf if options["group"] else max(self.rows, default=0)
        gaps = [row for row in itertools.compress(rows, ~kept) if row < last]
        if gaps and not options["skip_gaps"]:
            problem = ", among the values. If no specimen hides there, give skip_gaps=True."
            table.stop(gaps[0], table.places[0], problem)
        empty = zip(rows, kept, table.column(table.places[0], rows), strict=True)
        table.leave_out((row for row, k, c in empty if not k and (c or row < last)), "no value")
        ends = []
        for place, own in zip(table.places, filled, strict=True):
            ends.append(np.tile([[-np.inf], [np.inf]], len(self.rows)))
            chosen = list(itertools.compress(rows, own))
            ends[-1][:, own[kept]] = table.numbers(place, chosen, options["decimal"])
        self.low, self.high = ends[0][0], ends[-1][1]
        self.values = np.where(np.isinf(self.low), self.high, self.low)
        for i in np.flatnonzero(self.low > self.high)[:1]:
            table.stop(self.rows[i], table.places[0], ", which is above its high end. Correct it.")

    def _read_outcomes(self, option: str) -> None:
        """Open one end of each value that was not a failure at that very value."""
        table, place = self.table, self.table.place(self.options[option])
        column = table.column(place, self.rows)
        keys = {cell: words.key(cell) for cell in set(column)}
        known = {code: MEANINGS[yes != (option == "failed")] for code, yes in words.YES.items()}
        known |= {"f": "failed", "s": "censored"} if "f" in keys.values() else {}
        known |= {code: said for code in keys.values() if (said := words.outcome(code))}
        known |= {words.key(code): each for code, each in (self.options["outcomes"] or {}).items()}
        meanings = np.array([known.get(keys[cell], "") for cell in column])
        for i in np.flatnonzero(meanings == "")[:1]:
            problem = f", which could mean either outcome. {doubts.under(column, self.values)}."
            remedy = (
                "Map each in outcomes= to 'failed' at its value, to 'censored' if it survived its "
                "value, or to 'below' if it failed somewhere under it."
            )
            table.stop(self.rows[i], place, f"{problem} {remedy}")
        survived = meanings == "censored"
        for i in np.flatnonzero((self.low < self.high) & (survived != np.isinf(self.high)))[:1]:
            table.stop(self.rows[i], place, ", but its value says otherwise. Correct one of them.")
        if "below" not in meanings and (self.low == self.high).all():
            doubts.of_outcomes(table, self.rows, place, self.values, ~survived)
        self.high = np.where(survived, np.inf, self.high)
        self.low = np.where(meanings == "below", -np.inf, self.low)

    def _whole(self, option: str) -> Floats:
        if not isinstance(name := self.options[option], str):
            return np.full(len(self.rows), name)
        low, high = self.table.numbers(
            place := self.table.place(name), self.rows, self.options["decimal"]
        )
        for i in np.flatnonzero((low != high) | (low < 0) | (low % 1 != 0))[:1]:
            self.table.stop(self.rows[i], place, f", but {option}= needs a whole number from 0 up.")
        return np.asarray(low)

    def sample(self) -> Any:
        """Return the values, as the kind of sample that the options describe."""
        table, options = self.table, self.options
        if len(table.places) == 1 and not options["count"]:
            doubts.of_values(table, self.rows, self.values)
        for option in filter(options.get, ("failed", "censored")):
            self._read_outcomes(option)
        count = self._whole("count") if options["count"] else None
        units = Sample(np.arange(len(self.rows)), count=count).values.astype(int)
        low, high = self.low[units], self.high[units]
        ranked = options["rank"] and any(table.column(table.place(options["rank"]), self.rows))
        if (low < high).any() + bool(ranked) + bool(options["batch"]) > 1:
            raise StopError(
                "A sample can be censored, in batches or ranked, but only one of these. Leave out "
                "batch= or rank=, and add that column to accept=."
            )
        if options["batch"]:
            return Sample.batched(low, batch=np.array(self._labels("batch", self.rows))[units])
        if ranked:
            rank, set_size = (self._whole(option)[units] for option in ("rank", "set_size"))
            return Sample.ranked(low, rank=rank, set_size=set_size)
        return Sample.intervals(low=low, high=high) if (low < high).any() else low

    def origin(self) -> Origin:
        """Say where the values are, which rows were left out, and which doubts were accepted."""
        table, sheet, reasons = self.table, self.table.sheet, defaultdict(list)
        for row, reason in sorted(table.left_out.items()):
            reasons[reason].append(row)
        group = self.options["group"] and str(self.options[self.name])
        file = f"{sheet.file or 'a file'} (SHA-256 {sheet.digest[:12]}…)"
        place = filter(None, [*map(table.name, table.places), group, sheet.name, file])
        remarks = [f"Rows left out ({why}): {listed(rows, None)}." for why, rows in reasons.items()]
        return Origin(", ".join(place), table.unit, remarks + table.accepted)
