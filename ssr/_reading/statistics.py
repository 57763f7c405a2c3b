"""Values that are statistics of their neighbours, whatever they are labelled.

Any value may equal a mean by chance, so each match is weighed by how often it would. That is the
width of its rounding, times the density of the other values there.
"""

from typing import NamedTuple

import numpy as np

from ssr._numerics.arrays import Floats, Ints

# A block of statistics is followed this far.
_LONGEST = 6
# In a long column, blocks are sought this near to the ends. Further in, chance explains any match.
_WINDOW = 2000
# Each statistic, with how many times less often it is met than a mean.
_RARITY = {
    "mean": 1,
    "sum": 1,
    "standard deviation": 2,
    "standard deviation ": 6,
    "count": 4,
    "variance": 8,
    "standard error": 8,
    "coefficient of variation": 8,
    "coefficient of variation ": 8,
    "range": 8,
    "minimum": 8,
    "maximum": 8,
}
# A measurement that repeats an earlier one matches these, so they count only in company.
_REPEATS = [list(_RARITY).index(name) for name in ("minimum", "maximum")]


class Block(NamedTuple):
    """Values that match statistics of those before them, and the chance of that."""

    places: list[int]
    names: list[str]
    chance: float


def _rounding(values: Floats) -> Floats:
    """Return half a unit in the last decimal place of each value."""
    first = max(0, -int(np.floor(np.log10(np.abs(values).max() or 1))))
    half = 1e-12 * np.abs(values)
    for places in range(first + 10, first - 1, -1):
        ends_here = np.abs(values.round(places) - values) <= 1e-14 * np.abs(values)
        half = np.where(ends_here, 0.5 * 10.0**-places, half)
    return half


def _running(before: Floats, values: Floats) -> Floats:
    """Return the statistics of `before` and of each first few `values`, in the order of _RARITY."""
    centre = before.mean()
    n = before.size + np.arange(values.size + 1.0)
    total = np.append(0, values - centre).cumsum()
    squares = np.append(before.size * before.var(), (values - centre) ** 2).cumsum() - total**2 / n
    mean, sd = centre + total / n, np.sqrt(np.maximum(squares, 0) / (n - 1))
    least = np.minimum.accumulate(np.append(before.min(), values))
    most = np.maximum.accumulate(np.append(before.max(), values))
    spreads = [sd, sd * np.sqrt(1 - 1 / n), n, sd**2, sd / np.sqrt(n), 100 * sd / mean, sd / mean]
    return np.array([mean, mean * n, *spreads, most - least, least, most])


def _chances(found: Floats, values: Floats, own: Floats, usual: float) -> Floats:
    """Return the chance of each value matching each statistic as well as it does, or 1."""
    mean, sd, n = found[0], found[2], found[4]
    # The statistics may have been taken before the values were rounded.
    slack = usual * np.array([1 / np.sqrt(n), np.sqrt(n), *[1 / np.sqrt(n)] * 2, *[0 * n] * 8])
    error = np.abs(values - found)
    density = 0.4 / sd / (1 + ((values - mean) / sd) ** 2)
    chance = 2 * np.maximum(error, np.minimum(own, usual)) * density
    # Measurements are all written to the same place, and statistics often to more.
    chance *= np.where(own < usual, 0.05, 1) * np.array(list(_RARITY.values()))[:, None]
    return np.where((error <= 1.0001 * own + slack) & (chance < 1), chance, 1)


def is_far_off(value: float, others: Floats) -> bool:
    """Say whether a value is further from some others than they are from one another."""
    return bool(abs(value - np.clip(value, others.min(), others.max())) > np.ptp(others))


def statistic(value: float, others: Floats) -> tuple[str, float] | None:
    """Return the statistic of some others that a value equals, and the chance of that."""
    if others.size < 2:
        return None
    with np.errstate(all="ignore"):
        one, usual = np.array([value]), float(np.median(_rounding(others[:1000])))
        found = _running(others, one[:0])
        chances = _chances(found, one, _rounding(one), usual)[:, 0]
        if chances.min() < 1:
            return list(_RARITY)[chances.argmin()].strip(), float(chances.min())
        equal = np.abs(value - np.append(found, np.median(others))) <= 1.0001 * _rounding(one)
    return ([*_RARITY, "median"][equal.argmax()].strip(), 1.0) if equal.any() else None


def _blocks(before: Floats, values: Floats, cuts: int, most: float) -> list[Block]:
    """Return the blocks that begin among the first `cuts` values."""
    found, own = _running(before, values)[:, :cuts], _rounding(values)
    usual = float(np.median(_rounding(np.append(before[-100:], values[:1000]))))
    chances, kinds = np.ones((_LONGEST, cuts)), np.zeros((_LONGEST, cuts), dtype=np.int64)
    for k in range(min(_LONGEST, values.size)):
        ahead = slice(k, k + cuts)
        size = values[ahead].size
        each = _chances(found[:, :size], values[ahead], own[ahead], usual)
        alone = chances[:k, :size].prod(0) == 1
        each[_REPEATS] = np.where(alone, 1, each[_REPEATS])
        # Nor does any but a mean or a sum count alone, if it could as well be a measurement.
        inside = np.abs(values[ahead] - found[0, :size]) < 2 * found[2, :size]
        each[2:, alone & inside & (own[ahead] >= usual)] = 1
        for earlier in range(k):
            used = np.flatnonzero(chances[earlier, :size] < 1)
            each[kinds[earlier, used], used] = 1
        # A match counts for less when values that match nothing come before it.
        misses = (chances[:k, :size] == 1).sum(0)
        chances[k, :size], kinds[k, :size] = np.fmin(each.min(0) * 10.0**misses, 1), each.argmin(0)
    blocks = []
    for cut in np.flatnonzero((chances.prod(0) < most) & (chances[0] < 1)).tolist():
        steps: Ints = np.flatnonzero(chances[:, cut] < 1)
        names = [list(_RARITY)[kind].strip() for kind in kinds[steps, cut]]
        blocks.append(Block((before.size + cut + steps).tolist(), names, chances[:, cut].prod()))
    return blocks


def blocks(values: Floats, most: float) -> list[Block]:
    """Return each block that follows three or more values, if its chance is below `most`."""
    starts = [3] if values.size < 2 * _WINDOW else [3, values.size - _WINDOW]
    found: list[Block] = []
    with np.errstate(all="ignore"):
        for start in starts if values.size > 3 else []:
            ahead = values[start : start + (_WINDOW if len(starts) > 1 else 2 * _WINDOW)]
            found += _blocks(values[:start], ahead, ahead.size, most)
    return found
