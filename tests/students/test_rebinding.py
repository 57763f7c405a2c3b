"""Every chapter, with answers that give new values to all of its short names."""

import nbformat
import pytest
from nbclient import NotebookClient

from tools.contents import CHAPTERS, ROOT
from tools.handouts import handout

CARELESS_ANSWER = """
import types as _types
for _name, _value in list(globals().items()):
    _kept = callable(_value) or isinstance(_value, _types.ModuleType)
    if len(_name) <= 8 and _name[0].isalpha() and _name not in ("In", "Out") and not _kept:
        globals()[_name] = 7.7
"""
DRAW_AGAIN = """
import gc as _gc
_explorers = [each for each in _gc.get_objects() if type(each).__name__ == "Live"]
assert len(_explorers) >= 2
for _live in _explorers:
    assert _live.explorer.frame({}, stored=True).html == _live.shown, _live.explorer.alt
"""


def words(cell):
    parts = (o.get("text") or o.get("data", {}).get("text/plain", "") for o in cell.outputs)
    return "".join(parts)


@pytest.mark.parametrize("name", CHAPTERS)
def test_no_explorer_or_later_study_sees_what_an_answer_does(name):
    notebook = handout(ROOT / f"{name}.ipynb")
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    stored = {cell.id: words(cell) for cell in code}
    for cell in code:
        cell.source = cell.source.replace("# Your answer", CARELESS_ANSWER)
    notebook.cells.append(nbformat.v4.new_code_cell(CARELESS_ANSWER + DRAW_AGAIN))
    NotebookClient(notebook, timeout=600).execute(cwd=str(ROOT / "notebooks"))
    assert {cell.id: words(cell) for cell in code} == stored
