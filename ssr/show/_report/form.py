"""The form that takes a reader from a file, or from pasted text, to a report."""

import base64
import codecs
import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

import ipywidgets

from ssr._data.sample import SIDES
from ssr._estimates.paired import MODELS as PAIRED_MODELS
from ssr._reading import sheet
from ssr._reading.files import File, files
from ssr._reading.messages import worded
from ssr._reading.read import Account, Reading
from ssr._reading.request import ReadOptions
from ssr.checks._models import USUAL
from ssr.show._output import building_site, emit, emit_live, wrapped
from ssr.show._report import preview
from ssr.show._report.choices import FIXED, MOST_SHEETS, Choices, count, field, menu, number
from ssr.show._report.record import Origin
from ssr.show._report.report import compose

# A Jupyter server drops a message above 10 MiB, and the widget that sent it never sends another.
MOST_BYTES = 10_000_000
_MEGABYTES = MOST_BYTES // 10**6

# The kernel never hears of a dropped message, so the size must be checked in the browser. The
# upload's own input is not in the page, and can be reached only while its button passes on a click.
_GUARD = """
if (!window.ssrGuard) {
  window.ssrGuard = true;
  const refuse = (event, form, name) => {
    event.preventDefault();
    event.stopImmediatePropagation();
    const field = form.querySelector(".ssr-refused input");
    field.value = Date.now() + " " + name;
    field.dispatchEvent(new Event("input", {bubbles: true}));
  };
  document.addEventListener("click", (click) => {
    const form = click.target.closest(".ssr-intake"), inputs = HTMLInputElement.prototype;
    if (!form || !click.target.closest(".widget-upload")) return;
    inputs.click = function () {
      delete inputs.click;
      if (!this.ssrGuarded) this.addEventListener("change", (change) => {
        const files = [...this.files], size = files.reduce((sum, file) => sum + file.size, 0);
        if (size > MOST) refuse(change, form, files.map((file) => file.name).join(" and "));
      }, true);
      this.ssrGuarded = true;
      this.click();
    };
    setTimeout(() => delete inputs.click);
  }, true);
  document.addEventListener("paste", (paste) => {
    const form = paste.target.closest(".ssr-intake");
    const size = form && new Blob([paste.clipboardData.getData("text")]).size;
    if (size > MOST / 2) refuse(paste, form, "The pasted text");
  }, true);
}
""".replace("MOST", str(MOST_BYTES))


class Intake:
    """An upload button and a box for text. It calls `taken` with new files, or with an error."""

    def __init__(self, taken: Callable[[Callable[[], list[File]]], None]) -> None:
        self._taken, self._clearing = taken, False
        self.upload = ipywidgets.FileUpload(
            accept=".csv,.tsv,.txt,.dat,.xlsx,.xlsm,.xls,.ods",
            description="Upload a file",
            multiple=True,
            layout={"width": "12em", "flex": "none"},
        )
        # Markup in a widget runs no script, but it does run the handlers of its elements.
        note = ipywidgets.HTML(
            f"CSV, xlsx, xls or ods, up to {_MEGABYTES} MB. For a file of each side, choose both "
            "at once, because a new upload replaces the last."
            f'<img hidden alt="" src="data:," style="display:none" onerror="{escape(_GUARD)}">'
        )
        self.paste = ipywidgets.Textarea(
            description="or paste",
            placeholder="Columns from a spreadsheet",
            rows=3,
            continuous_update=False,
            layout={"width": "28em", "max_width": "98%"},
        )
        self.refused = ipywidgets.Text(layout={"display": "none"}).add_class("ssr-refused")
        button = ipywidgets.HBox([self.upload, note], layout={"flex_flow": "row wrap"})
        self.box = ipywidgets.VBox([button, self.paste, self.refused]).add_class("ssr-intake")
        self.upload.observe(self._changed, ["value", "error"])
        for box in self.paste, self.refused:
            box.observe(self._changed, "value")

    def _files(self, change: Any) -> list[File]:
        if change.owner is self.paste:
            text = codecs.BOM_UTF8 + change.new.encode()
            return [File("the pasted text", text)] if change.new.strip() else []
        if change.owner is self.refused:
            raise ValueError(
                f"{change.new.partition(' ')[2]} is too large for the form, whose limit is "
                f"{_MEGABYTES} MB, and was not read. Use a smaller file, or read it in code with "
                "ssr.read."
            )
        if change.name == "error":
            raise ValueError("The upload failed, and nothing was read. Try it again.")
        return files(change.new) if change.new else []

    def _changed(self, change: Any) -> None:
        if self._clearing or (change.name == "error" and not change.new):
            return
        # Nothing may stay on show that is not what is read.
        self._clearing = True
        if change.owner is not self.upload or change.name == "error":
            self.upload.value = ()
        if change.owner is not self.paste:
            self.paste.value = ""
        self._clearing = False
        self._taken(lambda: self._files(change))


