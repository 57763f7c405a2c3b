"""The words that the reader knows. Every check takes them from here.

They are a second line of evidence: the structure of a table is the first.
"""

import re
import unicodedata
from functools import lru_cache

from ssr._reading.grid import shown

#: What stands for the open end of an interval.
OPEN_ENDS = frozenset({"inf", "Inf", "+inf", "-inf", "-Inf", "∞", "-∞"})


def _set(text: str) -> frozenset[str]:
    return frozenset(word.strip() for word in text.split(","))


# What people and programs write in a cell that has no value. "n.d." is not among them, because it
# often means "not detected", which is a censored value.
_BLANKS = _set(
    "na, n/a, n.a., <na>, #n/a, #nv, #n/d, #n/b, nan, null, none, missing, no data, ?, *, ., -, "
    "--, ---, \u2013, \u2014"
)
_FAULTS = _set("invalid, error, tbd, nd, n.d.")
_YES = dict.fromkeys(_set("1, true, yes, y, ja, wahr, oui, vrai"), True)
_YES |= dict.fromkeys(_set("0, false, no, n, nein, falsch, non, faux"), False)
_FAILED = _set(
    "failed, fail, failure, broke, broken, break, fracture, fractured, rupture, ruptured, burst, "
    "cracked, event, dead, died, exact, uncensored, bruch, ausfall"
)
_SURVIVED = _set(
    "censored, censor, censoring, cens, rightcensored, survived, survivor, survival, suspended, "
    "suspension, susp, runout, runouts, intact, unbroken, unfailed, nofailure, nofail, nobreak, "
    "notfailed, notbroken, didnotfail, didnotbreak, dnf, running, withdrawn, durchläufer"
)
# Letters that are clear in each other's company. Alone, an S may be a success or a snap.
_PAIRS = ({"f": True, "s": False}, {"f": True, "c": False}, {"f": True, "ro": False})

_SUMMARY = re.compile(
    r"((grand|sub|sample|overall|arithmetic|batch) ?)?(totals?|sum|means?|average|avg|median"
    r"|s\.? ?d|(std?|standard)\.? ?(dev\w*|err\w*)?|variance|min(imum)?|max(imum)?|count|range"
    r"|c\.?o?\.?v|rsd|sem|coeff\w*\.? (of )?var\w*|x ?bar|x̄|mittel(wert)?|summe|anzahl"
    r"|standardabw\w*|variationskoeff\w*|kleinstwert|grösstwert|moyenne|[eé]cart.type|media"
    r"|promedio|desviaci[oó]n \w+)"
    r"[.:]?( value)?( ?[-+(\[%±].*| (of|for|batch|lot|series) .*)?:?"
)
# These also serve as the names of specimens.
_SHORT_SUMMARY = re.compile(r"(n|s|x|v|ν|σ|μ|ø|se|var)( ?[(\[%=:].*)?")

#: Words in a column's name, by what they say that it holds.
_NAMES = {
    "outcome": _set("status, state, outcome, flag, indicator") | _FAILED | _SURVIVED,
    "count": _set("count, counts, n, freq, frequency, quantity, qty, number, units, anzahl"),
    "rank": _set("rank, ranks, rang"),
    "batch": _set(
        "batch, batches, lot, lots, heat, heats, cast, melt, delivery, panel, charge, los, schmelze"
    ),
    "unit": _set("unit, units, uom, einheit"),
    "serial": _set("id, no, nr, number, specimen, sample, index, row, test, run, serial, probe"),
    "condition": _set(
        "temp, temperature, date, day, year, month, batch, lot, operator, rig, machine, shift, "
        "humidity, cavity, position, elongation, strain, extension, displacement"
    ),
    "setting": _set("temp, temperature, temperatur, humidity, date, datum, speed, rate, page"),
    "stress": _set("stress, stresses, load, loads, demand, last, belastung, beanspruchung"),
    "strength": _set(
        "strength, strengths, capacity, capacities, resistance, festigkeit, stärke, "
        "breaking, break, ultimate, failure, uts"
    ),
}


@lru_cache(maxsize=4096)
def key(cell: str) -> str:
    """Return a name or a label without the differences that people do not mean."""
    text = unicodedata.normalize("NFKC", shown(cell).strip()).casefold().replace("\u200b", "")
    if re.fullmatch(r"-?\d+[.,]0{1,2}", text):
        text = re.split("[.,]", text)[0]
    return " ".join(text.replace("_", " ").split())


def _closed(text: str) -> str:
    return re.sub(r"[\W_]", "", key(text))


def _words(name: str) -> set[str]:
    spaced = re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", name)
    return {*re.findall(r"[^\W\d_]+", key(spaced)), _closed(re.split(r"[(\[]", name)[0])}


def names(name: str, kind: str) -> bool:
    """Say whether a column's name has a word for this kind of content."""
    return not _NAMES[kind].isdisjoint(_words(name))


def side_of(name: str) -> str | None:
    """Return the side that a name speaks of. A breaking load is a strength."""
    return next((side for side in ("strength", "stress") if names(name, side)), None)


def is_summary(cell: str, *, short: bool = False) -> bool:
    """Say whether a label is that of a statistic. With `short`, a single letter may be."""
    text = key(cell)
    return bool(_SUMMARY.fullmatch(text) or (short and _SHORT_SUMMARY.fullmatch(text)))


def is_blank(cell: str) -> bool:
    """Say whether a cell is one of the usual words for no value."""
    return cell.casefold().strip("()[]") in _BLANKS


def is_missing(cell: str) -> bool:
    """Say whether a cell says that a measurement went wrong or was not made."""
    return is_blank(cell) or key(cell).strip("()[]") in _FAULTS or failed(cell) is not None


def yes(cell: str) -> bool | None:
    """Return True for a yes or a 1, False for a no or a 0, and otherwise None."""
    return _YES.get(key(cell))


def failed(cell: str) -> bool | None:
    """Return whether a word says that a unit failed, or None if it does not say."""
    word = _closed(cell)
    return True if word in _FAILED else False if word in _SURVIVED else None


def letters(cells: list[str]) -> dict[str, bool]:
    """Return whether each code means a failure, if together they leave no doubt."""
    codes = set(map(key, cells))
    return next((pair for pair in _PAIRS if "f" in codes and codes <= pair.keys()), {})


def yes_means_failed(name: str) -> bool | None:
    """Return what a column's name says of a yes in it, if anything."""
    words = _words(name)
    if not words.isdisjoint(_SURVIVED):
        return False
    return None if words.isdisjoint(_FAILED) else words.isdisjoint({"no", "not"})


def speaks_of_survival(cell: str) -> bool:
    """Say whether a remark says that a unit did not fail."""
    closed = _closed(cell)
    return closed in _SURVIVED or any(word in closed for word in _SURVIVED if len(word) > 5)
