"""Sample sizes, against the noncentral t and against direct simulation of the default bound."""

import numpy as np
import pytest
from scipy import special, stats

import ssr

DESIGN = {"stress": 200, "strength": stats.norm(300, 30)}
WEAK, STRONG = stats.weibull_min(8), stats.weibull_min(8, scale=3)


@pytest.mark.parametrize(
    ("index", "reliability", "power", "level"),
    [
        (8, 0.99, 0.95, 0.95),
        (8, 0.9, 0.8, 0.95),
        (5, 0.99, 0.95, 0.95),
        (12, 0.999, 0.5, 0.95),
        (10 / 3, 0.5, 0.8, 0.95),
        (10 / 3, 0.99, 0.8, 0.95),
        (10 / 3, 0.99, 0.8, 0.99),
        (10 / 3, 0.999, 0.8, 0.95),
        (10 / 3, 0.9994, 0.8, 0.95),
    ],
)
def test_the_normal_sample_size_is_that_of_the_noncentral_t(index, reliability, power, level):
    n = np.unique(np.geomspace(2, 10_000, 1500).round())
    critical = stats.nct.ppf(level, n - 1, np.sqrt(n) * special.ndtri(reliability))
    exact = n[np.argmax(stats.nct.sf(critical, n - 1, np.sqrt(n) * index) >= power)]
    goal = {"reliability": reliability, "power": power, "confidence_level": level}
    found = ssr.sample_size(stress=0, strength=stats.norm(index), model="normal", **goal)
    assert type(found) is int
    assert exact <= found <= 1.07 * exact


@pytest.mark.parametrize("reliability", [0.9, 0.99, 0.998])
def test_a_proof_test_has_the_least_size(reliability):
    n, failure = np.arange(1, 5000), stats.norm.cdf(-10 / 3)
    borne = stats.binom.ppf(0.05, n, 1 - reliability) - 1
    exact = n[np.argmax(stats.binom.cdf(borne, n, failure) >= 0.8)]
    assert ssr.sample_size(**DESIGN, model="nonparametric", reliability=reliability) == exact


@pytest.mark.filterwarnings("ignore::ssr.ReliabilityWarning")
@pytest.mark.parametrize(
    ("stress", "strength", "options", "reliability"),
    [
        (0.5, STRONG, {"model": "weibull"}, 0.99),
        (WEAK, STRONG, {"model": "weibull"}, 0.95),
        (WEAK, STRONG, {"model": "weibull", "common": "shape", "n_loads": 5}, 0.95),
        (stats.expon(), stats.expon(scale=500), {"model": "exponential"}, 0.99),
        (stats.gumbel_r(), 25.0, {"model": "gumbel", "n_loads": 50}, 0.99),
        (30.0, stats.gamma(100), {"model": "gamma"}, 0.99),
        (0.1, stats.powerlaw(6), {"model": "power"}, 0.99),
        (stats.gompertz(0.1), stats.gompertz(1e-5), {"model": "gompertz", "common": "shape"}, 0.95),
        (stats.norm(), stats.norm(8), {"model": "normal", "known": "stress"}, 0.99),
        (stats.norm(200, 15), stats.norm(300, 30), {"model": "normal"}, 0.98),
        (stats.norm(), stats.norm(2), {"model": "nonparametric"}, 0.75),
    ],
)
def test_a_study_of_that_size_has_the_power_and_a_smaller_one_has_not(
    stress, strength, options, reliability
):
    truth, analysis = {"stress": stress, "strength": strength}, dict(options)
    known, rng = analysis.pop("known", None), np.random.default_rng(1)

    def power(n):
        studies = {
            side: given if side == known or isinstance(given, float) else given.rvs((1000, n), rng)
            for side, given in truth.items()
        }
        bounds = ssr.fit(**studies, **analysis).confidence_interval(alternative="greater")
        return np.mean(bounds.low >= reliability)

    n, error = ssr.sample_size(**truth, **options, reliability=reliability), np.sqrt(0.16 / 1000)
    assert power(n) > 0.8 - 3 * error
    # The answer may be too large by a unit or a few percent, and by no more.
    assert power(int(0.9 * n) - 1) < 0.8 + 3 * error


def test_a_design_that_cannot_fail_is_simulated_at_any_size():
    # The loads have a ceiling of 1, so R is 1 and the bound has no large-sample form.
    loads, goal = stats.powerlaw(2), {"strength": 1.002, "model": "power"}
    n = ssr.sample_size(stress=loads, **goal, reliability=0.9999999)
    studies = ssr.fit(stress=loads.rvs((1000, n), np.random.default_rng(1)), **goal)
    power = np.mean(studies.confidence_interval(alternative="greater").low >= 0.9999999)
    assert n > 500
    assert power == pytest.approx(0.82, abs=0.05)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reliability": 0.9999}, "No number of specimens.*true one is 0.99957"),
        ({"model": "exponential"}, "No number of specimens.*with this model"),
        ({"known": "strength"}, "nothing to test"),
        ({"known": "load"}, "not a side"),
        (
            {"model": "weibull", "strength": stats.norm(900, 280), "reliability": 0.9},
            "down to zero",
        ),
        ({"power": 80}, "write 0.8"),
        ({"power": 0.999}, "from 0.01 to 0.99"),
        ({"strength": [291, 334, 268]}, "SciPy distribution"),
    ],
)
def test_what_a_sample_size_refuses(options, message):
    with pytest.raises(ValueError, match=message):
        ssr.sample_size(**DESIGN | {"model": "normal", "reliability": 0.99} | options)


def test_a_model_that_flatters_the_truth_is_refused():
    with pytest.raises(ValueError, match="flatters"):
        ssr.sample_size(**DESIGN, model="lognormal", reliability=0.99)


def test_a_proof_test_of_loads_allows_for_their_number():
    # Each of ten loads must be beaten with the tenth root of the target.
    options = {"stress": stats.norm(), "strength": 5, "model": "nonparametric", "n_loads": 10}
    assert ssr.sample_size(**options, reliability=0.9) == np.ceil(10 * np.log(0.05) / np.log(0.9))


@pytest.mark.filterwarnings("ignore::ssr.ReliabilityWarning")
def test_a_study_with_no_estimate_has_not_succeeded():
    # These strengths are so near the exponential that a small sample often has no Gompertz fit.
    options, strength = {"stress": 1e-4, "model": "gompertz"}, stats.gompertz(1)
    n = ssr.sample_size(**options, strength=strength, reliability=0.9, power=0.95)
    studies = ssr.fit(**options, strength=strength.rvs((1000, n), np.random.default_rng(1)))
    power = np.mean(studies.confidence_interval(alternative="greater").low >= 0.9)
    assert power > 0.95 - 3 * np.sqrt(0.05 * 0.95 / 1000)
