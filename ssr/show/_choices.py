"""The part of the form that says how a file is to be read."""

import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import ipywidgets

from ssr._data.sample import SIDES
from ssr._reading import guesses, outcomes, vocabulary
from ssr._reading.grid import Column, among
from ssr._reading.library import Sheet
from ssr._reading.piece import shown
from ssr._reading.table import Table

WIDE, LONG = "a column for each side", "one column, with groups"
# A menu shows a blank for the value None, so "" stands for no choice.
FIXED = "\0fixed"
_MOST_GROUPS, _MOST_CODES = 200, 12
_LOOK: dict[str, Any] = {
    "style": {"description_width": "11em"},
    "layout": {"width": "28em", "max_width": "98%"},
}
# The columns that may describe each side, and what stands for none.
_DETAILS = {
    "failed": ("outcome", "all failed"),
    "batch": ("batches", "independent units"),
    "count": ("counts", "one to a row"),
    "high": ("high ends", "no intervals"),
    "rank": ("ranks", "not ranked"),
}
_USUAL = "batch", "failed"


def menu(label: str, options: Any = ()) -> ipywidgets.Dropdown:
    """Return a menu in the form's style."""
    return ipywidgets.Dropdown(description=label, options=options, **_LOOK)


def field(label: str, value: str = "", hint: str = "") -> ipywidgets.Text:
    """Return a box for text in the form's style."""
    return ipywidgets.Text(
        value, description=label, placeholder=hint, continuous_update=False, **_LOOK
    )


def number(box: ipywidgets.Text) -> float:
    """Return the number in a box, or raise an error that names it."""
    text = box.value.strip()
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text):
        raise ValueError(f"{box.description} must be a number, with a point for any decimals.")
    return float(text)


def _offer(
    box: ipywidgets.Dropdown, none: str, options: Iterable[tuple[str, Any]], likely: Any = ""
) -> None:
    box.options = [(none, ""), *options]
    box.value = likely


def _show(widget: ipywidgets.Widget, wanted: bool) -> None:
    widget.layout.display = None if wanted else "none"


class Place(NamedTuple):
    """A column, or in a long table a group, and where it is."""

    sheet: Sheet
    table: Table
    name: str


