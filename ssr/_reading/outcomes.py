"""The words that say whether a unit failed."""

from ssr._reading.numbers import Column
from ssr._reading.table import key

YES = dict.fromkeys(["1", "true", "yes", "y"], True)
YES |= dict.fromkeys(["0", "false", "no", "n"], False)
FAILED = dict.fromkeys(["failed", "failure", "broke"], True)
FAILED |= dict.fromkeys(["censored", "survived", "suspended", "runout"], False)


def failures(column: Column, yes: bool) -> list[bool]:
    """Return whether each unit failed, where a "yes" in the column means `yes`."""
    words = {word: said == yes for word, said in YES.items()} | FAILED
    meaning = {cell: words.get(key(cell)) for cell in set(column.cells)}
    for i, cell in enumerate(column.cells):
        if meaning[cell] is None:
            raise ValueError(f"{column.where(i)}. Write 1 or 0, yes or no, or failed or censored.")
    return [bool(meaning[cell]) for cell in column.cells]
