"""Figures, explorers and comparison tables for the notebooks.

Each has one declaration and shows properly both in JupyterLab and on the static site.
"""

try:
    from ssr.show._compare import Comparison, compare
    from ssr.show._explorer import Choice, Seed, Slider, explore
    from ssr.show._figures import COLORS, GREY, STRENGTH, STRESS, figure, line, lines
    from ssr.show._output import answer, progress, table
    from ssr.show._report.form import workbench
    from ssr.show._report.preview import preview
    from ssr.show._report.report import report
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"ssr.show needs {error.name}. In the book's download, install it with the lines in "
        'README.txt. In a copy of the repository, run: pip install ".[notebooks]"',
        name=error.name,
    ) from error

__all__ = [
    "COLORS",
    "GREY",
    "STRENGTH",
    "STRESS",
    "Choice",
    "Comparison",
    "Seed",
    "Slider",
    "answer",
    "compare",
    "explore",
    "figure",
    "line",
    "lines",
    "preview",
    "progress",
    "report",
    "table",
    "workbench",
]
