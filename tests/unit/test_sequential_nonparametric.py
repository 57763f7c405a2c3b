"""The stopping rule with no model, against its definition and by simulation."""

import numpy as np
import pytest
from scipy import stats

import ssr
from ssr.sequential import Nonparametric


def by_definition(x, y, d, pilot):
    for n in range(pilot, len(x) + 1):
        fit = ssr.fit(stress=x[:n], strength=y[:n], model="nonparametric")
        if (stats.norm.ppf(0.975) * fit.standard_error) ** 2 + (3 / n) ** 2 <= d**2:
            return n, fit.reliability


@pytest.mark.parametrize(("d", "pilot"), [(0.06, 10), (0.1, 10), (0.4, 2), (0.2, 70)])
@pytest.mark.parametrize("digits", [0, 9])
def test_it_stops_at_the_first_size_that_is_enough(d, pilot, digits):
    x, y = np.random.default_rng(0).normal([[0], [1]], [[1], [3]], (2, 400)).round(digits)
    end = Nonparametric(half_width=d, pilot=pilot).run(stress=x, strength=y)
    n, estimate = by_definition(x, y, d, pilot)
    assert (end.stopped, end.n, end.estimate) == (True, n, pytest.approx(estimate))
    # Rounding leaves each tied pair in doubt.
    surely, maybe = np.mean(x[:n, None] < y[:n]), np.mean(x[:n, None] <= y[:n])
    low, high = max(surely - d, 0), min(maybe + d, 1)
    assert end.interval == pytest.approx((low, high), abs=1e-9 if digits else 0.02)
    assert end.interval[0] <= low + 1e-9 and end.interval[1] >= high - 1e-9


def test_samples_that_do_not_overlap_need_the_rule_of_three():
    x, rule = np.random.default_rng(0).random(40), Nonparametric(half_width=0.1)
    assert rule.run(stress=x, strength=x + 1).n == 30
    early = rule.run(stress=x[:12], strength=x[:15] + 1)
    assert (early.more, early.more_stress, early.more_strength, early.forecast) == (
        18,
        18,
        15,
        True,
    )


def test_before_the_pilot_it_asks_for_the_rest_of_it():
    rule = Nonparametric(half_width=0.1)
    assert str(rule.run(stress=[], strength=[])) == "Take 10 more pairs."
    one = rule.run(stress=[-3], strength=[0, 2])
    assert (one.estimate, one.more_stress, one.more_strength, one.forecast) == (1, 9, 8, False)


def test_only_the_order_of_the_values_matters():
    (x, y), rule = np.random.default_rng(0).normal(size=(2, 100)), Nonparametric(half_width=0.12)
    end = rule.run(stress=x, strength=y)
    assert rule.run(stress=np.exp(99 * x), strength=np.exp(99 * y)) == end
    mirror = rule.run(stress=y, strength=x)
    assert (mirror.n, mirror.estimate) == (end.n, pytest.approx(1 - end.estimate))


@pytest.mark.parametrize("level", [0.8, 0.95, 0.99])
@pytest.mark.parametrize("r", [0.5, 0.8])
def test_it_covers_on_weibull_data(level, r):
    x, y = np.random.default_rng(0).weibull(3, (2, 1000, 200))
    y *= (r / (1 - r)) ** (1 / 3)
    rule = Nonparametric(half_width=0.1, confidence_level=level)
    ends = [rule.run(stress=a, strength=b) for a, b in zip(x, y, strict=True)]
    covered = np.mean([end.interval[0] <= r <= end.interval[1] for end in ends])
    assert covered > level - 2 * np.sqrt(level * (1 - level) / 1000)


def test_bad_input_is_refused():
    rule = Nonparametric(half_width=0.1)
    for call, message in [
        (lambda: Nonparametric(half_width=5), "half_width must be"),
        (lambda: Nonparametric(half_width=0.1, pilot=1), "pilot must be"),
        (lambda: rule.run(stress=[1, np.nan], strength=[1]), r"stress\[1\].*missing"),
        (
            lambda: rule.run(stress=[1], strength=ssr.Sample.records([1, 2])),
            "not offered for records",
        ),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
    with pytest.raises(ValueError, match="sorted"):
        rule.run(stress=range(12), strength=[1])
