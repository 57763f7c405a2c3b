"""The part of the form that says how a file is to be read.

A choice that the user made stays until the user changes it or the file changes. So each choice is
recorded, and every menu is drawn afresh from that record, with a guess only where it is silent.
"""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import ipywidgets

from ssr._data.sample import SIDES
from ssr._reading import request, samples, vocabulary
from ssr._reading.grid import Column, shown
from ssr._reading.sheet import NO_TABLE, Hints, Sheet
from ssr._reading.side import Selection
from ssr._reading.table import Table

WIDE, LONG = "a column for each side", "one column, with groups"
# A menu shows a blank for the value None, so "" stands for no choice.
FIXED = "\0fixed"
_MOST_COLUMNS, _MOST_GROUPS, _MOST_CODES, MOST_SHEETS = 500, 200, 12, 3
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


def count(box: ipywidgets.Text) -> int:
    """Return the whole number in a box. It has no decimals, so a comma separates thousands."""
    text = box.value.strip()
    if re.fullmatch(r"\d{1,3}([, ]\d{3})+", text):
        return int(re.sub("[, ]", "", text))
    if not re.fullmatch(r"[1-9]\d{0,14}(e\d\d?)?", text):
        raise ValueError(f"{box.description} must be a whole number, from 1.")
    return int(float(text))


def _rows(box: ipywidgets.Text) -> set[int]:
    if not re.fullmatch(r"[\d,; ]*", box.value):
        raise ValueError(f"{box.description} takes numbers of rows, such as 12, 13.")
    return set(map(int, re.findall(r"\d+", box.value)))


def _show(widget: ipywidgets.Widget, wanted: object) -> None:
    widget.layout.display = None if wanted else "none"


def _names(table: Table) -> dict[str, Column]:
    """Return each column under a name that `read` takes. One that is repeated needs a position."""
    columns = table.columns[:_MOST_COLUMNS]
    keys = [vocabulary.key(column.name) for column in columns]
    return {
        column.name if keys.count(key) == 1 else f"column {column.index + 1}": column
        for column, key in zip(columns, keys, strict=True)
    }


def _label(name: str, column: Column) -> str:
    return name if name == column.name else f"{column.name}, {name}"


class Place(NamedTuple):
    """A column, or in a long table a group, and its sheet."""

    sheet: Sheet
    name: str


