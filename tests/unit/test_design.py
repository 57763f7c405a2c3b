"""Designs, against sets that are really drawn and sorted."""

import numpy as np
import pytest
from scipy import stats

import ssr
from ssr import Design


@pytest.mark.parametrize(
    ("kind", "ranks"),
    [
        ("rss", [1, 2, 3, 4]),
        ("erss", [1, 1, 4, 4]),
        ("erss", [1, 1, 3, 5, 5]),
        ("mrss", [2, 2, 3, 3]),
        ("mrss", [3, 3, 3, 3, 3]),
        ("prss", [1, 2]),
        ("prss", [2, 2, 4, 4]),
        ("prss", [2, 2, 3, 4, 4]),
        ("prss", [5] * 7 + [8] + [11] * 7),
        ("MRSS", [1]),
    ],
)
def test_which_ranks_are_measured(kind, ranks):
    design = Design.ranked(kind, set_size=len(ranks), cycles=2)
    assert (list(design.ranks), design.n) == (ranks * 2, 2 * len(ranks))


def test_an_extreme_percentile_stays_inside_the_set():
    assert list(Design.ranked("prss", set_size=2, percentile=0.01).ranks) == [1, 2]


@pytest.mark.parametrize("rho", [1, 0.7, 0])
@pytest.mark.parametrize("law", [stats.gamma(2), stats.Normal(mu=3, sigma=2)])
def test_draws_match_ranking_real_sets(law, rho):
    rng = np.random.default_rng(0)
    scores, noise = rng.normal(size=(2, 5000, 4))
    judged = np.argsort(rho * scores + np.sqrt(1 - rho**2) * noise)
    sets = np.take_along_axis(stats.norm.cdf(scores), judged, axis=1)
    drawn = Design.ranked(set_size=4).draw(law, size=5000, ranking_correlation=rho, rng=rng)
    assert stats.ks_2samp(law.cdf(drawn.values), sets).pvalue.min() > 1e-4


def test_a_finite_population_is_ranked_by_the_second_variable():
    values, design = np.arange(1000.0), Design.ranked(set_size=3)
    # The k-th of three uniform values has mean k / 4. With ties throughout, the ranks say nothing.
    for by, means in [(None, [1, 2, 3]), (-values, [3, 2, 1]), (0 * values, [2, 2, 2])]:
        drawn = design.draw_from(values, ranked_by=by, size=4000, rng=0).values
        assert (abs(drawn.mean(0) - 250 * np.array(means)) < 4 * stats.sem(drawn)).all()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Design.ranked("drss", set_size=3), "Choose from 'rss'"),
        (lambda: Design.ranked(set_size=0), "set_size must be"),
        (lambda: Design.ranked(set_size=3, cycles=1.5), "cycles must be"),
        (lambda: Design.ranked("prss", set_size=3, percentile=30), r"write 0\.3"),
        (lambda: Design.ranked("rss", set_size=3, percentile=0.3), "'prss' only"),
        (lambda: Design.simple(3).draw(stats.expon(), ranking_correlation=2), "from 0"),
        (lambda: Design.simple(3).draw(stats.poisson(2)), "continuous"),
        (lambda: Design.simple(3).draw_from([1, 2], ranked_by=[1]), "one for each unit"),
        (lambda: Design.simple(3).draw_from([1, np.nan]), r"population\[1\]"),
        (lambda: Design.simple(3).draw_from([]), "empty"),
    ],
)
def test_bad_designs(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_sets_of_one_are_a_simple_sample():
    assert ssr.Sample.ranked([1, 2], rank=[1, 1], set_size=1).scheme == "simple"
