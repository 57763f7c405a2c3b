"""A reader copies one example from a page, so each must run without the ones before it."""

import doctest
import re

import pytest

from tools.contents import ROOT

SNIPPETS = {
    f"{path.stem}-{number}": snippet
    for path in sorted(ROOT.glob("book/*.md"))
    for number, snippet in enumerate(re.findall(r"(?s)```pycon\n(.*?)```", path.read_text("utf-8")))
}


@pytest.mark.parametrize("name", SNIPPETS)
def test_a_snippet_runs_alone(name):
    example = doctest.DocTestParser().get_doctest(SNIPPETS[name], {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed
