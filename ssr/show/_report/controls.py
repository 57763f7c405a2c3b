"""The form's controls. Each bears the name of an option of `read` or of `report`."""

import re
from typing import Any

import ipywidgets

from ssr.data.sample import SIDES
from ssr.reading import words

FIXED = "a fixed value"
#: Menus of columns that each side has.
COLUMNS = "failed", "batch", "count", "rank", "high ends"
#: Boxes for the numbers that `report` takes, with their hints.
NUMBERS = {
    "reliability": "the target, if one side is left out",
    "confidence_level": "0.95",
    "n_loads": "1",
    "n_parts": "1",
    "n_needed": "all",
}
_OWN = {"set_size": "a number or a column", "header": "its row, or 0", "skip_rows": "3, 7-9"}
_SHARED = {"missing": "-999; MM", "accept": "Status; 12", "encoding": "cp1251"}
_FAMILIES = "weibull normal lognormal gumbel gamma loglogistic inverse_weibull exponential"
_MENUS = {
    "model": ["cautious", *_FAMILIES.split(), "nonparametric"],
    "common": {"": None, "shape": "shape"},
    "ranking": ["imperfect", "perfect"],
    "decimal": {"": None, ".": ".", ",": ","},
    "delimiter": {"": None, ",": ",", ";": ";", "tab": "\t", "|": "|", "space": " "},
}


def control(kind: type, name: str, **more: Any) -> Any:
    """Make a control."""
    layout = {"width": "32em", "max_width": "98%"}
    return kind(description=name, style={"description_width": "11em"}, layout=layout, **more)


class Controls(dict[str, Any]):
    """The controls by their names, such as "model" and "batch (strength)"."""

    def __init__(self) -> None:
        menus = [f"{option} ({side})" for option in ("sheet", *COLUMNS) for side in SIDES]
        boxes = {f"{option} ({side})": hint for option, hint in _OWN.items() for side in SIDES}
        for name, options in (dict.fromkeys([*SIDES, "value", "group", *menus]) | _MENUS).items():
            self[name] = control(ipywidgets.Dropdown, name, options=options or {"": None})
        for name, hint in (boxes | _SHARED | NUMBERS | {f"fixed {s}": "" for s in SIDES}).items():
            self[name] = control(ipywidgets.Text, name, placeholder=hint, continuous_update=False)
        for name in "skip_gaps", "paired":
            self[name] = control(ipywidgets.Checkbox, name)
        self.defaults = {name: each.value for name, each in self.items()}
        #: What the user last chose in each menu, which outlasts any change in what it offers.
        self.chosen: dict[Any, Any] = {}

    def offer(self, name: str, options: dict[str, Any], usual: Any = None) -> None:
        """Fill a menu, and give it the user's last choice if it has that."""
        if dict(self[name].options) != options:
            self[name].options = options
        wanted = self.chosen.get(name, usual)
        self[name].value = wanted if wanted in options.values() else usual

    def number(self, name: str, decimal: str | None = None) -> Any:
        """Return what was typed in a box as a number, or None if it is empty."""
        if not (text := self[name].value.strip()):
            return None
        mark = words.decimal_mark([text]) or decimal or self["decimal"].value
        low, high = words.ends(text.removesuffix("%").strip(), mark or ".")
        if low != high or ("," in text and not mark):
            raise ValueError(f"{name} is {text!r}. Give a plain number, such as 1250.5.")
        return low / 100 if text.endswith("%") else int(low) if low.is_integer() else low

    @property
    def sides(self) -> list[str]:
        """The sides that are to be read from a file."""
        return [side for side in SIDES if self[side].value not in (None, FIXED)]

    def _of_side(self, side: str) -> dict[str, Any]:
        own = {option: self[f"{option} ({side})"].value for option in (*COLUMNS, *_OWN)}
        own |= {"value": self["value"].value, side: self[side].value}
        if high := own.pop("high ends"):
            low = "value" if own["value"] else side
            own[low] = own[low], high
        if not re.fullmatch(r"[-\d\s,;\[\]]*", own["skip_rows"]):
            raise ValueError(f"skip_rows is {own['skip_rows']!r}. Give rows such as 3, 7-9.")
        spans = re.findall(r"(\d{1,7})(?:\s*-\s*(\d{1,7}))?", own["skip_rows"])
        own["skip_rows"] = [row for a, b in spans for row in range(int(a), int(b or a) + 1)]
        own["set_size"] = int(size) if (size := own["set_size"].strip()).isdecimal() else size
        own["sheet"] = self[f"sheet ({side})"].value.name
        return own | {"header": self.number(f"header ({side})")}

    def for_read(self) -> dict[str, Any]:
        """Return the arguments of `read`, leaving out those that are not set."""
        found = {
            n: self[n].value for n in ("group", "skip_gaps", "decimal", "delimiter", "encoding")
        }
        for name in "missing", "accept":
            found[name] = [each.strip() for each in self[name].value.split(";") if each.strip()]
        found = dict.fromkeys(SIDES) | {name: value for name, value in found.items() if value}
        for side in self.sides:
            own = self._of_side(side)
            found[side] = own.pop(side)
            for option in (option for option in own if own[option] or own[option] == 0):
                found.setdefault(option, {})[side] = own[option]
        return found

    def for_report(self) -> dict[str, Any]:
        """Return the arguments of `report`, but for the samples."""
        found = {name: self[name].value for name in ("model", "common", "paired", "ranking")}
        found = {name: value for name, value in found.items() if value != self.defaults[name]}
        found |= {name: self.number(name, ".") for name in NUMBERS if self[name].value.strip()}
        return found | {s: self.number(f"fixed {s}") for s in SIDES if self[s].value == FIXED}
