"""Which columns hold the sides, where the file gives good evidence of it."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from ssr._data.sample import SIDES
from ssr._reading import units, vocabulary
from ssr._reading.grid import Column
from ssr._reading.numbers import is_value

Item = TypeVar("Item")


def is_numeric(column: Column) -> bool:
    """Say whether most of a column's cells are values, or words for no value."""
    forms = (form for form in column.shapes if is_value(form) or vocabulary.is_blank(form))
    return 2 * sum(column.shapes[form] for form in forms) > len(column)


def is_measured(column: Column) -> bool:
    """Say whether a column holds values that are not serial numbers, codes or conditions."""
    kinds = "serial", "condition", "count", "rank"
    name = units.split(column.name)[0]
    if not is_numeric(column) or any(vocabulary.names(name, kind) for kind in kinds):
        return False
    first = [vocabulary.key(column.cell(i)) for i in range(min(len(column), 6))]
    return not set(first) <= {"0", "1"}


def by_name(named: Iterable[tuple[str, Item]]) -> dict[str, Item]:
    """Return the item for each side that just one of the names speaks of."""
    items = list(named)
    found = {side: [i for name, i in items if vocabulary.side_of(name) == side] for side in SIDES}
    return {side: own[0] for side, own in found.items() if len(own) == 1}


def long_layout(columns: Mapping[Item, Column]) -> tuple[Item, Item] | None:
    """Return the values and the groups, if the labels of one column name both sides."""
    values = [item for item, column in columns.items() if is_measured(column)]
    groups = [
        item
        for item, column in columns.items()
        if len(column.shapes) < 20
        and len(by_name((form, form) for form, count in column.shapes.items() if count > 1)) == 2
    ]
    return (values[0], groups[0]) if len(values) == len(groups) == 1 else None
