"""The promise of the calibrated rule."""

import numpy as np
import pytest

from ssr.sequential import Calibrated, PurelySequential, optimal_size


@pytest.mark.parametrize(
    ("d", "m", "level"),
    [
        (0.05, 5, 0.95),
        (0.1, 2, 0.99),
        (0.15, 10, 0.9),
        (0.3, 2, 0.95),
        (0.45, 2, 0.8),
        (0.1, 45, 0.95),
        (0.05, 2, 0.5),
    ],
)
def test_coverage_reaches_the_level_at_every_reliability(d, m, level):
    rule = Calibrated(half_width=d, pilot=m, confidence_level=level)
    edges = np.unique(rule.boundary(np.arange(m, 300)))
    # Random points, and the kinks where an end of the interval meets the boundary.
    points = np.concatenate([np.random.default_rng(0).uniform(size=500), edges - d, edges + d])
    points = np.append(points[(points > 0) & (points < 1)], [1e-9, d, 0.5])
    assert min(rule.characteristics(r).coverage for r in points) >= level


def test_it_mends_the_dip_of_the_paper_rule():
    assert PurelySequential(half_width=0.05, pilot=5).simulate(0.89, rng=0).covered.mean() < 0.87
    assert Calibrated(half_width=0.05, pilot=5).simulate(0.89, rng=0).covered.mean() > 0.95


def test_it_costs_within_15_percent_of_the_optimal_size():
    rule = Calibrated(half_width=0.05, pilot=5)
    for r in np.linspace(0.5, 0.75, 26):
        ratio = rule.characteristics(r).mean_n / optimal_size(r, half_width=0.05)
        assert 0.85 < ratio < 1.15


def test_what_cannot_be_calibrated_is_refused():
    with pytest.raises(ValueError, match=r"half_width=0\.001 .* limit is 5,000.* 0\.0098 or more"):
        Calibrated(half_width=0.001, pilot=5)
    with pytest.raises(ValueError, match=r"limit is 0\.9999"):
        Calibrated(half_width=0.1, pilot=5, confidence_level=0.999999)