_NEEDS_A_KERNEL = "Uploading needs a live notebook. In one, choose Run All Cells to get the form."
_MODELS = {
    "cautious": {"model": "cautious"},
    **USUAL,
    "Gumbel": {"model": "gumbel"},
    "gamma": {"model": "gamma"},
    "log-logistic": {"model": "loglogistic"},
}
# The options of `read` that its messages name, and the controls that stand for them.
_CONTROLS = {
    "decimal": "in the menu Decimal mark, under More options",
    "skip_gaps": "tick Skip blank cells, under More options,",
    "failed": "choose it in an outcome menu",
    "censored": "choose it in an outcome menu",
    "outcomes": "in its menu",
    "count": "choose it in a menu of counts, under More options",
    "batch": "choose it in a menu of batches",
    "rank": "choose it in a menu of ranks, under More options",
    "skip_rows": "enter its number in Leave out rows, under More options",
    "missing": "enter it in Codes for no value, under More options",
    "header": "enter the row's number in Header row, under More options",
    "encoding": "",
}
# The arguments of `fit` that its errors name, and the form's words for them.
_ARGUMENTS = {
    r"paired=True": "Pairing, under More options,",
    r"\bn_loads\b": "more than one load in a life",
    r"\b(n_parts|n_needed)=([\d.]*\d)": r"\1 (\2)",
    r"\bn_parts\b": "Parts under one load",
    r"\bn_needed\b": "Parts that must hold",
    r"use ranking='perfect'": "set Ranking, under More options, to perfect",
    r"common='shape'": "A common shape",
    r"^model=": "The model ",
    r"\bmodel=": "the model ",
    r"give it as one number: (stress|strength)=[^ ]+\.": r"choose a fixed value for the \1.",
    r", with a pair of models if[^.]*": "",
}
# Neither a widget nor a downloaded page has the notebook's styles for tables.
_STYLE = (
    "<style>.widget-html-content:has(.ssr-tables) {min-width: 0} .ssr-report {line-height: 1.45} "
    ".ssr-report img {max-width: 100%} .ssr-report pre {overflow-wrap: anywhere} "
    ".ssr-report :is(td, th) {padding: 0.1em 0.6em; text-align: left}</style>"
)


def _alert(text: str) -> str:
    return f'<p role="alert" style="line-height:1.45"><b>{escape(text)}</b></p>' if text else ""


@contextmanager
def _reporting(message: ipywidgets.HTML) -> Iterator[None]:
    """Show any error from a block as a sentence beside a control."""
    message.value = ""
    with worded(_CONTROLS):
        try:
            yield
        except Exception as error:
            # Raised from a widget's callback, it would reach only the log.
            text = str(error) if isinstance(error, ValueError) else repr(error)
            for argument, words in _ARGUMENTS.items():
                text = re.sub(argument, words, text)
            message.value = _alert(text)


def _download(html: str) -> str:
    page = (
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>Reliability report</title>'
        '<body style="font-family:sans-serif;max-width:50em;margin:auto">'
        f"<h1>Reliability report</h1>{html}</body></html>"
    )
    address = "data:text/html;base64," + base64.b64encode(page.encode()).decode()
    return f'<a download="reliability-report.html" href="{address}"><u>Download this report</u></a>'


