"""What the report says, and what it is careful not to."""

import re

import numpy as np
import pytest

import ssr
from ssr.show._report import _at_least, _at_most, compose


def report(stress, strength):
    data = {"stress": stress, "strength": strength}
    return compose(data, {"model": "normal", "common": None}, 0.95, ("", ""))[0]


def test_printed_bounds_are_rounded_to_the_safe_side():
    for p in 10 ** np.random.default_rng(0).uniform(-14, 0, 500):
        assert p <= float(_at_most(p)) <= 1.11 * p
        assert p <= 1 - float(_at_least(1 - p)) + 2e-16 <= 1.11 * p + 1e-15
    assert float(_at_most(0)) > 0


def test_a_tiny_censored_sample_gives_no_reassurance():
    text = report([1, 2, 4], ssr.Sample.censored([3, 5, 6, 6], failed=[1, 1, 0, 0]))
    assert re.findall(r"too few uncensored values to check the model \((\d)\)", text) == ["3", "2"]
    assert "The bound is approximate" in text


def test_models_that_cannot_take_a_negative_value_are_named_without_blaming_it():
    text = report([-1, 1, 2, 3], [3, 4, 5, 6])
    (names,) = re.findall(r"Left out: (.*?)\. Such a model needs positive measurements", text)
    assert len(names.split("; ")) == 5
    assert re.findall(r"<tr><td>(.*?)</td>", text) == ["normal", "nonparametric"]
    assert "Check the entry" not in text


@pytest.mark.parametrize("digits", [0, 6])
def test_coarse_rounding_is_named_as_a_cause_of_misfit(digits):
    x, y = np.random.default_rng(0).normal([[10], [13]], 1, (2, 100)).round(digits)
    assert ("Many values are tied" in report(x, y)) == (digits == 0)
