"""What a cell can be: a number, a blank, a unit, or one of the few words that the reader knows."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import cache

from ssr.reading.cells import Number


def _any(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


VALUE = _any(r"[<>≤≥=]* ?[-+−]?[.,]?\d[\d.,\uff0e'\u2019\s]*(e[-+−]?\d+)?(\+| ?[-–] ?\d[\d.,]*)?")
BLANK = _any(r"|n[/.]?a\.?|#n/a|#nv|nan|null|none|missing|[?*.–—]|-+")
COMMENT = _any(r"#(?!(n/a|nv|[a-z/0]+[!?])$).*")
RULE = _any(r"[-=_|+: ]{5,}")
UNIT = _any(
    r"[kmgµμ]?(n|pa|v|g|m)|(da|k)?n ?(/ ?mm\^?[2²]|mm-2)|[kmp]si|lb[fs]?|kips?|kgf|kp|bar|cm|in|ft"
    r"|t|k?n ?m|m3?/s|m³/s|cfs|km/h|mph|s|min|h|hours|days|cycles|%|°[cf]|newtons?"
)
STATISTIC = _any(
    r"(sub|grand )?(totals?|sum|summe|means?|average|avg|median|mittel(werte?)?|moyenne|x̄|s\.?d"
    r"|std|std?\.? ?dev\w*|standard ?(dev|abw|err)\w*|c\.?o?\.?v|coefficient of variation"
    r"|variance|min(imum)?|max(imum)?|count|anzahl)\.?( value)?:?( ?[(\[].*)?"
)
#: A statistic of part of a table, such as "Lot B mean".
OF_A_GROUP = _any(r"\b(mean|average|total|mittelwert)\b")
#: The label of a number that tells of the test, and is none of its results.
SETTING = _any(r"\D*[:=]$|(temperature|humidity|speed|gauge|date|operator|method)\b\D*$")
FAILED = _any(r"fail(ed|ure)?|broken?|fractured?|ruptured?|burst|event")
SURVIVED = _any(
    r"censored|run.?out|suspen(ded|sion)|survived|intact|unbroken|(did )?not? (fail(ure)?|break)"
)
YES = dict.fromkeys(["1", "yes", "y", "true"], True) | dict.fromkeys(
    ["0", "no", "n", "false"], False
)

_SPELLINGS = str.maketrans("−–\uff0e\u2019\u00a0\u202f\u2009", "--.'   ")
_SAME_UNITS = {
    "n/mm2": "mpa",
    "nmm-2": "mpa",
    "kn/mm2": "gpa",
    "hours": "h",
    "lbs": "lbf",
    "lb": "lbf",
}


def key(text: object) -> str:
    """Return a name or a code without its letter case, its spacing or an idle decimal zero."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", " ".join(str(text).casefold().split()))


def outcome(code: str) -> str | None:
    """Return what a word says of a part, whatever its column is called."""
    return "failed" if FAILED.fullmatch(code) else "censored" if SURVIVED.fullmatch(code) else None


def split(name: str) -> tuple[str, str]:
    """Return a name without its unit, and the unit."""
    name = name.translate({0xFF08: "(", 0xFF09: ")"})
    found = re.fullmatch(r"(.+?)(?:\s*[(\[]([^(\[]*)[)\]])+", name[:200], re.DOTALL)
    found = found or _any(rf"(.+?)(?: ?[_/,] ?| in | )({UNIT.pattern})").fullmatch(name[:200])
    return (found[1], found[2].strip("-")) if found else (name, "")


def bare(name: str) -> str:
    """Return the `key` of a name without its unit."""
    return key(split(name)[0])


def is_serial(cells: Sequence[str]) -> bool:
    """Say whether some cells count up from 1."""
    return len(cells) > 2 and list(cells[:20]) == [str(i + 1) for i in range(len(cells[:20]))]


def same_unit(unit: str) -> str:
    """Return one spelling for all those of a unit."""
    text = re.sub(r"[ ^]", "", unit.casefold().replace("²", "2"))
    return _SAME_UNITS.get(text, text)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark of the first cell in which a mark cannot separate thousands."""
    sure = re.compile(r"([.,])(?:\d\d?|\d{4,})(?![\d.,])|(?:\b0|\d{4})([.,])|[.,]\d{3}([.,])")
    for cell in cells:
        if (found := sure.search(cell)) and VALUE.fullmatch(cell) and type(cell) is not Number:
            mark = found[found.lastindex or 0]
            return mark if cell.count(mark) == 1 or "-" in cell else ",."[mark == ","]
    return None


@cache
def _patterns(decimal: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    mark, group = re.escape(decimal), "[ '.]" if decimal == "," else "[ ',]"
    whole = rf"(?:[1-9]\d{{0,2}}(?:{group}\d{{3}})+|\d+|(?={mark}\d))"
    number = rf"[-+]?{whole}(?:{mark}\d*)?(?:e[-+]?\d+)?"
    return _any(rf"-?\d+(?:{mark}\d+)?"), _any(rf"([<>≤≥]?)=? ?({number})(?:(\+)| ?- ?({number}))?")


def ends(cell: str, decimal: str) -> tuple[float, float]:
    """Return the least and the most that a cell says its value is, or NaN if it is no number."""
    plain, full = _patterns(decimal)
    if type(cell) is Number or plain.fullmatch(cell):
        value = float(cell.replace(",", "."))
        return value, value
    if not (found := full.fullmatch(cell.translate(_SPELLINGS))):
        return math.nan, math.nan
    sign, first, plus, last = found.groups()
    texts = (re.sub(rf"[^-+\de{decimal}]", "", text.lower()) for text in (first, last or first))
    low, high = (float(text.replace(",", ".")) for text in texts)
    open_below, open_above = sign in ("<", "≤"), plus or sign in (">", "≥")
    return -math.inf if open_below else low, math.inf if open_above else high
