"""The planner."""

import numpy as np
import pytest
from scipy import stats

import ssr

STUDY = {
    "stress": stats.expon(),
    "strength": stats.expon(scale=3),
    "model": "exponential",
    "budget": 200,
    "measuring_cost": 5,
    "ranking_cost": 0.2,
}


def test_no_design_exceeds_the_budget_or_leaves_a_cycle_unspent():
    rng = np.random.default_rng(0)
    for _ in range(15):
        measuring, ranking = rng.uniform(1, 9, 2).round(1), rng.uniform(0, 3, 2).round(1)
        budget = round(rng.uniform(2, 20) * measuring.sum(), 1)
        costs = {
            "budget": budget,
            "measuring_cost": tuple(measuring),
            "ranking_cost": tuple(ranking),
        }
        options = ssr.plan(**STUDY | costs, size=2)
        assert any(option.stress.kind == "srs" for option in options)
        for option in options:
            n, m = np.array([option.stress.n, option.strength.n]), option.stress.set_size
            unit = measuring + m * ranking * (m > 1)
            assert option.cost == pytest.approx(n @ unit)
            assert budget - m * unit.sum() < option.cost <= budget
            assert n.min() >= 2


def test_a_budget_that_fits_exactly_is_spent():
    (only,) = ssr.plan(**STUDY | {"budget": 0.6, "measuring_cost": (0.1, 0.2)}, size=2)
    assert only.cost == 0.6


def test_the_mse_of_a_simple_sample_matches_its_exact_value():
    options = ssr.plan(**STUDY, set_sizes=[], size=20_000)
    assert [option.mse for option in options] == sorted(option.mse for option in options)
    assert len({option.stress.n for option in options}) == 5
    for option in options:
        law = stats.f(2 * option.strength.n, 2 * option.stress.n)
        exact = law.expect(lambda f: (3 * f / (1 + 3 * f) - 0.75) ** 2)
        assert abs(option.mse - exact) < 4 * option.mse_se


def test_ranking_pays_only_when_it_is_cheap_and_good():
    def best(**changes):
        return ssr.plan(**STUDY | changes, set_sizes=[5], shares=[])[0].stress.kind

    assert (best(), best(ranking_cost=3), best(ranking_correlation=(1, 0))) == ("rss", "srs", "srs")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"budget": 19.99}, "Nothing is affordable.* costs 20"),
        ({"budget": -1}, "budget must be"),
        ({"budget": 1e9}, "too many to simulate"),
        ({"measuring_cost": 0}, "too many to simulate"),
        ({"ranking_cost": -1}, "ranking_cost=-1"),
        ({"ranking_correlation": 1.5}, "from 0"),
        ({"shares": [30]}, r"write 0\.3"),
        ({"stress": [1, 2, 3]}, "SciPy distribution"),
    ],
)
def test_bad_plans(changes, message):
    with pytest.raises(ValueError, match=message):
        ssr.plan(**STUDY | changes)


def test_the_bias_of_a_simple_sample_matches_its_exact_value():
    # With five units a side the bias is many times the error of the simulation.
    for option in ssr.plan(**STUDY | {"budget": 50}, set_sizes=[], size=40_000):
        ratio = stats.f(2 * option.strength.n, 2 * option.stress.n)
        exact, error = ratio.expect(lambda f: 3 * f / (1 + 3 * f)) - 0.75, np.sqrt(option.mse / 4e4)
        assert option.bias == pytest.approx(exact, abs=4 * error)
