"""The benchmark of the chapters probes them with code in a string, which no linter reads."""

import nbformat

from benchmarks import budgets

EXPLORER = """
from ssr import show
def draw(ax, n):
    ax.plot([0, n])
    return f"It ends at {n}."
show.explore(draw, "A line.", n=show.Slider("End", [1, 2]))
"""


def test_the_probe_finds_an_explorer_and_draws_it(tmp_path, monkeypatch):
    path, found = tmp_path / "tiny.ipynb", {}
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(EXPLORER)]), path)
    monkeypatch.setattr(budgets, "report", lambda what, value, *_: found.update({what: value}))
    budgets.chapter(path)
    assert found["tiny: slowest redraw"] > 0 and found["tiny: peak memory"] > 0
