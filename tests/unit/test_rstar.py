"""The modified likelihood root, against its formula written out and against exact bounds."""

import numpy as np
import pytest
from rstar_formula import modified_root, slopes
from scipy import optimize, special, stats

import ssr
from ssr.inference import rstar as likelihood_root
from ssr.inference.rstar import Canonical

LOADS = [212, 187, 240, 198, 265, 171, 226, 204]
PARTS = ssr.Sample.censored([291, 268, 312, 302, 247, 326, 330, 330], failed=[1] * 6 + [0] * 2)


def bound(fit, method=None):
    return fit.confidence_interval(method=method, alternative="greater").low


def written_out(x, y, failed, limit, r0):
    """Return r* at R = r0 for two normal samples. Without a limit, the test ended at a failure."""

    def laws(p):
        return stats.norm(p[0], np.exp(p[1])), stats.norm(p[2], np.exp(p[3]))

    def terms(p, side, values, exact):
        return np.where(exact, laws(p)[side].logpdf(values), laws(p)[side].logsf(values))

    def total(p):
        return terms(p, 0, x, True).sum() + terms(p, 1, y, failed).sum()

    def beta(p):
        return (p[2] - p[0]) / np.hypot(np.exp(p[1]), np.exp(p[3]))

    start = np.array([x.mean(), np.log(x.std()), y.mean(), np.log(y.std())])
    best = optimize.minimize(lambda p: -total(p), start, tol=1e-9).x
    tied = {"type": "eq", "fun": lambda p: beta(p) - stats.norm.ppf(r0)}
    held = optimize.minimize(lambda p: -total(p), best, constraints=tied, tol=1e-12).x

    def averaged(p, side, n, end):
        """Return the expectation, under the estimate, of the fitted score times the likelihood."""
        law = laws(best)[side]
        values = np.linspace(law.ppf(1e-9), end, 4001)
        middles = np.append((values[1:] + values[:-1]) / 2, end)
        weights, exact = np.append(np.diff(law.cdf(values)), law.sf(end)), middles < end
        scores = slopes(lambda q: terms(q, side, middles, exact), best, 1e-4)
        return n * scores @ (weights * terms(p, side, middles, exact))

    def phi(p):
        stress = averaged(p, 0, x.size, laws(best)[0].isf(1e-9))
        if limit is not None:
            return stress + averaged(p, 1, y.size, limit)
        rates = (terms(p, 1, y + 1e-4, failed) - terms(p, 1, y - 1e-4, failed)) / 2e-4
        return stress + np.array([0, 0, rates.sum(), rates @ (y - best[2])])

    return modified_root(total, phi, beta, best, held, step=1e-4)


@pytest.mark.parametrize("limit", [1.2, None], ids=["Type I", "Type II"])
def test_the_limits_are_where_the_formula_gives_the_normal_quantiles(data, limit):
    x, end = data["stress"], limit or data["strength"][5]
    # With fewer than ten failures before a limit, the correction would be used only to widen.
    parts = np.r_[data["strength"], 0.9 * data["strength"]] if limit else data["strength"]
    y, failed = np.minimum(parts, end), parts <= end
    fit = ssr.fit(stress=x, strength=ssr.Sample.censored(y, failed=failed), model="normal")
    assert fit.confidence_interval().method == ("rstar" if limit else "pivotal and rstar")
    interval = fit.confidence_interval(method="rstar")
    found = [written_out(x, y, failed, limit, r0) for r0 in interval]
    assert found == pytest.approx(stats.norm.ppf([0.975, 0.025]), abs=3e-3)


# Only where the estimates are sufficient do the two methods use the same information.
@pytest.mark.parametrize(
    ("model", "options", "design"),
    [
        ("weibull", {"shape": 2}, ssr.Design.simple(3)),
        ("weibull", {"shape": 2}, ssr.Design.records(3)),
        ("weibull", {"common": "shape"}, ssr.Design.records(8)),
        ("inverse_weibull", {"shape": 2}, ssr.Design.simple(3)),
        ("lognormal", {"common": "shape"}, ssr.Design.simple(6)),
        ("gamma", {"shape": 2}, ssr.Design.simple(3)),
    ],
)
def test_it_is_close_to_the_exact_interval_where_there_is_one(model, options, design):
    rng = np.random.default_rng(0)
    x, y = (design.draw(stats.weibull_min(2, scale=scale), rng=rng) for scale in (1, 2))
    fit = ssr.fit(stress=x, strength=y, model=model, **options)
    # Each limit of r* lies between the exact ones for 4% and for 6%.
    (low, high), outer, inner = (
        fit.confidence_interval(level, method, n_resamples=20_000)
        for level, method in [(0.9, "rstar"), (0.92, "pivotal"), (0.88, "pivotal")]
    )
    assert outer.low < low < inner.low < inner.high < high < outer.high


