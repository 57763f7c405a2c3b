"""From a side's values, and the columns that describe them, to a sample."""

import numpy as np

from ssr._data.sample import Sample
from ssr._numerics.arrays import Floats
from ssr._reading import groups, numbers, outcomes
from ssr._reading.doubt import refusal
from ssr._reading.grid import among
from ssr._reading.numbers import Ends
from ssr._reading.side import Side


def joined(side: Side, parsed: list[Ends]) -> Ends:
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
    side: Side, option: str, most: Floats | float, rule: str, least: int = 1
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


def _with_outcomes(side: Side, option: str, told: dict[str, bool]) -> Ends:
    low, high = side.ends
    column = side.table.labels(side.table.index(side.details[option]))
    failed = outcomes.failures(column, side.rows, option == "failed", told)
    # A value that is written as an interval or a left limit has failed, and a run-out has not.
    if (clash := (low < high) & (failed == np.isinf(high))).any():
        row = side.rows[clash.argmax()]
        raise refusal(column, row, f", but {side.columns[0].name!r} says otherwise. Correct one.")
    return Ends(low, np.where(failed, high, np.inf))


def _ranked(side: Side) -> Floats | Sample:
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


def _batched(side: Side, told: dict[str, bool]) -> Sample:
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
    return Sample.batched(low, batch=groups.batches(column))


def sample(side: Side, told: dict[str, bool]) -> Floats | Sample:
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
