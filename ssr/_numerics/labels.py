"""The labels of pandas objects, whose entries the package matches by position alone."""

import itertools
from typing import Any

from ssr._numerics.warning import warn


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
