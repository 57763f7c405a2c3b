"""Every default bound keeps its level, or is refused: a quick guard for each way to fail."""

import numpy as np
import pytest
from scipy import stats

import ssr


def assert_keeps_its_level(fit, r, *, most=0.98, **options):
    low = fit.confidence_interval(alternative="greater", **options).low
    low = low[np.isfinite(fit.reliability)]
    error = 2 * np.sqrt(0.05 * 0.95 / low.size)
    assert 0.94 - error < np.mean(low <= r) <= most + error


def draws(stress, strength, sizes, count):
    rng = np.random.default_rng(0)
    x, y = (law.rvs((count, n), rng) for law, n in zip((stress, strength), sizes, strict=True))
    return x, y, ssr.reliability(stress=stress, strength=strength)


def test_five_parts_against_many_loads():
    x, y, r = draws(stats.norm(200, 10), stats.norm(300, 40), (996, 5), 1500)
    assert_keeps_its_level(ssr.fit(stress=x, strength=y, model="normal"), r)


@pytest.mark.parametrize(
    ("model", "stress", "strength"),
    [
        ("gamma", stats.gamma(2), stats.gamma(40, scale=0.05)),
        ("nakagami", stats.nakagami(1), stats.nakagami(20)),
    ],
)
def test_a_few_skewed_loads_against_steady_parts(model, stress, strength):
    x, y, r = draws(stress, strength, (4, 40), 3000)
    assert_keeps_its_level(ssr.fit(stress=x, strength=y, model=model), r, n_resamples=999)


@pytest.mark.parametrize(
    "options", [{"model": "normal"}, {"model": "weibull"}, {"model": "gumbel", "common": "scale"}]
)
def test_the_bound_has_no_jump_with_size(options):
    def failure(n):
        loads = stats.norm(200, 10).ppf((np.arange(n) + 0.5) / n)
        fit = ssr.fit(stress=loads, strength=[228, 241, 252, 276, 305], **options)
        return fit.confidence_interval(alternative="greater").failure_probability[1]

    usual = failure(995)
    assert [failure(n) for n in (200, 201, 996, 100_000)] == pytest.approx([usual] * 4, rel=0.15)


def test_against_countless_loads_the_normal_bound_is_that_of_the_parts_alone():
    loads, parts = (
        stats.norm(200, 10).ppf((np.arange(10**5) + 0.5) / 10**5),
        [268, 291, 302, 326, 355],
    )
    low = ssr.fit(stress=loads, strength=parts, model="normal").confidence_interval(0.9).low
    rng = np.random.default_rng(0)
    sd = np.std(parts) * np.sqrt(5 / rng.chisquare(4, 10**6))
    mean = np.mean(parts) + sd * rng.normal(size=10**6) / np.sqrt(5)
    share = np.mean(stats.norm.cdf((mean - 200) / np.hypot(10, sd)) < low)
    assert share == pytest.approx(0.05, abs=3 * np.sqrt(0.05 * 0.95 / 10_000))


@pytest.mark.parametrize(
    "design", [ssr.Design.simple(1500), ssr.Design.ranked(set_size=3, cycles=200)]
)
def test_large_samples_with_a_ceiling(design):
    stress, strength, rng = (
        stats.nakagami(1.5),
        stats.powerlaw(1.5, scale=3),
        np.random.default_rng(0),
    )
    x = stress.rvs((600, 1500), rng)
    y = design.draw(strength, size=600, rng=rng)
    fit = ssr.fit(stress=x, strength=y, model=("nakagami", "power"))
    assert_keeps_its_level(fit, ssr.reliability(stress=stress, strength=strength), n_resamples=1999)


@pytest.mark.filterwarnings("ignore::ssr.ReliabilityWarning")
@pytest.mark.parametrize("scheme", ["Type I", "Type II", "random"])
@pytest.mark.parametrize(
    ("options", "stress", "strength"),
    [
        ({"model": "normal"}, stats.norm(), stats.norm(4)),
        (
            {"model": "weibull", "common": "shape"},
            stats.weibull_min(1),
            stats.weibull_min(1, 0, 999),
        ),
    ],
)
def test_censored_strengths(options, stress, strength, scheme):
    x, y, r = draws(stress, strength, (10, 12), 3000)
    limits = {
        "Type I": strength.median(),
        "Type II": np.sort(y)[:, [5]],
        "random": strength.rvs(y.shape, 1),
    }[scheme]
    parts = ssr.Sample.censored(np.minimum(y, limits), failed=y <= limits)
    assert_keeps_its_level(ssr.fit(stress=x, strength=parts, **options), r)


@pytest.mark.filterwarnings("ignore:.* have no estimate")
@pytest.mark.parametrize(
    ("options", "stress", "strength"),
    [
        ({"model": "gompertz", "common": "shape"}, stats.gompertz(0.1), stats.gompertz(0.001)),
        ({"model": "burr3", "common": "shape"}, stats.burr(2, 1), stats.burr(2, 99)),
        ({"model": ("weibull", "gompertz")}, stats.weibull_min(3), stats.gompertz(0.02, scale=0.7)),
    ],
)
def test_general_forms_and_mixed_pairs(options, stress, strength):
    x, y, r = draws(stress, strength, (10, 10), 1500)
    assert_keeps_its_level(ssr.fit(stress=x, strength=y, **options), r)


