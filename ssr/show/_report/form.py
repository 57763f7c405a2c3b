"""The form, which is a face on `read` and `report`."""

import base64
import itertools
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

import ipywidgets

from ssr.data.sample import SIDES
from ssr.reading import cells, doubts, header, words
from ssr.reading.read import Reading
from ssr.reading.side import MEANINGS
from ssr.show._output import building_site, emit, emit_live
from ssr.show._report import preview
from ssr.show._report.controls import COLUMNS, FIXED, Controls, control
from ssr.show._report.intake import Intake
from ssr.show._report.report import compose, page

_NEEDS_A_KERNEL = "Uploading needs a live notebook. In one, choose Run All Cells to get the form."
_FIRST = [name for side in SIDES for name in (f"sheet ({side})", side, f"fixed {side}")]
_FIRST += ["failed (strength)", "batch (strength)"]
_LAST = ["reliability", "n_loads", "model", "confidence_level"]
# A menu offers this many columns, or groups, at most.
_MOST = 500


@contextmanager
def _reporting(message: ipywidgets.HTML) -> Iterator[None]:
    """Show any error from a block. Raised from a widget's callback, it would reach only the log."""
    message.value = ""
    try:
        yield
    except Exception as error:
        text = str(error) if isinstance(error, ValueError) else repr(error)
        message.value = f'<p role="alert" style="line-height:1.45"><b>{escape(text)}</b></p>'


def _names(sheet: cells.Sheet, row: int | None) -> tuple[int, list[str]]:
    """Return the row of a sheet's header, and a name of its own for each column."""
    top, names = header.find(sheet, ["column 1"], row, set()) or (0, ())
    names = names or ("",) * max(map(len, itertools.islice(sheet.rows.values(), header.TOP)))
    own = (name if names.count(name) == 1 else "" for name in names[:_MOST])
    return top, [name or f"column {j}" for j, name in enumerate(own, 1)]


def _menu(names: list[str]) -> dict[str, str | None]:
    return {"": None} | {name: name for name in names[:_MOST] if name}


