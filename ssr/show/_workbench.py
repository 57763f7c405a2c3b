"""A form that takes a reader from a file to a report."""

import base64
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

import ipywidgets

from ssr._numerics.warning import collected
from ssr._reading import source
from ssr._reading.advice import worded
from ssr._reading.read import read
from ssr._reading.table import Table, key, load, text_of
from ssr.checks._models import USUAL
from ssr.show._image import building_site
from ssr.show._report import compose
from ssr.show._text import emit, view

_NEEDS_A_KERNEL = (
    "Uploading needs a live notebook. To get one, use the Binder button if this page has one, or "
    "type `make lab` in a copy of the book's repository. Then choose Run All Cells."
)
_WIDE, _LONG = "a column for each side", "one column, with groups"
_MOST_GROUPS = 200
# The options of `read` that its messages name, and the controls that stand for them.
_CONTROLS = {
    "decimal": "in the menu Decimal mark",
    "skip_gaps": "tick Skip blank cells",
    "failed": 'choose it in an outcome menu, and set "Yes or 1 means" to failed',
    "censored": 'choose it in an outcome menu, and set "Yes or 1 means" to censored',
    "rank": "use ssr.read, since this form takes no ranks",
    "sheet": "in the menu Sheet",
}
# Neither a widget nor a downloaded page has the notebook's styles for tables.
_STYLE = "<style>.ssr-report :is(td, th) {padding: 0.1em 0.6em; text-align: left}</style>"


def _menu(label: str, options: Any = ()) -> ipywidgets.Dropdown:
    return ipywidgets.Dropdown(
        description=label,
        options=options,
        style={"description_width": "10em"},
        layout={"width": "28em", "max_width": "98%"},
    )


def _offer(menu: ipywidgets.Dropdown, options: list[str], likely: str, fallback: int) -> None:
    """Fill a menu, and choose the likely option if it is there."""
    menu.options = options
    named = [i for i, option in enumerate(options) if key(option).startswith(likely)]
    menu.index = (named or [min(fallback, len(options) - 1)])[0] if options else None


@contextmanager
def _reporting(message: ipywidgets.HTML) -> Iterator[None]:
    """Show any error or doubt from a block as sentences beside a control."""
    sentences = []
    with collected() as doubts, worded(_CONTROLS):
        try:
            yield
        except Exception as error:
            # Raised from a widget's callback, it would reach only the log.
            sentences.append(str(error) if isinstance(error, ValueError) else repr(error))
    text = " ".join([*sentences, *doubts])
    message.value = f'<p role="alert"><b>{escape(text)}</b></p>' if text else ""


