"""What a column of outcomes says of each unit."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ssr._numerics import arguments
from ssr._numerics.arrays import Flags
from ssr._reading import vocabulary
from ssr._reading.advice import advice
from ssr._reading.doubt import Doubt, refusal
from ssr._reading.grid import Column, Numbers, among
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