class Workbench:
    """The controls, and the files that they describe."""

    def __init__(self) -> None:
        self._files: list[Any] = []
        self._sheets: list[cells.Sheet] = []
        self._reading, self._busy, self.controls = Reading({}), False, Controls()
        self.file_message, self.stop, self.preview = (ipywidgets.HTML() for _ in range(3))
        self.message, self.result = ipywidgets.HTML(), ipywidgets.HTML()
        self.outcomes, self.remedies = ipywidgets.VBox(), ipywidgets.VBox()
        self.intake = Intake(self._take)
        self.accept = ipywidgets.Button(description="Accept this doubt")
        self.button = ipywidgets.Button(description="Analyse", button_style="primary")
        rare = [each for name, each in self.controls.items() if name not in _FIRST + _LAST]
        more = ipywidgets.Accordion([ipywidgets.VBox(rare)], titles=["More options"])
        parts = [self.intake.box, self.file_message, *map(self.controls.get, _FIRST), more]
        parts += [self.stop, self.outcomes, self.remedies, self.preview]
        parts += [*map(self.controls.get, _LAST), self.button, self.message, self.result]
        self.box = ipywidgets.VBox(parts)
        for each in self.controls.values():
            each.observe(self._changed, "value")
        self.accept.on_click(lambda _: self._accept())
        self.button.on_click(lambda _: self._analyse())
        self._refresh()

    def _take(self, files: Callable[[], list[Any]]) -> None:
        """Replace the data, and clear every choice. If the new data are unreadable, none stay."""
        self._files, self._sheets, self._busy, self.controls.chosen = [], [], True, {}
        for name in (name for name in self.controls if not name.startswith("sheet")):
            self.controls[name].value = self.controls.defaults[name]
        with _reporting(self.file_message):
            self._files = files()
            self._load()
        self._refresh()

    def _load(self) -> None:
        self._sheets, how = [], (self.controls[n].value or None for n in ("encoding", "delimiter"))
        if self._files:
            self._sheets = [sheet for sheet in cells.sheets(self._files, *how) if sheet.rows]

    def _changed(self, change: Any) -> None:
        if self._busy:
            return
        self.controls.chosen[getattr(change.owner, "code", change.owner.description)] = change.new
        if change.owner.description in ("encoding", "delimiter"):
            with _reporting(self.file_message):
                self._load()
        self._refresh()

    def _accept(self) -> None:
        box, subject = self.controls["accept"], getattr(self._reading.error, "subject", "")
        box.value = f"{box.value}; {subject}".removeprefix("; ")

    def _fill_menus(self, side: str) -> None:
        """Offer one side the sheets, and the columns or the groups of the chosen sheet."""
        controls, top, columns = self.controls, 0, list[str]()
        sheets = {" ".join(filter(None, [s.file, s.name])): s for s in self._sheets}
        controls.offer(f"sheet ({side})", sheets or {"": None}, next(iter(self._sheets), None))
        controls[f"sheet ({side})"].layout.display = None if sheets and self._sheets[1:] else "none"
        if sheet := controls[f"sheet ({side})"].value:
            top, columns = _names(sheet, controls.number(f"header ({side})"))
        for name in ("value", "group") * (side == "stress") + tuple(
            f"{o} ({side})" for o in COLUMNS
        ):
            controls.offer(name, _menu(columns))
        if (group := controls["group"].value) in columns:
            labels = (header.at(c, columns.index(group)) for r, c in sheet.rows.items() if r > top)
            columns = list(dict.fromkeys(labels))
        exact = next((name for name in columns if words.key(name) == side), None)
        controls.offer(side, _menu(columns) | {FIXED: FIXED}, exact)
        controls[f"fixed {side}"].layout.display = None if controls[side].value == FIXED else "none"

    def _options(self) -> dict[str, Any]:
        said = {menu.code[1]: menu.value for menu in self.outcomes.children if menu.value}
        return self.controls.for_read() | ({"outcomes": said} if said else {})

    def _read(self) -> None:
        sheets = {side: [self.controls[f"sheet ({side})"].value] for side in self.controls.sides}
        self._reading = Reading(sheets, **self._options())

    def _ask_about_outcomes(self) -> None:
        """Give each code of a column of outcomes a menu, and read again with the answers."""
        menus = {}
        for side in (s for s in self._reading.sides if s.options["failed"] and s.values.size):
            column = side.table.column(side.table.place(side.options["failed"]), side.rows)
            for code, text in doubts.codes(column, side.values).items():
                options = {f"({text})": None} | {f"{each} ({text})": each for each in MEANINGS}
                menu = menus[code] = control(
                    ipywidgets.Dropdown, f"outcomes {code!r}", options=options
                )
                menu.code = side.options["failed"], code
                menu.value = self.controls.chosen.get(menu.code, words.outcome(code))
                menu.observe(self._changed, "value")
        if menus:
            self.outcomes.children = list(menus.values())
            self._read()
        if not all(menu.value for menu in menus.values()):
            raise ValueError("Say of each code whether those parts failed, or survived (censored).")

    def _remedies(self, error: ValueError) -> list[Any]:
        """Return the controls whose options an error names."""
        named = set(re.findall(r"(\w+)=", str(error))) - {"accept"}
        named = {"high ends" if name in SIDES else name for name in named}
        ends = ["", *(f" ({side})" for side in self.controls.sides)]
        found = (self.controls.get(name + end) for name in sorted(named) for end in ends)
        doubt = getattr(error, "subject", None) is not None
        return [*filter(None, found), *[self.accept] * doubt]

    def _refresh(self) -> None:
        """Read the file as the controls now say, and show any stop beside its remedies."""
        self._busy, self._reading = True, Reading({})
        self.result.value = self.message.value = ""
        self.outcomes.children = self.remedies.children = ()
        with _reporting(self.stop):
            for side in SIDES:
                self._fill_menus(side)
            self._read()
            self._ask_about_outcomes()
            if self._reading.error and self.controls.sides:
                self.remedies.children = self._remedies(self._reading.error)
                raise self._reading.error
        others = self._sheets if len(self._reading.sides) < 2 else []
        self.preview.value, self._busy = preview.tables(self._reading, others), False

    def _code(self, arguments: dict[str, Any]) -> str:
        """Return Python that repeats the report. Users' text is quoted by `repr`."""
        files = {side.name: side.table.sheet.file for side in self._reading.sides}
        source = repr(files if len(set(files.values())) > 1 else files.popitem()[1])
        if pasted := self.intake.paste.value:
            source = f"{pasted!r}.encode()"
        calls = self._options(), arguments
        read, report = ("".join(f", {k}={v!r}" for k, v in each.items()) for each in calls)
        return f"import ssr\n\ndata = ssr.read({source}{read})\nssr.show.report(**data{report})"

    def _analyse(self) -> None:
        self.result.value = ""
        with _reporting(self.message):
            if self.stop.value or not self._reading.data:
                raise ValueError("Give a file, choose its columns, and settle any message above.")
            given, sides = self.controls.for_report(), self._reading.sides
            if given.get("paired") and sides[0].rows != sides[-1].rows:
                raise ValueError("paired needs a stress and a strength in each row of one table.")
            self.message.value = "<p>Working…</p>"
            html, _ = compose(**self._reading.data, **given, code=self._code(given))
            address = "data:text/html;base64," + base64.b64encode(page(html).encode()).decode()
            link = f'<a download="reliability-report.html" href="{address}">'
            self.result.value = f"{html}<p>{link}<u>Download this report</u></a></p>"
            self.message.value = ""


def workbench() -> None:
    """Show a form to upload or paste data, choose a model, and get a report to download.

    The static site and an unrun notebook say instead that it needs a kernel.

    Examples
    --------
    >>> from ssr import show
    >>> show.workbench()  # doctest: +ELLIPSIS
    {...Uploading needs a live notebook...}
    """
    html = f'<p class="ssr-form"><em>{_NEEDS_A_KERNEL}</em></p>'
    if building_site():
        emit(html, _NEEDS_A_KERNEL)
    else:
        emit_live(html, _NEEDS_A_KERNEL, Workbench().box)
