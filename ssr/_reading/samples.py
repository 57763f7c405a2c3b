"""From a side's values, and the columns that describe them, to a sample."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ssr._data.sample import Sample
from ssr._numerics import arguments
from ssr._numerics.arrays import Flags, Floats
from ssr._reading import numbers, unused, vocabulary
from ssr._reading.grid import Column, Numbers, among
from ssr._reading.messages import Doubt, advice, refusal
from ssr._reading.numbers import Ends
from ssr._reading.side import Selection
from ssr._reading.vocabulary import key

_MEANINGS = {"failed": True, "censored": False}


def stated(outcomes: Mapping[Any, str] | None) -> dict[str, bool]:
    """Return whether each code that a user has explained means a failure."""
    if outcomes is None:
        return {}
    if not isinstance(outcomes, Mapping) or any(
        v not in list(_MEANINGS) for v in outcomes.values()
    ):
        raise ValueError(
            f"outcomes={outcomes!r} cannot be used. Give one of {arguments.listed(_MEANINGS)} for "
            "each code, as in outcomes={'R': 'censored', 'B': 'failed'}."
        )
    return {key(str(code)): _MEANINGS[meaning] for code, meaning in outcomes.items()}


def meanings(codes: list[str], yes: bool | None) -> dict[str, bool | None]:
    """Return whether each code means a failure, or None. `yes` says that of a yes, if known."""
    letters, found = vocabulary.letters(codes), {}
    for code in codes:
        said = vocabulary.yes(code)
        meaning = letters.get(key(code), vocabulary.failed(code))
        found[code] = meaning if said is None or yes is None else said == yes
    return found


def failures(whole: Column, rows: Numbers, yes: bool, told: dict[str, bool]) -> Flags:
    """Return whether the unit in each of some rows of a column failed."""
    labels, codes = whole.labels
    known = meanings(labels, yes) | {code: told[key(code)] for code in labels if key(code) in told}
    # The last entry is for a blank.
    table = np.array([*known.values(), told.get("")], dtype=float)
    found = np.full(rows.size, table[-1])
    found[among(rows, whole.rows)] = table[codes[among(whole.rows, rows)]]
    if np.isnan(found).any():
        problem = (
            ", which could mean either outcome. Write failed or censored, or say what it means, "
            f"{advice('outcomes')}."
        )
        raise refusal(whole, rows[np.isnan(found).argmax()], problem)
    return found == 1


def backwards(column: Column, option: str, told: dict[str, bool]) -> Iterator[Doubt]:
    """Yield a doubt if a column of yes and no is used against the sense of its name."""
    other = "censored" if option == "failed" else "failed"
    guessed = (code for code in column.labels[0] if key(code) not in told)
    if vocabulary.yes_means_failed(column.name) == (other == "failed") and any(
        vocabulary.yes(code) is not None for code in guessed
    ):
        text = (
            f"A yes or 1 in column {column.name!r} was taken to mean {option}, though its name "
            f"suggests {other}. If the name is right, {advice(other)}."
        )
        yield Doubt(text, column.index)


def joined(side: Selection, parsed: list[Ends]) -> Ends:
    """Return a side's ends, from those of its one or two columns. A blank end is open."""
    low, high = parsed[0]
    if len(parsed) > 1:
        low, high = np.full(side.rows.size, -np.inf), np.full(side.rows.size, np.inf)
        low[among(side.rows, side.columns[0].rows)] = parsed[0].low
        high[among(side.rows, side.columns[1].rows)] = parsed[1].high
    if low is not high and (low > high).any():
        row = side.rows[(low > high).argmax()]
        raise refusal(side.columns[0], row, ", so its interval is reversed. Check the two ends.")
    return Ends(low, high)


def _whole_numbers(
    side: Selection, option: str, most: Floats | float, rule: str, least: int = 1
) -> Floats:
    """Return the number, from `least` to `most`, that a column gives for each value of a side."""
    column = side.detail(option)
    bad = ~among(side.rows, column.rows)
    if not bad.any():
        # A whole number has no decimals, so a comma in one separates thousands.
        mark = "." if side.table.grid.delimiter == "," else None
        found = numbers.parse([column], mark, ";", [], censoring=False)[0].low
        bad = (found < least) | (found > most) | (found % 1 != 0)
    if bad.any():
        raise refusal(column, side.rows[bad.argmax()], f", but {rule}.")
    return found


def _with_outcomes(side: Selection, option: str, told: dict[str, bool]) -> Ends:
    low, high = side.ends
    column = side.table.labels(side.table.index(side.details[option]))
    failed = failures(column, side.rows, option == "failed", told)
    # A value that is written as an interval or a left limit has failed, and a run-out has not.
    if (clash := (low < high) & (failed == np.isinf(high))).any():
        row = side.rows[clash.argmax()]
        raise refusal(column, row, f", but {side.columns[0].name!r} says otherwise. Correct one.")
    return Ends(low, np.where(failed, high, np.inf))


def _ranked(side: Selection) -> Floats | Sample:
    low, high = side.ends
    if not len(side.detail("rank")):
        return low
    if (low < high).any():
        raise ValueError(f"The ranked values of {side.name} cannot be censored. Leave out rank.")
    size = side.details["set_size"]
    if isinstance(size, str):
        size = _whole_numbers(side, "set_size", np.inf, "a set size is a whole number, from 1")
    rank = _whole_numbers(side, "rank", size, "a rank is a whole number from 1 to the set size")
    return Sample.ranked(low, rank=rank, set_size=size)


def _batched(side: Selection, told: dict[str, bool]) -> Sample:
    low, high = side.ends
    for option in (outcome := side.details.keys() & {"failed", "censored"}):
        low, high = _with_outcomes(side, option, told)
    if (low < high).any() or side.details.keys() - outcome != {"batch"}:
        raise ValueError(
            f"Batches of {side.name} cannot be censored, counted or ranked. Leave out the batches, "
            "and keep one value from each, so that the values are independent."
        )
    column = side.detail("batch")
    if (blank := ~among(side.rows, column.rows)).any():
        problem = f". Give the batch of every value of {side.name}, or give batches for the other "
        raise refusal(column, side.rows[blank.argmax()], f"{problem}side only.")
    return Sample.batched(low, batch=unused.batches(column))


def sample(side: Selection, told: dict[str, bool]) -> Floats | Sample:
    """Return a side's values, with the scheme that the file describes."""
    given = set(side.details)
    if "batch" in given:
        return _batched(side, told)
    if given == {"rank", "set_size"}:
        return _ranked(side)
    if given - {"count"} not in (set(), {"failed"}, {"censored"}):
        raise ValueError(
            f"{' and '.join(side.details)} cannot be used like this. Give failed or censored, with "
            "or without count, or else both rank and set_size."
        )
    (low, high), count = side.ends, None
    for option in given - {"count"}:
        low, high = _with_outcomes(side, option, told)
    if "count" in given:
        count = _whole_numbers(side, "count", np.inf, "a count is a whole number, from 0", least=0)
        if not count.any():
            raise ValueError(f"Every count of {side.name} is 0. Check the column of counts.")
    if low is not high:
        return Sample.intervals(low=low, high=high, count=count)
    return low if count is None else np.array(Sample(low, count=count).values)
