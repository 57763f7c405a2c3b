"""The map in docs/models.md from the chapters' equations to the code that computes them."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_map_lists_just_the_equations_that_the_code_cites_and_the_chapters_have_them():
    page = (ROOT / "docs/models.md").read_text("utf-8")
    rows = re.findall(r"^\| (\d+) \| (.*) \| `(\S+\.py)` \|$", page, re.MULTILINE)
    listed = {(c, n, file) for c, words, file in rows for n in re.findall(r"\((\d+)\)", words)}
    cited = {
        (chapter, number, file.relative_to(ROOT / "ssr").as_posix())
        for file in (ROOT / "ssr").rglob("*.py")
        for chapter, number in re.findall(r"Chapter (\d+), \((\d+)\)", file.read_text("utf-8"))
    }
    assert listed
    assert listed == cited
    for chapter, number, _ in listed:
        (notebook,) = (ROOT / "notebooks").glob(f"{int(chapter):02}-*.ipynb")
        assert f"tag{{{number}}}" in notebook.read_text("utf-8")
