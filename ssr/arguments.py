"""Checks of users' arguments, with errors that name the argument, the value and the remedy."""

import itertools
import numbers
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ssr.numerics import Flags, Floats

#: The most units in a sample, which is also the limit on any count that has none of its own.
MOST_UNITS = 10**7
#: The most values that one call may simulate and hold, and the most units in a ranked set.
MOST_VALUES, LARGEST_SET = 2 * 10**7, 1000


class NotPositiveError(ValueError):
    """A model for positive measurements was given one that is not."""


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real | Decimal) and not isinstance(
        value, bool | np.timedelta64
    )


def is_scalar(value: object) -> bool:
    """Say whether a value is one number, perhaps in an array with no axes."""
    return _is_number(value[()] if isinstance(value, np.ndarray) and not value.ndim else value)


def between(name: str, value: float, low: float, high: float, example: str) -> float:
    """Return `value` as a float if it lies strictly between `low` and `high`."""
    if isinstance(value, list | tuple | np.ndarray):
        raise ValueError(f"{name} must be a single number, not {value!r}. Give one at a time.")
    if not _is_number(value) or not low < numeric(name, value) < high:
        shown = value if _is_number(value) else repr(value)
        raise ValueError(
            f"{name} must be a number strictly between {low} and {high}, not {shown}. {example}"
        )
    return float(value)


def level(value: float) -> float:
    """Return a valid confidence level."""
    return between("confidence_level", value, 0, 1, "For 95%, write 0.95.")


def within(name: str, value: float, least: float, most: float, kind: str = "number") -> float:
    """Return `value` as a float if it lies from `least` to `most`."""
    number = float(numeric(name, value)) if _is_number(value) else np.nan
    if not least <= number <= most or (kind != "number" and not number.is_integer()):
        shown = value if _is_number(value) else repr(value)
        raise ValueError(f"{name} must be a {kind} from {least:g} to {most:,.15g}, not {shown}.")
    return number


def whole(name: str, value: float, least: int, most: int = MOST_UNITS) -> int:
    """Return `value` as an int if it is a whole number from `least` to `most`."""
    return int(within(name, value, least, most, "whole number"))


def numeric(name: str, values: ArrayLike) -> Floats:
    """Return `values` as a new float array of the same shape, with NaN for each missing value."""
    # Left to itself, NumPy turns [1.5, "n/a"] into text throughout, and [1.5, True] into numbers.
    array = np.asarray(values, dtype=object if isinstance(values, list | tuple) else None)
    if array.dtype.kind in "mM":
        raise ValueError(f"{name} holds dates or durations. Convert them to numbers in one unit.")
    plain = array.dtype == object and set(map(type, array.flat)) <= {float, int, np.float64}
    if array.dtype.kind not in "iuf" and not plain:
        array = array.astype(object)
        for index, value in np.ndenumerate(array):
            # pandas is not imported here, so its missing value is known by the name of its type.
            if value is None or type(value).__name__ in ("NAType", "MaskedConstant"):
                array[index] = np.nan
            elif not _is_number(value):
                raise ValueError(
                    f"{position(name, index)} is {value!r}, which is not a number. "
                    "Give a list or an array of numbers."
                )
    try:
        result = array.astype(float)
    except OverflowError:
        raise ValueError(f"{name} is too large for floating point. Check the entry.") from None
    if np.ma.isMaskedArray(values):
        result[np.ma.getmaskarray(values)] = np.nan
    return result


def position(name: str, index: tuple[int, ...]) -> str:
    """Spell an element of an argument as the user would index it."""
    return f"{name}[{', '.join(map(str, index))}]" if index else name


def refuse(
    name: str, values: Floats, bad: Flags, problem: str, error: type[ValueError] = ValueError
) -> None:
    """Raise an error about the first of `values` that is `bad`, if there is one."""
    if bad.any():
        index = tuple(int(i) for i in np.argwhere(bad)[0])
        others = f" ({bad.sum()} values have this fault)" if bad.sum() > 1 else ""
        raise error(f"{position(name, index)} is {values[index]:g}{others}: {problem}")