class Workbench:
    """The controls, and the files that they describe."""

    def __init__(self) -> None:
        self._files: list[File] = []
        self._reading: Reading | None = None
        self.file_message, self.preview, self.column_message, self.model_message, self.result = (
            ipywidgets.HTML() for _ in range(5)
        )
        self.intake, self.choices = Intake(self._take), Choices(self._read)
        self.n_loads = field("Loads in a life", "1")
        self.n_parts = field("Parts under one load", "1")
        self.n_needed = field("Parts that must hold", hint="all")
        self.paired = ipywidgets.Checkbox(description="Each row is one unit (paired)")
        self.ranking = menu("Ranking", ["imperfect", "perfect"])
        self.model = menu("Model", list(_MODELS))
        self.level = menu("Confidence", {"90%": 0.9, "95%": 0.95, "99%": 0.99})
        self.level.value = 0.95
        self.button = ipywidgets.Button(description="Analyse", button_style="primary")
        rare = [*self.choices.rare, self.ranking, self.paired, self.n_parts, self.n_needed]
        self.more = ipywidgets.Accordion([ipywidgets.VBox(rare)], titles=["More options"])
        self.box = ipywidgets.VBox(
            [
                *(self.intake.box, self.file_message, *self.choices.common, self.more),
                *(self.preview, self.column_message, self.n_loads, self.model, self.level),
                *(self.button, self.model_message, self.result),
            ]
        )
        system = self.n_loads, self.n_parts, self.n_needed
        for control in *system, self.ranking, self.paired, self.model, self.level:
            control.observe(lambda _: self._forget(), "value")
        self.button.on_click(lambda _: self._analyse())

    def _forget(self) -> None:
        """Take down a report that no longer matches the controls."""
        self.result.value = self.model_message.value = ""

    def _take(self, files: Callable[[], list[File]]) -> None:
        """Replace the data, and clear every choice. If the new data are unreadable, none stay."""
        self._files = []
        self.choices.offer([])
        self.n_loads.value, self.n_parts.value, self.n_needed.value = "1", "1", ""
        self.paired.value, self.level.value = False, 0.95
        self.model.index = self.ranking.index = 0
        with _reporting(self.file_message):
            if given := files():
                self.choices.offer(sheet.sheets(given))
                names = escape(" and ".join(file.name for file in given))
                self._files, self.file_message.value = given, f"<p>Reading <b>{names}</b></p>"
        self._read()

    def _attempt(self) -> Reading | None:
        """Read the sides that have been chosen, and ask about any codes that turn up."""
        choices = self.choices
        sheets = {side: [place.sheet] for side, place in choices.places().items()}
        if not sheets:
            choices.ask_about_codes([])
            return None
        reading = Reading(sheets, ReadOptions(**(options := choices.options())))
        choices.ask_about_codes([side for account in reading.accounts for side in account.sides])
        settled = choices.options()
        return reading if settled == options else Reading(sheets, ReadOptions(**settled))

    def _read(self) -> None:
        """Read the tables as the menus now say, and show what became of their cells."""
        self._forget()
        choices, self._reading, reading = self.choices, None, None
        with _reporting(self.column_message):
            choices.refresh()
            if (reading := self._attempt()) and reading.error:
                raise reading.error
            if asked := [code for code, box in choices.codes.items() if code and not box.value]:
                raise ValueError(f"{asked[0]!r} could mean either outcome. Say which, in its menu.")
            self._reading = reading
        # Until both sides are chosen, a table that is not yet in use may be wanted.
        accounts = reading.accounts if reading else []
        used = [account.table.grid for account in accounts]
        if not (accounts and all(box.value for box in choices.sides.values())):
            others = (table for table in choices.tables.values() if table.grid not in used)
            accounts = [*accounts, *(Account(table, [], doubts=table.doubts) for table in others)]
        titles = {table.grid: sheet.title for sheet, table in choices.tables.items()}
        shown = (preview.table(a, titles.get(a.table.grid, "")) for a in accounts[:MOST_SHEETS])
        self.preview.value = _STYLE + wrapped(shown) if accounts else ""

    def _data(self) -> dict[str, Any]:
        if not self._files:
            raise ValueError("There are no data. Upload a file, or paste some columns.")
        data = dict(self._reading.data) if self._reading else {}
        for side, box in self.choices.sides.items():
            if not box.value:
                raise ValueError(f"Say where the {side} is, in the menu {box.description}.")
            if box.value == FIXED:
                data[side] = number(self.choices.fixed[side])
        if len(data) < 2:
            raise ValueError("The file cannot be read as the menus stand. See the message above.")
        return data

    def _origin(self) -> Origin:
        names = {side: place.sheet.file for side, place in self.choices.places().items()}
        used = [file for file in self._files if file.name in names.values()]
        digests = {file.name: hashlib.sha256(file.data).hexdigest() for file in used}
        doubts = self._reading.doubts if self._reading else []
        source = names if len(used) > 1 else used[0].name if used else ""
        pasted = self.intake.paste.value if used else ""
        return Origin(source, {} if pasted else digests, self.choices.options(), doubts, pasted)

    def _names(self) -> tuple[str, str]:
        choices, names = self.choices, []
        for side in SIDES:
            place, long = choices.place(side), "value" in choices.options()
            where = f"{choices.value.value.name}, " if place and long else ""
            names.append(where + place.name if place else "")
        return names[0], names[1]

    def _analyse(self) -> None:
        self._forget()
        with _reporting(self.model_message):
            data = self._data()
            options = {**_MODELS[self.model.value], "paired": self.paired.value}
            options["ranking"] = self.ranking.value
            loads = (number if "." in self.n_loads.value else count)(self.n_loads)
            options |= {"n_loads": loads, "n_parts": number(self.n_parts)}
            if self.n_needed.value.strip():
                options["n_needed"] = count(self.n_needed)
            if self.paired.value and self._reading and not self._reading.in_pairs:
                raise ValueError("Paired data need a stress and a strength in each row of a table.")
            if self.paired.value and options["model"] not in PAIRED_MODELS:
                raise ValueError(
                    "For paired data, choose the model normal, lognormal or nonparametric."
                )
            self.model_message.value = "<p>Working…</p>"
            html, _ = compose(data, options, self.level.value, self._names(), self._origin())
            html = f'{_STYLE}<div class="ssr-report">{html}</div>'
            self.result.value = f"{html}<p>{_download(html)}</p>"
            self.model_message.value = ""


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
