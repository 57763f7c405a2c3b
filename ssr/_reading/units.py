"""Units of measurement: finding them, and telling whether two are the same."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from ssr._reading import vocabulary
from ssr._reading.numbers import is_value

_PREFIXES = {"": 1.0, "μ": 1e-6, "u": 1e-6, "m": 1e-3, "c": 1e-2, "d": 0.1, "da": 10.0, "h": 100.0}
_PREFIXES |= {"k": 1e3, "M": 1e6, "G": 1e9}
_FORCE, _LENGTH, _TIME = {"N": 1}, {"m": 1}, {"s": 1}
_PRESSURE, _POUND, _INCH = {"N": 1, "m": -2}, 4.4482216152605, 0.0254
# Each unit's size and dimension. Those of a mass are taken as forces, as testers use them.
_METRIC = {
    "N": (1.0, _FORCE),
    "Pa": (1.0, _PRESSURE),
    "bar": (1e5, _PRESSURE),
    "m": (1.0, _LENGTH),
    "s": (1.0, _TIME),
    "Nm": (1.0, {"N": 1, "m": 1}),
    "J": (1.0, {"N": 1, "m": 1}),
    **dict.fromkeys(["g", "gf"], (9.80665e-3, _FORCE)),
    **{name: (1.0, {name: 1}) for name in ("V", "W", "Hz", "tex", "ε")},
}
_UNITS = {
    prefix + name: (factor * size, dimension)
    for prefix, factor in _PREFIXES.items()
    for name, (size, dimension) in _METRIC.items()
}
for _names, _size, _dimension in [
    ("newton newtons", 1.0, _FORCE),
    ("lb lbf lbs", _POUND, _FORCE),
    ("kip kips", 1000 * _POUND, _FORCE),
    ("kp", 9.80665, _FORCE),
    ("t tf tonne tonnes", 9806.65, _FORCE),
    ("psi", _POUND / _INCH**2, _PRESSURE),
    ("ksi", 1000 * _POUND / _INCH**2, _PRESSURE),
    ("in inch", _INCH, _LENGTH),
    ("ft", 12 * _INCH, _LENGTH),
    ("sec second seconds", 1.0, _TIME),
    ("min minute minutes", 60.0, _TIME),
    ("h hr hrs hour hours", 3600.0, _TIME),
    ("day days", 86400.0, _TIME),
    ("yr year years", 31557600.0, _TIME),
    ("cycle cycles", 1.0, {"cycle": 1}),
    ("kcycles", 1e3, {"cycle": 1}),
    *((name, 1.0, {name: 1}) for name in ("%", "°C", "°F", "K")),
]:
    _UNITS |= dict.fromkeys(_names.split(), (_size, _dimension))
# In the wrong case, "mpa" is mega and "MM" is milli.
_ANY_CASE = {name.casefold(): unit for name, unit in _UNITS.items()}
_ANY_CASE |= {name: _UNITS[name] for name in ("mm", "ms", "mg", "mbar")}

_BEFORE_A_UNIT, _LONGEST = re.compile(r" *[(\[] *| */ *| in |[ _,]+"), 30
_FACTOR = re.compile(r"([/·*. -]?) *([^\W\d]+|%|°[CFcf])\^?([-−]?[1-3])?")


def bare(cell: str) -> str:
    """Return a unit without its brackets, or "" for a dash."""
    return unicodedata.normalize("NFKC", cell).strip(" ()[]-\u2013")


def _measure(unit: str) -> tuple[float, dict[str, int]] | None:
    """Return the size and the dimension of a unit, if it is known."""
    text, size = bare(unit), 1.0
    factors = _FACTOR.findall(text)
    dimension: Counter[str] = Counter()
    if not factors or _FACTOR.sub("", text):
        return None
    for joint, name, exponent in factors:
        if not (known := _UNITS.get(name) or _ANY_CASE.get(name.casefold())):
            return None
        power = int(exponent.replace("−", "-") or 1) * (-1 if joint == "/" else 1)
        size *= known[0] ** power
        dimension.update({base: power * n for base, n in known[1].items()})
    return size, {base: n for base, n in dimension.items() if n}


def is_known(unit: str) -> bool:
    """Say whether a text is a familiar unit."""
    return _measure(unit) is not None


def same(one: str, other: str) -> bool:
    """Say whether two units are one, however they are spelled."""
    a, b = _measure(one), _measure(other)
    if a is None or b is None:
        return vocabulary.key(bare(one)) == vocabulary.key(bare(other))
    return a[1] == b[1] and math.isclose(a[0], b[0], rel_tol=1e-6)


def split(name: str) -> tuple[str, str]:
    """Return a column's name without the familiar unit that ends it, and that unit or ""."""
    for found in _BEFORE_A_UNIT.finditer(name, max(len(name) - _LONGEST, 0)):
        head, tail = name[: found.start()], name[found.end() :].rstrip(")] ")
        # Alone, a small letter is as likely to be a subscript.
        if head and is_known(tail) and (tail not in "kmst" or found[0].strip(" _")):
            return head, bare(tail)
    return name, ""


def _could_be_one(cell: str) -> bool:
    """Say whether a cell could be a unit that is not familiar."""
    odd = re.search(r"^#|^[-+]?inf|(?<![\w^/])\d(?!/|0\^|0[³⁶])", cell, re.IGNORECASE)
    crossed_out = vocabulary.key(cell).strip("()[]") == "x"
    return not (odd or crossed_out or vocabulary.is_missing(cell) or len(cell) > 20)


def is_stated(row: Sequence[str]) -> bool:
    """Say whether a row has a familiar unit, or has only words in brackets."""
    cells = [cell for cell in row if bare(cell)]
    return any(map(is_known, cells)) or all(cell[0] in "([" for cell in cells)


def is_units(row: Sequence[str], below: Sequence[str]) -> bool:
    """Say whether a row stands between the names and the numbers, and holds no measurement."""
    cells = [(cell, under) for cell, under in zip_longest(row, below, fillvalue="") if bare(cell)]
    over = [cell for cell, under in cells if is_value(under) and cell != "#"]
    if not over or any(is_value(cell) for cell, _ in cells):
        return False
    if any(map(is_known, over)):
        return all(is_known(cell) or _could_be_one(cell) for cell in over)
    # With no familiar unit, a name of a specimen or a group shows a measurement that went wrong.
    named = any(under and not is_value(under) and cell[0] not in "([" for cell, under in cells)
    return not named and all(map(_could_be_one, over))