@pytest.mark.parametrize(
    "model", ["weibull", "normal", "gamma", "gompertz", ("gumbel", "gompertz")]
)
def test_units_swapping_and_batches_change_nothing(model):
    plain = ssr.fit(stress=LOADS, strength=PARTS, model=model).confidence_interval()
    mirror = model[::-1] if isinstance(model, tuple) else model
    swapped = ssr.fit(stress=PARTS, strength=LOADS, model=mirror).confidence_interval()
    assert swapped.failure_probability == pytest.approx(plain, abs=1e-5)
    units = np.array([[1e-50], [1], [1e50]])
    scaled = ssr.Sample.censored(units * PARTS.values, failed=PARTS.failed)
    batch = ssr.fit(stress=units * LOADS, strength=scaled, model=model).confidence_interval()
    assert np.transpose(batch) == pytest.approx(np.array([plain] * 3), abs=1e-5)


def test_each_sample_of_a_batch_is_treated_by_its_own_kind_of_censoring():
    y = np.array([247, 268, 291, 302, 312, 326, 334, 355])
    limits = np.array([[330] * 8, [312] * 8, [400, 260, 400, 400, 305, 400, 400, 340], [400] * 8])
    batch = ssr.Sample.censored(np.minimum(y, limits), failed=y <= limits)
    alone = [ssr.Sample.censored(np.minimum(y, row), failed=y <= row) for row in limits]
    lows = [bound(ssr.fit(stress=LOADS, strength=s, model="weibull"), "rstar") for s in alone]
    assert bound(ssr.fit(stress=LOADS, strength=batch, model="weibull")) == pytest.approx(lows)


def test_a_users_form_gets_the_bound_of_its_twin():
    form = ssr.ExponentialForm(lambda x, c: x**c)
    one, two = (ssr.fit(stress=LOADS, strength=PARTS, model=m) for m in (form, "weibull"))
    assert bound(one) == pytest.approx(bound(two), abs=1e-3)


def test_the_limits_widen_with_the_level():
    fit = ssr.fit(stress=LOADS, strength=PARTS, model="weibull")
    levels = 0.5, 0.52, 0.7, 0.95, 0.9999
    low, high = np.array([fit.confidence_interval(level) for level in levels]).T
    assert (np.diff(low) < 0).all()
    assert (np.diff(high) > 0).all()


def test_the_profile_finds_the_higher_of_two_peaks():
    # With a few values a side and a wide gap, either spread can be the one that is too small.
    x, y = np.array([-1.0, 0, 1]), 12 + np.array([-1.35, -0.45, 0.45, 1.35, 0]) * 1.3
    fit = ssr.fit(stress=x, strength=y, model="normal")
    beta = special.ndtri(fit.confidence_interval(0.999, "profile").low)
    sx, sy = np.meshgrid(*[np.geomspace(0.3, 30, 800)] * 2)
    gap = y.mean() - x.mean() - beta * np.hypot(sx, sy)
    value = -(gap**2) / (sx**2 / 3 + sy**2 / 5) / 2
    for v, s in (x, sx), (y, sy):
        value -= v.size * (np.log(s * np.sqrt(2 * np.pi)) + v.var() / s**2 / 2)
    assert 2 * (fit.log_likelihood - value.max()) == pytest.approx(
        stats.chi2.ppf(0.999, 1), abs=0.01
    )


def test_a_correction_that_cannot_be_computed_is_not_dropped(monkeypatch):
    fit = ssr.fit(stress=LOADS, strength=PARTS, model="weibull")
    monkeypatch.setattr(
        likelihood_root._Correction, "__call__", lambda self, rows, *_: np.nan * rows
    )
    with pytest.raises(ValueError, match="could not be computed"):
        bound(fit)


def test_the_penalty_leaves_a_shape_that_is_well_inside_its_range_alone(monkeypatch):
    fit = ssr.fit(stress=LOADS, strength=PARTS, model="gamma")
    penalised = bound(fit)
    monkeypatch.setattr("ssr.inference.rstar._PENALTY", 0.0)
    assert penalised == pytest.approx(bound(fit), abs=5e-4)


def test_each_of_several_censoring_limits_counts():
    values, failed = np.array([0.2, 0.3, 0.3, 0.3, 0.9, 1.5, 2.4, 3, 3, 3]), [1, 0, 0, 0] + [1] * 3
    sample = ssr.Sample.censored(values, failed=failed + [0] * 3)
    likelihood = ssr.fit(stress=1, strength=sample, model="exponential")._estimate.likelihood
    theta, (data,) = likelihood.maximize(), likelihood.sides
    (curve,), (family,) = likelihood.side_params(theta), likelihood.pair.families
    information = Canonical(family, curve, data).at(np.arange(1), curve)[1][1, 1, 0]
    # The information is the expected number of failures. A third of the limits are the early one.
    chances = -np.expm1(-4 / values.sum() * np.array([0.3, 3]))
    assert information == pytest.approx(10 * chances @ [1 / 3, 2 / 3], rel=1e-3)
