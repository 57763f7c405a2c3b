"""The cells that invite a reader's own values, with values a hundred times larger and smaller."""

import re

import nbformat
import pytest
from nbclient import NotebookClient

from tools.contents import ROOT

NUMBER = re.compile(r"(?<![\w.])\d+\.?\d*")
# For each chapter, the parts of its code that hold measurements.
MEASURED = {
    "02": r"(?<=np.array\()\[.*\]|(?<=L, n = )\d+",
    "03": r"(?<=^loads = )\[.*|(?<=^strengths = )\[.*",
    "04": r"(?<=^stress = )\[.*|(?<=^strength = )\[.*",
    "05": r"(?<=Sample.records\()\[.*\]",
    "06": r"(?<=^loads = )\[.*|^    \[268.*",
    "07": r"(?<=weibull_min\(4, scale=)\d+",
}.items()


def words(cells):
    outputs = [output for cell in cells for output in cell.outputs]
    assert not [output for output in outputs if output.get("name") == "stderr"]
    return [
        output.get("text") or output.data.get("text/plain")
        for output in outputs
        if "text" in output or "text/plain" in output.data
    ]


@pytest.mark.parametrize("factor", [0.01, 100])
@pytest.mark.parametrize(("chapter", "pattern"), MEASURED)
def test_the_results_do_not_depend_on_the_unit(chapter, pattern, factor):
    (path,) = ROOT.glob(f"notebooks/{chapter}-*.ipynb")
    notebook, measured = nbformat.read(path, as_version=4), re.compile(pattern, re.MULTILINE)
    imports, *cells = (cell for cell in notebook.cells if cell.cell_type == "code")
    # Chapter 2 carries its values through every figure, and the others use them in one cell.
    cells = [
        c
        for c in cells
        if "solution" not in c.metadata.get("tags", [])
        and (chapter == "02" or measured.search(c.source))
    ]
    stored = words(cells)
    for cell in cells:
        cell.source = measured.sub(
            lambda part: NUMBER.sub(rf"\g<0> * {factor}", part[0]), cell.source
        )
    assert any(f"* {factor}" in cell.source for cell in cells)
    notebook.cells = [imports, *cells]
    NotebookClient(notebook, timeout=300, coalesce_streams=True).execute()
    assert words(cells) == stored
