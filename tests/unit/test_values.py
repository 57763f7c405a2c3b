"""A result is a plain value: copies agree with it, edits miss it, and threads can share it."""

import copy
import pickle
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import ssr
from ssr.families import FAMILIES

every_copy = pytest.mark.parametrize(
    "duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))], ids=["copy", "pickle"]
)


def chen(x, c):
    return np.expm1(x**c)


def frechet(x, c):
    return x**-c


MODELS = [
    *({"model": name} for name in [*FAMILIES, "shifted_exponential", "nonparametric"]),
    *({"model": name, "common": "shape"} for name in FAMILIES if name != "power"),
    *({"model": name, "shape": 2} for name in ("weibull", "lognormal", "gamma", "burr3")),
    *({"model": "shifted_exponential", "common": common} for common in ("location", "scale")),
    {"model": ("nakagami", "power")},
    {"model": ["normal", "weibull"]},
    {"model": "weibull", "method": "mml"},
    {"model": ssr.ExponentialForm(chen), "common": "shape"},
    {"model": ssr.InverseExponentialForm(frechet), "shape": 2},
]
QUESTIONS = [
    repr,
    lambda fit: fit.params,
    lambda fit: fit.standard_error,
    lambda fit: fit.log_likelihood,
    lambda fit: (fit.strength.dist.name, fit.strength.median(), fit.stress.cdf(0.5)),
    lambda fit: tuple(fit.confidence_interval(n_resamples=199)),
    lambda fit: tuple(fit.confidence_interval(method="logit")),
    lambda fit: (fit.posterior().mean, *fit.posterior().credible_interval()),
    lambda fit: ssr.checks.goodness_of_fit(fit, n_resamples=19),
]


def answers(fit):
    for question in QUESTIONS:
        try:
            yield question(fit)
        except ValueError as refusal:
            yield str(refusal)


@every_copy
@pytest.mark.parametrize("options", MODELS)
def test_a_copied_fit_answers_as_the_original_does(data, options, duplicate):
    fit = ssr.fit(**data, **options)
    unasked = duplicate(fit)
    expected = list(answers(fit))
    assert list(answers(unasked)) == list(answers(duplicate(fit))) == expected
    if fit.n_parameters:
        assert duplicate(fit.stress).cdf(0.5) == fit.stress.cdf(0.5)


@every_copy
def test_a_copy_keeps_the_f_interval_of_unequal_samples(duplicate):
    fit = duplicate(ssr.fit(stress=[1, 2, 3], strength=range(1, 31), model="exponential"))
    odds = 15.5 / 2 * stats.f(6, 60).ppf(0.05)
    assert fit.confidence_interval(alternative="greater").low == pytest.approx(odds / (1 + odds))


@every_copy
def test_every_other_result_survives_copying(data, duplicate):
    fit, design = ssr.fit(**data, model="weibull", common="shape"), ssr.Design.ranked(set_size=3)
    interval, posterior = fit.confidence_interval(), fit.posterior()
    assert (duplicate(interval), vars(duplicate(interval))) == (interval, vars(interval))
    assert duplicate(posterior).credible_interval() == posterior.credible_interval()
    rule = ssr.sequential.Calibrated(half_width=0.2, pilot=5)
    exact = rule.characteristics(0.8)
    assert duplicate(rule).characteristics(0.8).coverage == duplicate(exact).coverage
    known = {"stress": fit.stress, "strength": fit.strength, "model": "exponential"}
    for result in (
        design,
        rule,
        ssr.sequential.Nonparametric(half_width=0.2),
        rule.run(stress=[1, 3], strength=[2, 5]),
        ssr.GammaPrior(shape=(1, 2)),
        ssr.checks.compare_models(**data, models=["exponential"]),
        ssr.plan(**known, budget=9, measuring_cost=1, ranking_cost=9, size=9),
    ):
        assert duplicate(result) == result


@every_copy
def test_a_sample_and_its_copy_are_read_only(duplicate):
    censored = ssr.Sample.censored([1, 2], failed=[1, 0])
    ranked = ssr.Design.ranked(set_size=3).draw(stats.expon(), rng=0)
    for one, two in (censored, ranked), duplicate((censored, ranked)):
        for array in one.values, one.failed, two.values, two.rank, two.set_size:
            with pytest.raises(ValueError, match="read-only"):
                array[0] = 0


@pytest.mark.parametrize("model", ["weibull", "normal", "gamma", "shifted_exponential"])
def test_editing_what_a_batch_returns_changes_nothing(data, model):
    common = "shape" if model == "weibull" else None
    fit = ssr.fit(**{side: [x, x**2] for side, x in data.items()}, model=model, common=common)
    posterior = fit.posterior() if common else None

    def arrays():
        found = [fit.reliability, *fit.confidence_interval(n_resamples=99), *fit.stress.args]
        found += [value for side in fit.params.values() for value in side.values()]
        return found + ([posterior.mean] if posterior else [])

    before = copy.deepcopy(arrays())
    for array in arrays():
        array *= 3
    fit.samples.clear()
    assert np.array_equal(arrays(), before)
    assert list(fit.samples) == ["stress", "strength"]


@pytest.fixture
def threads():
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    with ThreadPoolExecutor(4) as pool:
        yield pool
    sys.setswitchinterval(usual)


def test_threads_leave_the_warning_filters_alone(data, threads):
    known = {"stress": stats.norm(), "strength": stats.norm(2)}
    fit, filters = ssr.fit(**data, model="weibull"), list(warnings.filters)
    calls = [
        lambda: ssr.reliability(**known),
        lambda: ssr.checks.goodness_of_fit(fit, n_resamples=19),
        lambda: ssr.checks.common_shape_test(**data, model="weibull", n_resamples=19),
        lambda: ssr.plan(
            **known, model="normal", budget=8, measuring_cost=1, ranking_cost=9, size=9
        ),
    ]
    assert list(threads.map(lambda call: call(), calls * 10)) == [call() for call in calls] * 10
    assert warnings.filters == filters


def test_an_integral_hides_only_its_own_threads_warnings(threads):
    inside, done = threading.Event(), threading.Event()

    class Noisy(stats.rv_continuous):
        def _pdf(self, x):
            inside.set()
            done.wait(10)
            warnings.warn("from the integral", RuntimeWarning, stacklevel=1)
            return np.ones_like(x)

        def _cdf(self, x):
            return x

    with pytest.warns(UserWarning) as seen:
        task = threads.submit(ssr.reliability, stress=stats.uniform(), strength=Noisy(a=0, b=1))
        inside.wait(10)
        warnings.warn("from the user", stacklevel=1)
        done.set()
        assert task.result() == pytest.approx(0.5)
    assert [str(each.message) for each in seen] == ["from the user"]


def test_threads_can_share_a_sequential_rule(threads):
    def coverages(apply):
        rule = ssr.sequential.PurelySequential(half_width=0.05, pilot=5)
        return list(apply(lambda r: rule.characteristics(r).coverage, np.linspace(0.99, 0.5, 24)))

    assert coverages(threads.map) == pytest.approx(coverages(map), abs=1e-12)