class Choices:
    """The menus. They call `changed` once after a user has set any of them."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self._changed, self._drawing = changed, False
        #: The answer that the user gave to each question, and the questions that a menu now puts.
        self._answers: dict[Hashable, Any] = {}
        self._questions: dict[ipywidgets.Dropdown, list[Hashable]] = {}
        self.tables: dict[Sheet, Table] = {}
        self.layout = menu("Layout")
        self.value, self.group = menu("Values"), menu("Groups")
        self.sides = {side: menu(side.capitalize()) for side in SIDES}
        self.fixed = {side: field(f"Fixed {side}") for side in SIDES}
        self.details = {
            (option, side): menu(f"{side.capitalize()} {words}")
            for option, (words, _) in _DETAILS.items()
            for side in SIDES
        }
        self.codes: dict[str, ipywidgets.Dropdown] = {}
        self.header: dict[Sheet, ipywidgets.Text] = {}
        self.skip_rows: dict[Sheet, ipywidgets.Text] = {}
        self._code_box, self._sheet_box = ipywidgets.VBox(), ipywidgets.VBox()
        self._sheet_fields: dict[Sheet, ipywidgets.VBox] = {}
        self.skip_own = {side: field(f"Leave out of {side}", hint="rows") for side in SIDES}
        self.missing = field("Codes for no value", hint="such as -999; MM")
        self.set_size = field("Set size", hint="of ranked samples")
        self.decimal = menu("Decimal mark", {"find it": "", "point": ".", "comma": ","})
        self.skip_gaps = ipywidgets.Checkbox(description="Skip blank cells")
        self.common = [self.layout, self.value, self.group]
        self.common += [each[side] for side in SIDES for each in (self.sides, self.fixed)]
        self.common += [self.details[option, side] for option in _USUAL for side in SIDES]
        self.rare = [*self.skip_own.values(), self.missing, self.skip_gaps, self.decimal]
        self.rare += [box for (option, _), box in self.details.items() if option not in _USUAL]
        self.rare.append(self.set_size)
        for control in self.common + self.rare:
            control.observe(self._set, "value")
        self.common.append(self._code_box)
        self.rare.insert(0, self._sheet_box)
        self.offer([])

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Set controls without taking that for a choice of the user's."""
        self._drawing = True
        try:
            yield
        finally:
            self._drawing = False

    def _set(self, change: Any) -> None:
        if not self._drawing:
            self._answers |= dict.fromkeys(self._questions.get(change.owner, []), change.new)
            self._changed()

    def _ask(
        self,
        box: ipywidgets.Dropdown,
        questions: list[Hashable],
        options: Iterable[tuple[str, Any]],
        guess: Any = "",
    ) -> Any:
        """Fill a menu, and select the user's answer if it is on offer, or else the guess."""
        options, self._questions[box] = tuple(options), questions
        offered = [value for _, value in options]
        answers = (self._answers[each] for each in questions if each in self._answers)
        if box.options != options:
            box.options = options
        box.value = next((answer for answer in answers if answer in offered), guess)
        return box.value

    def offer(self, sheets: list[Sheet]) -> None:
        """Forget every choice, and take these sheets."""
        self._answers, self.tables = {}, {}
        self.header = {sheet: field("Header row", hint="found; 0 for none") for sheet in sheets}
        self.skip_rows = {sheet: field("Leave out rows", hint="such as 12, 13") for sheet in sheets}
        self._sheet_fields = {}
        for sheet in sheets:
            title = [ipywidgets.Label(sheet.title)] if len(sheets) > 1 else []
            fields = self.header[sheet], self.skip_rows[sheet]
            self._sheet_fields[sheet] = ipywidgets.VBox([*title, *fields])
            for box in fields:
                box.observe(self._set, "value")
        self._sheet_box.children = list(self._sheet_fields.values())
        with self._quietly():
            texts = *self.fixed.values(), *self.skip_own.values(), self.missing, self.set_size
            for box in *texts, self.decimal:
                box.value = ""
            self.skip_gaps.value = False
            self._draw()
        self.ask_about_codes([])

    def _hints(self, sheet: Sheet) -> Hints:
        row = self.header[sheet].value.strip()
        if not re.fullmatch(r"\d{0,7}", row):
            raise ValueError("Header row takes the number of a row, or 0 if there is no header.")
        return Hints(int(row) if row else None, frozenset(_rows(self.skip_rows[sheet])))

    def refresh(self) -> None:
        """Find the tables as the controls now say, and draw every menu from them."""
        found = {sheet: sheet.table([], self._hints(sheet)) for sheet in self.header}
        self.tables = {sheet: table for sheet, table in found.items() if table}
        with self._quietly():
            self._draw()
        if found and not self.tables:
            raise ValueError(NO_TABLE)

    def _draw(self) -> None:
        columns = {Place(s, n): c for s, t in self.tables.items() for n, c in _names(t).items()}
        titles = {
            sheet: f"{sheet.title}: " if len(self.tables) > 1 else "" for sheet in self.tables
        }
        places = [(titles[p.sheet] + _label(p.name, c), p) for p, c in columns.items()]
        visible = {p: c for p, c in columns.items() if not self.tables[p.sheet].grid.is_hidden}
        value, group = request.long_layout(visible) or ("", "")
        layouts, none = [(WIDE, WIDE), (LONG, LONG)], ("choose a column", "")
        layout = self._ask(self.layout, ["layout"], layouts, LONG if value else WIDE)
        self._ask(self.value, ["value"], [none, *places], value)
        group = self._ask(self.group, ["group"], [none, *places], group)
        likely = request.by_name((c.name, p) for p, c in visible.items() if request.is_measured(c))
        if layout == LONG:
            labels = columns[group].labels[0][:_MOST_GROUPS] if group else []
            names = {vocabulary.key(label): shown(label) for label in labels}.values()
            none, places = ("choose a group", ""), [(n, Place(group.sheet, n)) for n in names]
            likely = request.by_name(places)
        for box in self.value, self.group:
            _show(box, layout == LONG)
        for side, box in self.sides.items():
            options = [none, *places, ("a fixed value", FIXED)]
            _show(self.fixed[side], self._ask(box, [side], options, likely.get(side, "")) == FIXED)
            place = self.place(side)
            own = _names(self.tables[place.sheet]) if place else {}
            for option, (_, words) in _DETAILS.items():
                options = [(words, ""), *((_label(n, column), n) for n, column in own.items())]
                self._ask(self.details[option, side], [(option, side)], options)
                _show(self.details[option, side], place)
            _show(self.skip_own[side], place)
        used = {place.sheet for place in self.places().values()}
        for i, (sheet, fields) in enumerate(self._sheet_fields.items()):
            _show(fields, sheet in used or i < MOST_SHEETS)

    def place(self, side: str) -> Place | None:
        """Return where a side is, if it is measured and has been chosen."""
        chosen = self.sides[side].value
        return chosen if isinstance(chosen, Place) else None

    def places(self) -> dict[str, Place]:
        """Return where each such side is."""
        return {side: place for side in SIDES if (place := self.place(side))}

    def ask_about_codes(self, sides: list[Selection]) -> None:
        """Offer a menu for each code of an outcome that does not speak for itself."""
        likely: dict[str, dict[str, bool | None]] = {}
        for side in (side for side in sides if "failed" in side.details):
            column = side.detail("failed")
            codes = column.labels[0][:_MOST_CODES]
            hinted = samples.meanings(codes, vocabulary.yes_means_failed(column.name))
            unclear = [c for c, said in samples.meanings(codes, None).items() if said is None]
            for code in unclear + [""] * (len(column) < side.rows.size):
                likely.setdefault(shown(code), {})[column.name] = hinted.get(code)
        self.codes = {
            code: self.codes.get(code) or self._code_menu(code) for code in sorted(likely)
        }
        self._code_box.children = list(self.codes.values())
        options = [("choose", ""), ("failed", "failed"), ("censored", "censored")]
        for code, box in self.codes.items():
            # A code has one meaning in a reading, so two names that disagree show nothing.
            said = set(likely[code].values())
            guess = "failed" if said == {True} else "censored" if said == {False} else ""
            with self._quietly():
                self._ask(box, [("code", name, code) for name in likely[code]], options, guess)

    def _code_menu(self, code: str) -> ipywidgets.Dropdown:
        box = menu(f"“{code[:12]}” means" if code else "A blank means")
        box.observe(self._set, "value")
        return box

    def options(self) -> dict[str, Any]:
        """Return the arguments of `read` that the menus stand for."""
        places = self.places()
        found: dict[str, Any] = {s: places[s].name if s in places else None for s in SIDES}
        for option in _DETAILS:
            found[option] = {s: name for s in places if (name := self.details[option, s].value)}
        highs = found.pop("high")
        if self.layout.value == LONG:
            value, group = self.value.value, self.group.value
            if not (value and group and value.sheet is group.sheet):
                raise ValueError("Choose the column of values, in the same table as the groups.")
            ends = {s: (value.name, highs[s]) if s in highs else value.name for s in places}
            found["value"], found["group"] = ends if highs else value.name, group.name
        else:
            found |= {side: (found[side], high) for side, high in highs.items()}
        if found["rank"]:
            found["set_size"] = count(self.set_size)
        if len(self.header) > 1:
            found["sheet"] = {s: p.sheet.name for s, p in places.items() if not p.sheet.is_text}
        hints = {side: self._hints(place.sheet) for side, place in places.items()}
        skipped = {s: sorted(own.skipped | _rows(self.skip_own[s])) for s, own in hints.items()}
        found["header"] = {s: own.header for s, own in hints.items() if own.header is not None}
        found["skip_rows"] = {side: rows for side, rows in skipped.items() if rows}
        found["missing"] = [c.strip() for c in re.split(";|, ", self.missing.value) if c.strip()]
        found["outcomes"] = {code: box.value for code, box in self.codes.items() if box.value}
        found |= {"decimal": self.decimal.value, "skip_gaps": self.skip_gaps.value}
        return {name: value for name, value in found.items() if value or name in SIDES}
