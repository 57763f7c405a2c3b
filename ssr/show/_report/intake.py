"""The form's upload button and its box for pasted text."""

from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets

PASTED = "the pasted text"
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

    def __init__(self, taken: Callable[[Callable[[], list[Any]]], None]) -> None:
        self._taken, self._clearing = taken, False
        self.upload = ipywidgets.FileUpload(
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

    def _files(self, change: Any) -> list[Any]:
        if change.owner is self.paste:
            pasted = {"name": PASTED, "content": change.new.encode("utf-8-sig")}
            return [pasted] if change.new.strip() else []
        if change.owner is self.refused:
            raise ValueError(
                f"{change.new.partition(' ')[2]} is too large for the form, whose limit is "
                f"{_MEGABYTES} MB, and was not read. Use a smaller file, or read it in code with "
                "ssr.read."
            )
        if change.name == "error":
            raise ValueError("The upload failed, and nothing was read. Try it again.")
        return list(change.new)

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