def finite(name: str, array: Floats) -> None:
    """Raise an error if any measurement is missing or infinite."""
    if not np.isfinite(array).all():
        refuse(name, array, np.isnan(array), "the value is missing. Supply it or leave it out.")
        refuse(name, array, np.isinf(array), "measurements must be finite. Check the entry.")


def positive(name: str, array: Floats, model: str, *, exempt: Flags | bool = False) -> None:
    """Raise an error if any measurement is zero or negative. `model` says who objects."""
    problem = f"{model} needs positive measurements. Check the entry."
    refuse(name, array, (array <= 0) & np.logical_not(exempt), problem, NotPositiveError)


def flags(name: str, values: ArrayLike) -> Flags:
    """Return an array of booleans from booleans, or from zeros and ones."""
    array = np.asarray(values)
    if array.dtype == object:
        array = np.array(
            [int(v) if isinstance(v, bool | np.bool_) else v for v in array.flat], object
        ).reshape(array.shape)
    numbers = numeric(name, array.astype(int) if array.dtype == bool else array)
    refuse(name, numbers, (numbers != 0) & (numbers != 1), "it must be True or False, or 1 or 0.")
    return numbers == 1


def listed(names: Iterable[str]) -> str:
    """Write names as a user would type them."""
    return ", ".join(map(repr, names))


def counts(name: str, values: ArrayLike, least: int = 1) -> Floats:
    """Return an array of whole numbers, none of them below `least`."""
    array = numeric(name, values)
    good = np.isfinite(array) & (array >= least) & (array == np.floor(array))
    refuse(name, array, ~good, f"it must be a whole number of at least {least}.")
    return array


def series(name: str, values: ArrayLike) -> Floats:
    """Return a 1-D array of finite measurements, which may be empty."""
    array = numeric(name, values)
    if array.ndim != 1:
        raise ValueError(
            f"{name} must be a one-dimensional list of numbers, but has shape {array.shape}."
        )
    finite(name, array)
    return array


def refuse_sorted(name: str, values: Floats, remedy: str = "") -> None:
    """Raise an error if values that must be in the order of measurement look sorted."""
    steps = np.diff(values)
    # Eight values fall in order by chance once in 20,160 times.
    if np.count_nonzero(steps) >= 7 and ((steps >= 0).all() or (steps <= 0).all()):
        raise ValueError(
            f"{name} is sorted, or has a steady trend. Give independent values, in the order in "
            f"which they were measured.{remedy}"
        )


# The labels of pandas objects, whose entries the package matches by position alone.


def axes(given: Any) -> tuple[Any, ...]:
    """Return the labels of a Series, a data frame or a sample made of one, last axis first."""
    # pandas is not imported here, so its objects are known by their attributes.
    if hasattr(given, "axes") and hasattr(given, "iloc"):
        return tuple(reversed(given.axes))
    return getattr(given, "_labels", ())


def check_order(given: dict[str, Any], *, may_be_offset: bool = False) -> None:
    """Refuse arguments that describe the same units, if their labels put them in different orders.

    That includes labels that only overlap, as when rows were dropped from each column separately.
    The two ends of some bins overlap in that way by design, and `may_be_offset`.
    """
    for one, other in itertools.combinations(given, 2):
        for first, second in zip(axes(given[one]), axes(given[other]), strict=False):
            if len(first) != len(second) or first.equals(second):
                continue
            shared = set(first) & set(second)
            moved = [
                (place, a, b)
                for place, (a, b) in enumerate(zip(first, second, strict=True))
                if a != b and (a in shared or b in shared)
            ]
            if moved and (not may_be_offset or len(shared) == len({*first, *second})):
                place, a, b = moved[0]
                raise ValueError(
                    f"{one} and {other} have their pandas labels in different orders: at position "
                    f"{place}, {one} has the label {a!r} and {other} has {b!r}. Entries are "
                    "matched by position, so different units would be joined. Sort or filter the "
                    "whole data frame, and then take both columns from it. If the positions are "
                    "right as they stand, drop the labels with .to_numpy()."
                )
