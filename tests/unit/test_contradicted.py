"""The data have the last word on a default limit."""

import warnings

import numpy as np
import pytest
from scipy import stats

import ssr
from ssr.sequential import Calibrated, PurelySequential, TwoStage

# Like daily rain, half of the values are 0. Some hundreds lie far above a fitted Gumbel's tail.
RNG = np.random.default_rng(0)
DAYS = np.where(RNG.random(17_500) < 0.5, 0, RNG.gamma(0.8, 8, 17_500))
# One part in ten is flawed.
FLAWED = np.where(RNG.random(400) < 0.1, RNG.normal(30, 3, 400), RNG.normal(100, 3, 400))
TALLY = np.arange(400)


def lower(method=None, **arguments):
    return ssr.fit(**arguments).confidence_interval(method=method, alternative="greater").low


def test_a_design_level_that_the_record_exceeds_is_refused_with_the_count():
    with pytest.raises(ValueError, match=r"contradict.* of the 17,500 values.*block"):
        ssr.tolerance_bound(stress=DAYS, model="gumbel", reliability=0.99, n_loads=365)
    years = DAYS[: 47 * 365].reshape(47, -1).max(1)
    level = ssr.tolerance_bound(stress=years, model="gumbel", reliability=0.99)
    assert np.sum(years > level) <= 1


@pytest.mark.parametrize("n_loads", [1, 365.25])
@pytest.mark.parametrize("wall", [35, stats.norm(35, 1), RNG.normal(35, 1, 30)])
def test_it_is_refused_whatever_the_other_side(wall, n_loads):
    arguments = {"stress": DAYS, "strength": wall, "model": "gumbel", "n_loads": n_loads}
    with pytest.raises(ValueError, match="contradict"):
        lower(**arguments)
    assert lower("logit", **arguments) > 0.9


@pytest.mark.parametrize(
    "parts",
    [
        FLAWED,
        FLAWED.round(),
        ssr.Sample.censored(FLAWED.clip(max=104), failed=FLAWED < 104),
        ssr.Sample.intervals(low=FLAWED // 5 * 5, high=FLAWED // 5 * 5 + 5),
        ssr.Sample.batched(FLAWED, batch=TALLY % 40),
        ssr.Sample.ranked(FLAWED, rank=TALLY % 2 + 1, set_size=2),
    ],
    ids=repr,
)
@pytest.mark.parametrize("system", [{}, {"n_parts": 3, "n_needed": 2}])
def test_it_is_refused_whatever_the_sample(parts, system):
    with pytest.raises(ValueError, match="contradict"):
        lower(stress=40, strength=parts, model="normal", **system)


def test_pairs_are_counted_by_their_margins():
    loads = RNG.normal(50, 10, 400)
    with pytest.raises(ValueError, match="contradict"):
        lower(stress=loads, strength=loads + FLAWED - 40, model="normal", paired=True)


def test_only_the_limit_that_is_wrong_is_refused():
    fit = ssr.fit(stress=80, strength=FLAWED, model="normal")
    assert fit.confidence_interval(alternative="greater").low < np.mean(FLAWED > 80)
    with pytest.raises(ValueError, match="contradict"):
        fit.confidence_interval(alternative="less")


def test_a_stack_gives_nan_and_one_warning():
    both = [FLAWED, RNG.normal(100, 20, 400)]
    for call in (
        lambda: lower(stress=40, strength=both, model="normal"),
        lambda: ssr.tolerance_bound(strength=both, model="normal", reliability=0.99),
    ):
        with pytest.warns(ssr.ReliabilityWarning, match="1 of 2 samples") as seen:
            assert list(np.isnan(call())) == [True, False]
        assert len(seen) == 1


@pytest.mark.parametrize("kind", [TwoStage, PurelySequential, Calibrated])
@pytest.mark.parametrize("order", [1, -1])
def test_a_stopping_rule_refuses_data_that_are_plainly_not_exponential(kind, order):
    rng = np.random.default_rng(1)
    x, y = (rng.normal(600, 50, 80), rng.normal(500, 50, 80))[::order]
    with pytest.raises(ValueError, match=r"contradict.*Nonparametric"):
        kind(half_width=0.1, pilot=5).run(stress=x, strength=y)


# The count comes nearest to refusing a right model where that model is the most precise.
@pytest.mark.parametrize("reliability", [0.02, 0.5, 0.98])
@pytest.mark.parametrize("sizes", [(0, 5), (0, 400), (5, 200), (3, 3), (200, 30), (60, 60)])
def test_a_right_model_is_refused_in_fewer_than_two_samples_in_a_thousand(sizes, reliability):
    rng, runs = np.random.default_rng(2), 5000
    x, y = (rng.exponential(size=(runs, n)) for n in sizes)
    x = x * (1 - reliability) / reliability if sizes[0] else -np.log(reliability)
    with warnings.catch_warnings(action="ignore", category=ssr.ReliabilityWarning):
        low, high = ssr.fit(stress=x, strength=y, model="exponential").confidence_interval(0.9)
    assert np.isnan(low + high).mean() < 0.002


def test_a_stopping_rule_refuses_exponential_data_as_seldom():
    rule, rng, refused = PurelySequential(half_width=0.1, pilot=5), np.random.default_rng(3), 0
    for mean in np.tile([1, 4, 20], 600):
        try:
            rule.run(stress=rng.exponential(size=60), strength=rng.exponential(mean, 60))
        except ValueError:
            refused += 1
    assert refused < 0.002 * 1800


def test_a_stopping_rule_refuses_a_fixed_load():
    parts = np.random.default_rng(4).exponential(300, 200)
    with pytest.raises(ValueError, match="stress=250"):
        PurelySequential(half_width=0.1, pilot=10).run(stress=[250] * 200, strength=parts)
