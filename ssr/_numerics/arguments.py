"""Checks of users' arguments, with errors that name the argument, the value and the remedy."""

import itertools
import numbers
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ssr._numerics.arrays import Flags, Floats
from ssr._numerics.warning import warn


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
    if not _is_number(value) or not low < float(value) < high:
        shown = value if _is_number(value) else repr(value)
        raise ValueError(
            f"{name} must be a number strictly between {low} and {high}, not {shown}. {example}"
        )
    return float(value)


def level(value: float) -> float:
    """Return a valid confidence level."""
    value = between("confidence_level", value, 0, 1, "For 95%, write 0.95.")
    if value < 0.5:
        warn(
            f"confidence_level={value:g} asks for an interval that is usually wrong. If that is "
            f"the error rate, write {1 - value:g}."
        )
    return value


def correlation(value: float) -> float:
    """Return a valid quality of ranking."""
    if not _is_number(value) or not 0 <= value <= 1:
        raise ValueError(
            f"ranking_correlation must be from 0, for guessing, to 1, for perfect, not {value!r}."
        )
    return float(value)


def whole(name: str, value: float, least: int) -> int:
    """Return `value` as an int if it is a whole number of at least `least`."""
    if not _is_number(value) or not float(value).is_integer() or value < least:
        shown = value if _is_number(value) else repr(value)
        raise ValueError(f"{name} must be a whole number of at least {least}, not {shown}.")
    return int(value)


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
    result = array.astype(float)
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


def warn_if_sorted(name: str, values: Floats, result: str) -> None:
    """Warn if values that should be in the order of measurement look sorted."""
    steps = np.diff(values)
    # Eight values fall in order by chance once in 20,160 times.
    if np.count_nonzero(steps) >= 7 and ((steps >= 0).all() or (steps <= 0).all()):
        warn(
            f"{name} is sorted. {result} will be misleading unless the values are in the order in "
            "which they were measured."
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

    Labels that only overlap draw a warning, since rows may have been dropped from each column
    separately. The two ends of some bins overlap in that way by design, and `may_be_offset`.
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
            if not moved:
                continue
            place, a, b = moved[0]
            evidence = (
                f"at position {place}, {one} has the label {a!r} and {other} has {b!r}. Entries "
                "are matched by position"
            )
            remedy = (
                "Sort or filter the whole data frame, and then take both columns from it. If the "
                "positions are right as they stand, drop the labels with .to_numpy()."
            )
            if len(shared) == len({*first, *second}):
                raise ValueError(
                    f"{one} and {other} have the same pandas labels in different orders: "
                    f"{evidence}, so different units would be joined. {remedy}"
                )
            if not may_be_offset:
                warn(
                    f"{one} and {other} share only some of their pandas labels: {evidence}, so "
                    f"different units may have been joined. {remedy}"
                )
