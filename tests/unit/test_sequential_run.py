"""Applying a rule to measurements, and refusing bad input."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import ssr
from ssr.sequential import Calibrated, PurelySequential, TwoStage, fixed_coverage, optimal_size

every_rule = pytest.mark.parametrize("kind", [TwoStage, PurelySequential, Calibrated])


def series(seed, size=80):
    rng = np.random.default_rng(seed)
    return rng.exponential(1, size), rng.exponential(np.exp(rng.normal(0, 1.5)), size)


def test_the_runs_of_tables_14_and_15_stop_where_the_paper_stopped():
    draws = ssr.datasets.published("sequential_example_draws")
    for (procedure, d, m), run in draws.groupby(["procedure", "d", "m"]):
        kind = TwoStage if procedure == "two_stage" else PurelySequential
        end = kind(half_width=d, pilot=m).run(stress=run.stress, strength=run.strength)
        assert (end.stopped, end.n, end.more) == (True, len(run), 0)
        assert end.estimate == pytest.approx(run.strength.sum() / (run.stress + run.strength).sum())


@every_rule
def test_swapping_the_samples_gives_the_complement(kind):
    rule = kind(half_width=0.1, pilot=5)
    for x, y in map(series, range(20)):
        one, other = rule.run(stress=x, strength=y), rule.run(stress=y, strength=x)
        assert one.n == other.n
        assert one.interval == pytest.approx(1 - np.array(other.interval[::-1]))


@every_rule
@pytest.mark.parametrize("unit", [1e-300, 1e-9, 1e9, 1e306])
def test_units_change_nothing(kind, unit):
    rule, (x, y) = kind(half_width=0.1, pilot=5), series(1)
    plain, scaled = rule.run(stress=x, strength=y), rule.run(stress=x * unit, strength=y * unit)
    assert (scaled.n, scaled.estimate) == pytest.approx((plain.n, plain.estimate))


@every_rule
def test_feeding_pairs_one_at_a_time_ends_at_the_same_stop(kind):
    rule = kind(half_width=0.1, pilot=5)
    for x, y in map(series, range(5)):
        end = rule.run(stress=x, strength=y)
        for n in range(end.n):
            early = rule.run(stress=x[:n], strength=y[:n])
            assert (early.stopped, early.n, early.interval) == (False, n, None)
            assert early.more >= 1
            assert early.forecast or n + early.more <= end.n
        assert rule.run(stress=x[: end.n], strength=y[: end.n]) == end


@every_rule
def test_more_is_right_if_the_estimate_stays_put(kind):
    rule = kind(half_width=0.1, pilot=5)
    x = series(0)[0]
    more = rule.run(stress=x[:6], strength=2 * x[:6]).more
    assert rule.run(stress=x, strength=2 * x).n == 6 + more


def test_unpartnered_values_count_towards_their_own_side():
    end = TwoStage(half_width=0.1, pilot=5).run(stress=[1] * 60, strength=[1] * 10)
    assert (end.n, end.more, end.more_stress, end.more_strength) == (10, 39, 0, 39)
    assert "Take 39 more of strength." in str(end)


def test_no_data_is_an_answer():
    end = PurelySequential(half_width=0.1, pilot=5).run(stress=[], strength=[])
    assert (end.estimate, str(end)) == (None, "Take 5 more pairs.")


def test_the_interval_stays_inside_zero_and_one():
    end = TwoStage(half_width=0.2, pilot=2).run(stress=[0.5, 1.5], strength=[98, 100])
    assert end.interval == pytest.approx((0.79, 1))


@every_rule
def test_sorted_data_are_refused(kind):
    x, y = series(0)
    for ordered in (np.sort(x), np.sort(x)[::-1]):
        with pytest.raises(ValueError, match="stress is sorted"):
            kind(half_width=0.1, pilot=5).run(stress=ordered, strength=y)


@pytest.mark.parametrize(
    "values",
    [(1, 2), range(1, 3), pd.Series([1, 2], index=[7, 3], dtype="Int64"), [Decimal(1), np.int8(2)]],
)
def test_any_sequence_of_numbers_is_accepted(values):
    assert TwoStage(half_width=0.4, pilot=2).run(stress=values, strength=[3, 6]).estimate == (
        pytest.approx(0.75)
    )


@pytest.mark.parametrize("side", ["stress", "strength"])
@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([1, 0, 2], r"\[1\] is 0: .*positive"),
        ([1, -2, -3], r"\[1\] is -2 \(2 values.*positive"),
        ([1, np.nan], r"\[1\] .*missing"),
        ([1, None], r"\[1\] .*missing"),
        ([1, pd.NA], r"\[1\] .*missing"),
        (pd.Series([1, None], dtype="Float64"), r"\[1\] .*missing"),
        (np.ma.array([1, 2], mask=[0, 1]), r"\[1\] .*missing"),
        ([1, np.inf], r"\[1\] is inf.*finite"),
        ([1, "n/a"], r"\[1\] is 'n/a'.*not a number"),
        ([1, True], r"\[1\] is True.*not a number"),
        ([1, 2j], r"\[1\] .*not a number"),
        ([1, [2, 3]], r"\[1\] .*not a number"),
        ("1, 2", r" is '1, 2'.*not a number"),
        ([[1, 2], [3, 4]], r" must be a one-dimensional"),
        (pd.to_timedelta([1.5, 2], unit="s"), " holds dates or durations"),
        (3.0, r" must be a one-dimensional"),
    ],
)
def test_bad_measurements_are_named(side, values, message):
    data = {"stress": [1.0], "strength": [2.0], side: values}
    with pytest.raises(ValueError, match=side + message):
        PurelySequential(half_width=0.1, pilot=2).run(**data)


@every_rule
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("half_width", [0, -0.1, 0.5, 5, np.nan, None, "0.1"]),
        ("pilot", [1, 0, -3, 2.5, np.nan, np.inf, True, None]),
        ("confidence_level", [0, 1, 95, np.nan]),
    ],
)
def test_bad_settings_are_named(kind, name, values):
    for value in values:
        with pytest.raises(ValueError, match=f"^{name} must be"):
            kind(**{"half_width": 0.1, "pilot": 5, name: value})


@pytest.mark.parametrize("r", [0, 1, -0.2, 90, np.nan])
def test_a_bad_reliability_is_named(r):
    rule = TwoStage(half_width=0.1, pilot=5)
    for call in (
        rule.characteristics,
        rule.simulate,
        lambda r: optimal_size([0.5, r], half_width=0.1),
        lambda r: fixed_coverage(r, n=5, half_width=0.1),
    ):
        with pytest.raises(ValueError, match=r"^reliability"):
            call(r)


@pytest.mark.parametrize("kind", [TwoStage, PurelySequential])
@pytest.mark.parametrize("d", [0.003, 1e-6, 1e-12, 1e-300])
@pytest.mark.parametrize("method", ["characteristics", "simulate"])
def test_too_small_a_half_width_is_refused_with_the_limit(kind, d, method):
    with pytest.raises(ValueError, match=r"too small .* limit is 50,000.* 0\.0031 or more"):
        getattr(kind(half_width=d, pilot=5), method)(0.5)


def test_the_samples_are_keyword_only():
    with pytest.raises(TypeError):
        TwoStage(half_width=0.1, pilot=2).run([1, 2], [3, 4])