def test_ranked_samples_with_no_pivot():
    rng, design = np.random.default_rng(0), ssr.Design.ranked("mrss", set_size=3, cycles=3)
    x, y = (design.draw(stats.burr12(2, rate), size=2000, rng=rng) for rate in (99, 1))
    assert_keeps_its_level(
        ssr.fit(stress=x, strength=y, model="burr12", common="shape", ranking="perfect"), 0.99
    )


def test_gamma_records():
    rng, stress, strength = np.random.default_rng(0), stats.gamma(2), stats.gamma(2, scale=50)
    x, y = (ssr.Design.records(10).draw(law, size=1500, rng=rng) for law in (stress, strength))
    fit = ssr.fit(stress=x, strength=y, model="gamma", common="shape")
    assert_keeps_its_level(fit, ssr.reliability(stress=stress, strength=strength))


@pytest.mark.parametrize("sizes", [(8, 100), (10, 10), (5, 1000)])
@pytest.mark.parametrize("r", [0.5, 0.9])
@pytest.mark.parametrize("swapped", [False, True])
def test_no_model_when_the_smaller_sample_is_the_more_scattered(sizes, r, swapped):
    x, y, _ = draws(
        stats.norm(), stats.norm(stats.norm.ppf(r) * np.hypot(1, 0.1), 0.1), sizes, 3000
    )
    x, y = (-y, -x) if swapped else (x, y)
    assert_keeps_its_level(ssr.fit(stress=x, strength=y, model="nonparametric"), r, most=1)


@pytest.mark.parametrize("wins", [0, 7, 10])
def test_no_model_gives_the_binomial_interval_when_each_part_wins_or_loses_outright(wins):
    parts = np.where(np.arange(10) < wins, 2000, -20) + np.arange(10)
    fit = ssr.fit(stress=np.arange(1000), strength=parts, model="nonparametric")
    assert fit.confidence_interval() == pytest.approx(stats.binomtest(wins, 10).proportion_ci())


def test_no_model_uses_the_effective_size(data):
    x, y = data["stress"], data["strength"] - 0.2
    wins = x[:, None] < y
    r, variance = wins.mean(), wins.mean(1).var(ddof=1) / 10 + wins.mean(0).var(ddof=1) / 8
    size = (r * (1 - r) + 1 / 8) / (variance + 1 / 64)
    assert size > 8
    ends = stats.beta.ppf([0.025, 0.975], size * r + [0, 1], size * (1 - r) + [1, 0])
    fit = ssr.fit(stress=x, strength=y, model="nonparametric")
    assert fit.confidence_interval() == pytest.approx(ends)


def ended(values, limit):
    return ssr.Sample.censored(np.minimum(values, limit), failed=np.array(values) <= limit)


@pytest.mark.parametrize(
    ("strength", "model", "message"),
    [
        (ended([1, 2, 3, 4, 5, 6], 4), "gamma", "ended at a failure"),
        (ended([1, 2, 3, 4, 5, 6], 2), "power", "ended at a failure"),
        (ssr.Sample.records([0.6, 0.9, 2, 5, 30]), "burr12", "product"),
    ],
)
def test_where_the_level_is_out_of_reach_the_default_is_refused(data, strength, model, message):
    fit = ssr.fit(stress=data["stress"], strength=strength, model=model)
    with pytest.raises(ValueError, match=message) as seen:
        fit.confidence_interval()
    assert (
        fit.confidence_interval(method="pivotal" if model == "power" else "rstar").low
        < fit.reliability
    )
    (row,) = ssr.checks.compare_models(**fit.samples, models=model)
    assert (row.note, row.reliability) == (str(seen.value), fit.reliability)
    assert np.isnan(row.lower_bound)


@pytest.mark.parametrize("records", [True, False])
def test_a_rough_pivot_with_nothing_better_is_refused(data, records):
    waves = ssr.Sample.records(data["stress"]) if records else data["stress"][:9]
    fit = ssr.fit(stress=waves, strength=data["strength"], model=("nakagami", "power"))
    with pytest.raises(ValueError, match="nakagami"):
        fit.confidence_interval(n_resamples=99)


def test_a_stack_loses_only_the_samples_that_are_refused(data):
    stack = ended([[1, 2, 3, 4], [1, 2, 2.5, 2.8], [1, 2, 2.5, 4]], 3)
    fit = ssr.fit(stress=data["stress"], strength=stack, model="gamma")
    with pytest.warns(ssr.ReliabilityWarning, match="1 of 3 samples") as seen:
        low = fit.confidence_interval().low
    assert list(np.isnan(low)) == [True, False, False]
    assert (len(seen), seen[0].filename) == (1, __file__)


@pytest.mark.parametrize("model", ["weibull", "power"])
def test_pivots_that_are_scaled_down_are_those_of_the_full_size(model, monkeypatch):
    parts = stats.powerlaw(3).ppf((np.arange(800) + 0.5) / 800)
    # Just below the ceiling, the error of the ceiling decides the bound.
    fit = ssr.fit(stress=0.995 if model == "power" else 0.1, strength=parts, model=model)
    monkeypatch.setattr("ssr.inference.pivots._LARGEST", 20 if model == "weibull" else 200)
    scaled = fit.confidence_interval(n_resamples=4000).reliability_index
    monkeypatch.setattr("ssr.inference.pivots._LARGEST", 800)
    full = fit.confidence_interval(n_resamples=4000).reliability_index
    assert scaled == pytest.approx(full, abs=0.15 * np.ptp(full))
