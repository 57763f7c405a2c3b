"""Giving Sphinx the chapters with the outputs of a run made for the site."""

import shutil
from pathlib import Path

import nbformat
from sphinx.application import Sphinx
from sphinx.errors import SphinxError

from tools import execution
from tools.contents import NOTEBOOKS, ROOT


def _cache(app: Sphinx) -> Path:
    return Path(app.outdir).parent / "chapters"


def run(app: Sphinx) -> None:
    """Run the chapters that need it, and copy every chapter's figures to the site."""
    paths = [ROOT / f"{name}.ipynb" for name in NOTEBOOKS]
    if errors := execution.update(paths, _cache(app), execution.shared_inputs()):
        raise SphinxError("\n".join(errors))
    for path in paths:
        for figures in (_cache(app) / path.stem).glob("_figures"):
            shutil.copytree(figures, Path(app.outdir, "_figures"), dirs_exist_ok=True)


def supply_outputs(app: Sphinx, name: str, source: list[str]) -> None:
    """Replace the outputs that a chapter has stored."""
    if name in NOTEBOOKS:
        source[0] = nbformat.writes(execution.with_outputs(ROOT / f"{name}.ipynb", _cache(app)))
