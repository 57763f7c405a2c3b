"""The package as a whole, and the data that it ships."""

import doctest
import importlib.metadata
import inspect
import subprocess
import sys

import pytest

import ssr
from tools.contents import ROOT


def test_importing_ssr_loads_no_plotting_or_widget_library():
    code = "import sys, ssr; print({'matplotlib', 'pandas', 'ipywidgets'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("module", [ssr, ssr.checks, ssr.datasets, ssr.sequential, ssr.show])
def test_every_public_function_and_class_has_an_example(module):
    for name in module.__all__:
        item = getattr(module, name)
        if inspect.isfunction(item) or inspect.isclass(item):
            assert ">>>" in item.__doc__, name


def test_the_version_is_that_of_the_distribution():
    assert ssr.__version__ == importlib.metadata.version("stress-strength")


def test_the_readme_example_runs():
    result = doctest.testfile(str(ROOT / "README.md"), module_relative=False, encoding="utf-8")
    assert result.attempted > 0
    assert result.failed == 0


def test_the_jute_data_give_the_printed_estimate():
    x, y = ssr.datasets.jute().values()
    assert (x.size, y.size, round(y.sum() / (x + y).sum(), 3)) == (30, 30, 0.482)


def test_every_listed_draw_is_a_jute_fibre():
    draws = ssr.datasets.published("sequential_example_draws")
    for side, values in ssr.datasets.jute().items():
        assert set(draws[side]) <= set(values)


def test_an_unknown_table_lists_the_known_ones():
    with pytest.raises(ValueError, match="sequential_characteristics"):
        ssr.datasets.published("../jute_fibre")
