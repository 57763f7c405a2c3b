"""The table of models, schemes and intervals in "What each model offers"."""

import ast
import itertools

import numpy as np
import pytest
from scipy import stats

import ssr
from ssr.families import FAMILIES
from tools.offers import SCHEMES, read_table

pytestmark = pytest.mark.filterwarnings("ignore:.* resamples had no finite estimate")

GROUPS = {
    "likelihood": {"wald", "logit", "profile", "rstar"},
    "bootstrap": {"percentile", "basic", "studentized"},
}
METHODS = {"bayes", "binomial", "pivotal", "weibayes"}.union(*GROUPS.values())
REFUSAL = r"(not offered|has no posterior|cannot be paired|both sides)"
REMEDY = r"(Use|Choose|Fit a|It takes) "
# A Burr family has no scale, and has an estimate only for data of about its own form.
POPULATIONS = {
    "burr12": (stats.burr12(2, 3), stats.burr12(2, 1.5)),
    "burr3": (stats.burr(2, 1.5), stats.burr(2, 3)),
}
WEIBULLS = stats.weibull_min(2), stats.weibull_min(2, scale=1.4)
OWN = {
    "gompertz": ssr.ExponentialForm(lambda x, c: np.expm1(x**c)),
    "burr3": ssr.InverseExponentialForm(lambda x, c: np.log1p(x**-c)),
}


TABLE = {key: cells for key, (_, cells) in read_table().items()}


def typical(law, scheme):
    """Return a sample with no randomness, whose values lie where the scheme expects them."""
    shares = (np.arange(18) + 0.5) / 18
    if scheme == "records":
        return ssr.Sample.records(law.isf(np.exp(-np.arange(0.5, 8))))
    if scheme == "ranked":
        rank = np.tile([1, 2, 3], 6)
        values = law.ppf(stats.beta.ppf(shares, rank, 4 - rank))
        return ssr.Sample.ranked(values, rank=rank, set_size=3)
    if scheme == "interval":
        ends = np.r_[-np.inf, law.ppf([0.2, 0.4, 0.6, 0.8]), np.inf]
        return ssr.Sample.intervals(low=ends[:-1], high=ends[1:], count=[4] * 5)
    limit = law.ppf(0.8) if scheme == "censored" else np.inf
    return ssr.Sample.censored(np.minimum(law.ppf(shares), limit), failed=law.ppf(shares) < limit)


def fitted(model, option, schemes, like=None):
    name, _, value = option.partition("=")
    x, y = map(typical, POPULATIONS.get(like or model, WEIBULLS), schemes)
    options = {name: ast.literal_eval(value)} if option else {}
    return ssr.fit(stress=x, strength=y, model=model, **options, ranking="perfect")


def offered(cell):
    """Return the methods that a cell offers, counting a posterior as one."""
    if cell == "estimate only":
        return set()
    return set().union(*(GROUPS.get(word, {word}) for word in cell.split()))


def check(fit, expected):
    assert 0 < fit.reliability < 1
    for method in [*sorted(METHODS), "posterior"]:

        def ask(method=method):
            if method == "posterior":
                return fit.posterior(ssr.GammaPrior(shape=(1, 0))).credible_interval(0.9)
            return fit.confidence_interval(0.9, method, n_resamples=99)

        if method in expected:
            low, high = ask()
            assert 0 <= low < fit.reliability < high <= 1, method
        else:
            with pytest.raises(ValueError, match=f"{REFUSAL}.*{REMEDY}"):
                ask()


def test_the_table_has_every_model():
    assert {model for model, _ in TABLE} == {*FAMILIES, "shifted_exponential", "nonparametric"}


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(("model", "option"), TABLE)
def test_a_cell_offers_what_it_says_and_refuses_the_rest(model, option, scheme):
    cell = TABLE[model, option][scheme]
    if cell == "–":
        with pytest.raises(ValueError, match=f"not offered for {scheme} data.*{REMEDY}"):
            fitted(model, option, [scheme] * 2)
        return
    fit = fitted(model, option, [scheme] * 2)
    check(fit, offered(cell))
    if offered(cell):
        assert fit._estimate.defaults[0] == cell.split()[0]


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("fixed", [True, False], ids=["fixed", "distribution"])
@pytest.mark.parametrize("model", ["weibull", "gamma", "gompertz", "power"])
def test_a_known_side_gets_what_the_cell_offers(model, fixed, scheme):
    cell, stress = TABLE[model, ""][scheme], 0.6 if fixed else WEIBULLS[0]
    if cell not in ("–", "estimate only"):
        fit = ssr.fit(
            stress=stress,
            strength=typical(WEIBULLS[1], scheme),
            model=model,
            n_loads=2,
            ranking="perfect",
        )
        check(fit, offered(cell) - {"posterior"})
        exact = model == "power" or (fixed and model == "weibull")
        expected = cell.split()[0] if exact else "rstar"
        assert fit.confidence_interval(0.9, n_resamples=99).method == expected


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("option", ['common="shape"', "shape=2"])
@pytest.mark.parametrize("like", OWN)
def test_a_form_of_your_own_is_offered_as_its_kin_are(like, option, scheme):
    check(fitted(OWN[like], option, [scheme] * 2, like), offered(TABLE[like, option][scheme]))


@pytest.mark.parametrize("schemes", list(itertools.combinations(SCHEMES, 2)), ids="-".join)
def test_two_schemes_get_what_both_cells_offer(schemes):
    key = "weibull", 'common="shape"'
    one, two = (offered(TABLE[key][scheme]) for scheme in schemes)
    check(fitted(*key, schemes), one & two)


# Every family meets a regular one and the irregular one.
PAIRS = [pair for pair in itertools.combinations(FAMILIES, 2) if {"weibull", "power"} & set(pair)]


@pytest.mark.parametrize("pair", PAIRS, ids="-".join)
def test_two_families_get_what_both_cells_offer(pair):
    if "power" in pair and {"gompertz", "burr12", "burr3", "generalized_exponential"} & set(pair):
        with pytest.raises(ValueError, match=f"{REFUSAL}.*{REMEDY}"):
            fitted(pair, "", ["simple"] * 2)
        return
    one, two = (offered(TABLE[model, ""]["simple"]) for model in pair)
    check(fitted(pair, "", ["simple"] * 2), one & two - {"posterior"})


@pytest.mark.parametrize("model", ["shifted_exponential", "nonparametric"])
def test_two_models_must_serve_both_sides(model):
    with pytest.raises(ValueError, match="must serve both sides"):
        fitted((model, "weibull"), "", ["simple"] * 2)


@pytest.mark.parametrize("scheme", SCHEMES[1:])
def test_a_sequential_rule_takes_simple_samples_only(scheme):
    rule, jute = ssr.sequential.TwoStage(half_width=0.15, pilot=5), ssr.datasets.jute()
    assert rule.run(**{side: ssr.Sample(v) for side, v in jute.items()}) == rule.run(**jute)
    with pytest.raises(ValueError, match=f"not offered for {scheme} data.*{REMEDY}"):
        rule.run(stress=jute["stress"], strength=typical(WEIBULLS[1], scheme))