class Workbench:
    """The controls, and the file that they describe."""

    def __init__(self) -> None:
        self.data, self.table = b"", Table([], [], 1, "")
        self.upload = ipywidgets.FileUpload(
            accept=".csv,.tsv,.txt,.xlsx", description="Upload a file", layout={"width": "14em"}
        )
        self.paste = ipywidgets.Textarea(
            description="or paste",
            placeholder="Two columns from a spreadsheet",
            rows=4,
            continuous_update=False,
            layout={"width": "28em", "max_width": "98%"},
        )
        self.sheet, self.shape = _menu("Sheet"), _menu("Layout", [_WIDE, _LONG])
        self.value, self.group = _menu("Values"), _menu("Groups")
        self.stress, self.strength = _menu("Stress"), _menu("Strength")
        self.flags = {
            side: _menu(f"{side.capitalize()} outcome") for side in ("stress", "strength")
        }
        self.yes = _menu("Yes or 1 means", ["failed", "censored"])
        # A menu shows a blank for the value None, so "" stands for it here and in the flags.
        self.decimal = _menu("Decimal mark", {"find it": "", "point": ".", "comma": ","})
        self.skip = ipywidgets.Checkbox(description="Skip blank cells")
        self.model = _menu("Model", list(USUAL))
        self.level = _menu("Confidence", {"90%": 0.9, "95%": 0.95, "99%": 0.99})
        self.level.value = 0.95
        self.button = ipywidgets.Button(description="Analyse", button_style="primary")
        self.file_message, self.column_message, self.model_message, self.result = (
            ipywidgets.HTML() for _ in range(4)
        )
        choices = [
            self.shape,
            self.value,
            self.group,
            self.stress,
            self.strength,
            *self.flags.values(),
            self.yes,
            self.decimal,
            self.skip,
        ]
        self.box = ipywidgets.VBox(
            [
                self.upload,
                self.paste,
                self.sheet,
                self.file_message,
                *choices,
                self.column_message,
                self.model,
                self.level,
                self.button,
                self.model_message,
                self.result,
            ]
        )
        self.upload.observe(lambda _: self._take(self.upload.value), "value")
        self.paste.observe(lambda _: self._take(self.paste.value.encode("utf-8-sig")), "value")
        self.sheet.observe(lambda _: self._load(), "value")
        for menu in self.shape, self.group:
            menu.observe(lambda _: self._offer_sides(), "value")
        for control in *choices, self.model, self.level:
            control.observe(lambda _: self._forget(), "value")
        self.button.on_click(lambda _: self._analyse())
        self._offer_columns()

    def _forget(self) -> None:
        """Take down a report that no longer matches the controls."""
        self.result.value = self.column_message.value = self.model_message.value = ""

    def _take(self, given: Any) -> None:
        self.data, self.sheet.options = b"", []
        with _reporting(self.file_message):
            data = source.content(given)
            self.sheet.options = list(source.sheets(data)) if source.is_workbook(data) else []
            self.sheet.index = 0 if self.sheet.options else None
            self.data = data
        self._load()

    def _load(self) -> None:
        self.table = Table([], [], 1, "")
        if self.data:
            with _reporting(self.file_message):
                self.table = load(self.data, sheet=self.sheet.value)
        self._offer_columns()

    def _offer_columns(self) -> None:
        self._forget()
        names = self.table.names
        _offer(self.value, names, "value", 1)
        _offer(self.group, names, "group", 0)
        for menu in self.flags.values():
            menu.options = [("all failed", ""), *((name, name) for name in names)]
            menu.index = 0
        self.sheet.layout.display = None if len(self.sheet.options) > 1 else "none"
        self._offer_sides()

    def _offer_sides(self) -> None:
        long, options = self.shape.value == _LONG, self.table.names
        self.value.layout.display = self.group.layout.display = None if long else "none"
        if long and self.group.value in options:
            labels = []
            with _reporting(self.column_message):
                labels = self.table.cells(self.group.value)
            options = list(filter(None, dict.fromkeys(map(text_of, labels))))[:_MOST_GROUPS]
        _offer(self.stress, options, "stress", 0)
        _offer(self.strength, options, "strength", 1)

    def _analyse(self) -> None:
        self._forget()
        data, long = None, self.shape.value == _LONG
        with _reporting(self.column_message):
            if not self.table.names:
                raise ValueError("There are no data yet. Upload a file, or paste two columns.")
            outcomes: dict[str, Any] = {
                self.yes.value: {side: menu.value or None for side, menu in self.flags.items()}
            }
            data = read(
                self.data,
                stress=self.stress.value,
                strength=self.strength.value,
                value=self.value.value if long else None,
                group=self.group.value if long else None,
                decimal=self.decimal.value or None,
                sheet=self.sheet.value,
                skip_gaps=self.skip.value,
                **outcomes,
            )
        if data is None:
            return
        self.model_message.value = "<p>Working…</p>"
        with _reporting(self.model_message):
            options = USUAL[self.model.value]
            html, _ = compose(
                data, options, self.level.value, (self.stress.value, self.strength.value)
            )
            html = f'{_STYLE}<div class="ssr-report">{html}</div>'
            page = (
                '<!doctype html><html lang="en"><meta charset="utf-8">'
                "<title>Reliability report</title>"
                '<body style="font-family:sans-serif;max-width:50em;margin:auto">'
                f"<h1>Reliability report</h1>{self.column_message.value}{html}</body></html>"
            )
            address = "data:text/html;base64," + base64.b64encode(page.encode()).decode()
            link = (
                f'<a download="reliability-report.html" href="{address}">'
                "<u>Download this report</u></a>"
            )
            self.result.value = f"{html}<p>{link}</p>"


def workbench() -> None:
    """Show a form to upload or paste data, choose a model, and get a report to download.

    The static site and an unrun notebook show instead how to get a live notebook.

    Examples
    --------
    >>> from ssr import show
    >>> show.workbench()  # doctest: +ELLIPSIS
    {...Uploading needs a live notebook...}
    """
    before, command, after = _NEEDS_A_KERNEL.split("`")
    html = f"<p><em>{escape(before)}<code>{command}</code>{escape(after)}</em></p>"
    emit(html, _NEEDS_A_KERNEL, **({} if building_site() else view(Workbench().box)))