class Choices:
    """The menus. They call `changed` once after a user has set any of them."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self._changed, self._busy = changed, False
        self.tables: dict[Sheet, Table] = {}
        self.layout = menu("Layout", [WIDE, LONG])
        self.value, self.group = menu("Values"), menu("Groups")
        self.sides = {side: menu(side.capitalize()) for side in SIDES}
        self.fixed = {side: field(f"Fixed {side}") for side in SIDES}
        self.details = {
            (option, side): menu(f"{side.capitalize()} {words}")
            for option, (words, _) in _DETAILS.items()
            for side in SIDES
        }
        self.codes: dict[str, ipywidgets.Dropdown] = {}
        self._code_box = ipywidgets.VBox()
        self.set_size = field("Set size", hint="of ranked samples")
        self.decimal = menu("Decimal mark", {"find it": "", "point": ".", "comma": ","})
        self.skip_rows = field("Leave out rows", hint="such as 12, 13")
        self.skip_gaps = ipywidgets.Checkbox(description="Skip blank cells")
        self.common = [self.layout, self.value, self.group]
        self.common += [each[side] for side in SIDES for each in (self.sides, self.fixed)]
        self.common += [self.details[option, side] for option in _USUAL for side in SIDES]
        self.common.append(self._code_box)
        self.rare = [box for (option, _), box in self.details.items() if option not in _USUAL]
        self.rare += [self.set_size, self.decimal, self.skip_rows, self.skip_gaps]
        for control in self.common[:-1] + self.rare:
            control.observe(self._set, "value")
        self.offer({})

    def _set(self, change: Any) -> None:
        if self._busy:
            return
        self._busy = True
        try:
            if change.owner in (self.layout, self.group):
                self._offer_sides()
            for side, box in self.sides.items():
                if change.owner in (box, self.layout, self.group):
                    self._offer_details(side)
            if change.owner in self.common:
                self._ask_about_codes()
        finally:
            self._busy = False
        self._changed()

    def _places(self) -> list[tuple[str, Place]]:
        several = len(self.tables) > 1
        return [
            (f"{sheet.title}: {c.name}" if several else c.name, Place(sheet, table, c.name))
            for sheet, table in self.tables.items()
            for c in table.columns[:500]
        ]

    def offer(self, tables: dict[Sheet, Table]) -> None:
        """Forget every choice, and offer the columns of these tables."""
        self._busy, self.tables = True, tables
        layouts = {sheet: guesses.long_layout(table) for sheet, table in tables.items()}
        found = [[Place(s, tables[s], c.name) for c in two] for s, two in layouts.items() if two]
        value, group = found[0] if len(found) == 1 else ("", "")
        self.layout.value = LONG if value else WIDE
        _offer(self.value, "choose a column", self._places(), value)
        _offer(self.group, "choose a column", self._places(), group)
        for box in self.decimal, self.skip_rows, self.set_size, *self.fixed.values():
            box.value = ""
        self.skip_gaps.value = False
        self._offer_sides()
        for side in SIDES:
            self._offer_details(side)
        self._ask_about_codes()
        self._busy = False

    def _offer_sides(self) -> None:
        long, group = self.layout.value == LONG, self.group.value
        options = [] if long else self._places()
        named = [p for _, p in options if guesses.is_measured(_column(p))]
        if long and group:
            labels = _column(group).labels[0][:_MOST_GROUPS]
            names = {vocabulary.key(label): shown(label) for label in labels}.values()
            options = [(name, group._replace(name=name)) for name in names]
            named = [place for _, place in options]
        likely = guesses.by_name((place.name, place) for place in named)
        for side, box in self.sides.items():
            none = "choose a group" if long else "choose a column"
            _offer(box, none, [*options, ("a fixed value", FIXED)], likely.get(side, ""))
        for box in self.value, self.group:
            _show(box, long)

    def place(self, side: str) -> Place | None:
        """Return where a side is, if it is measured and has been chosen."""
        chosen = self.sides[side].value
        return chosen if isinstance(chosen, Place) else None

    def _offer_details(self, side: str) -> None:
        place = self.place(side)
        names = [column.name for column in place.table.columns[:500]] if place else []
        for option, (_, none) in _DETAILS.items():
            _offer(self.details[option, side], none, zip(names, names, strict=True))
            _show(self.details[option, side], place is not None)
        _show(self.fixed[side], self.sides[side].value == FIXED)

    def _ask_about_codes(self) -> None:
        """Offer a menu for each code of an outcome that does not speak for itself."""
        found: dict[str, bool | None] = {}
        for side in SIDES:
            place, name = self.place(side), self.details["failed", side].value
            if not (place and name):
                continue
            column = _column(place._replace(name=name))
            codes = column.labels[0][:_MOST_CODES]
            likely = outcomes.meanings(codes, vocabulary.yes_means_failed(name))
            unclear = [
                code for code, said in outcomes.meanings(codes, None).items() if said is None
            ]
            values = place if self.layout.value == WIDE else self.value.value
            if values and not among(_column(values).rows, column.rows).all():
                unclear.append("")
            for code in unclear:
                # A code has one meaning in a reading, so two names that disagree show nothing.
                meaning = likely.get(code)
                found[shown(code)] = meaning if found.get(shown(code), meaning) == meaning else None
        self.codes = {code: self._code_menu(code, found[code]) for code in sorted(found)}
        self._code_box.children = list(self.codes.values())

    def _code_menu(self, code: str, likely: bool | None) -> ipywidgets.Dropdown:
        box = menu(f"“{code[:12]}” means" if code else "A blank means")
        meaning = "" if likely is None else "failed" if likely else "censored"
        _offer(box, "choose", [("failed", "failed"), ("censored", "censored")], meaning)
        box.observe(self._set, "value")
        return box

    def _skipped(self) -> list[int]:
        if not re.fullmatch(r"[\d,; ]*", self.skip_rows.value):
            raise ValueError("Leave out rows takes numbers of rows, such as 12, 13.")
        return sorted(set(map(int, re.findall(r"\d+", self.skip_rows.value))))

    def options(self) -> dict[str, Any]:
        """Return the arguments of `read` that the menus stand for."""
        places = {side: place for side in SIDES if (place := self.place(side))}
        found: dict[str, Any] = {
            side: places[side].name if side in places else None for side in SIDES
        }
        for option in _DETAILS:
            found[option] = {s: name for s in places if (name := self.details[option, s].value)}
        highs = found.pop("high")
        if self.layout.value == LONG:
            if not self.value.value or self.value.value.table is not self.group.value.table:
                raise ValueError("Choose the column of values, in the same table as the groups.")
            found["value"], found["group"] = self.value.value.name, self.group.value.name
            if highs:
                found["value"] = found["value"], next(iter(highs.values()))
        else:
            found |= {side: (found[side], high) for side, high in highs.items()}
        if found["rank"]:
            found["set_size"] = number(self.set_size)
        if len(self.tables) > 1:
            found["sheet"] = {s: p.sheet.name for s, p in places.items() if not p.sheet.is_text}
        found["outcomes"] = {code: box.value for code, box in self.codes.items() if box.value}
        found |= {"decimal": self.decimal.value, "skip_gaps": self.skip_gaps.value}
        found["skip_rows"] = self._skipped()
        if found["skip_rows"] and len({place.table for place in places.values()}) > 1:
            raise ValueError("The sides are in different tables, so remove the rows in the file.")
        return {name: value for name, value in found.items() if value or name in SIDES}


def _column(place: Place) -> Column:
    return place.table.labels(place.table.names.index(place.name))
