"""The exact laws, against closed forms, other integrators and direct simulation."""

import itertools

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, special, stats

import ssr
from ssr.sequential import (
    Calibrated,
    PurelySequential,
    TwoStage,
    _two_stage,
    fixed_coverage,
    optimal_size,
    smallest_pilot,
)

Z = stats.norm.ppf(0.975)
PAPER_RULES = [TwoStage, PurelySequential]


def width(r, n_star):
    return Z * r * (1 - r) * np.sqrt(2 / n_star)


def test_fixed_coverage_is_an_f_probability():
    for r, n, d in [(0.3, 7, 0.1), (0.9, 40, 0.02), (0.05, 3, 0.2), (0.97, 1, 0.1)]:
        f, odds = stats.f(2 * n, 2 * n), r / (1 - r)
        high = f.cdf((r + d) / (1 - r - d) / odds) if r + d < 1 else 1
        low = f.cdf((r - d) / (1 - r + d) / odds)
        assert fixed_coverage(r, n=n, half_width=d) == pytest.approx(high - low, abs=1e-12)


def test_fixed_size_matches_table_1():
    for row in ssr.datasets.published("sequential_fixed_coverage").itertuples():
        d = width(2 / 3, row.n_star)
        assert optimal_size(2 / 3, half_width=d) == pytest.approx(row.n_star)
        assert 0 <= fixed_coverage(2 / 3, n=row.n_star, half_width=d) - float(row.value) < 1e-4


def test_two_stage_mean_size_matches_table_4():
    table = ssr.datasets.published("sequential_characteristics")
    for row in table.query("table == 4 and quantity == 'mean_n' and m == 10").itertuples():
        exact = TwoStage(half_width=width(0.75, row.n_star), pilot=10).characteristics(0.75)
        assert exact.mean_n == pytest.approx(float(row.value), abs=5e-5)


def by_hyperbolic_series(rule, r):
    """The purely sequential law from the closed form of q, which needs many digits."""
    sizes = range(rule.pilot, 1000)
    edges = {n: special.logit(rule.boundary(n)) for n in sizes}
    first = min(n for n in sizes if np.isfinite(edges[n]))
    last = min(n for n in sizes if edges[n] == 0)
    centre, d = special.logit(r), rule.half_width
    window = special.logit(np.clip([r - d, r + d], 0, 1))
    nodes, weights = special.roots_legendre(20)
    terms, pmf, totals = {0: mp.mpf(1)}, np.zeros(last - rule.pilot + 1), np.zeros(3)

    def q(n, x):
        outer = edges[n - 1] if n > first else np.inf
        inside = sum(a * mp.cosh(j * mp.mpf(min(x, outer))) for j, a in terms.items())
        return float(inside) * np.exp(-(n - 1) * max(x - outer, 0))

    with mp.workdps(80):
        for n in range(first, last + 1):
            cuts = np.abs([*window, edges.get(n - 1, 0), *np.arange(0, 25, 1.0)])
            cuts = np.unique(np.clip(cuts, edges[n], 25))
            x = (cuts[:-1, None] + np.diff(cuts)[:, None] * (nodes + 1) / 2).ravel()
            w = (np.diff(cuts)[:, None] * weights / 2).ravel()
            outer = edges[n - 1] if n > first else 0
            at_outer = q(n, outer) if n > first else 1
            rate = (n - 1) * (n > first)
            w *= [q(n, v) if v < outer else at_outer * np.exp(-rate * (v - outer)) for v in x]
            for u in (x, -x):
                share = special.expit(u - centre)
                mass = w * stats.beta.pdf(share, n, n) * share * (1 - share)
                miss = special.expit(u) - r
                pmf[n - rule.pilot] += mass.sum()
                totals += [mass @ (abs(miss) <= d), mass @ miss, mass @ miss**2]
            c = mp.mpf(edges[n])
            terms = {j: a * n**2 / (n**2 - j**2) for j, a in terms.items()}
            new = sum(a * (n * mp.cosh(j * c) + j * mp.sinh(j * c)) for j, a in terms.items())
            terms[n] = -new * mp.exp(-n * c) / n
    return pmf, totals


@pytest.mark.parametrize(
    ("kind", "d", "m", "r"),
    [
        (PurelySequential, 0.1377, 5, 2 / 3),
        (PurelySequential, 0.1, 2, 0.85),
        (PurelySequential, 0.1, 3, 0.02),
        (PurelySequential, 0.3, 2, 0.5),
        (PurelySequential, Z / np.sqrt(8 * 12.000001), 4, 0.4),
        (Calibrated, 0.12, 2, 0.8),
    ],
)
def test_sequential_law_matches_its_closed_form(kind, d, m, r):
    rule = kind(half_width=d, pilot=m)
    pmf, (coverage, bias, mse) = by_hyperbolic_series(rule, r)
    exact = rule.characteristics(r)
    assert np.pad(exact.pmf, (0, pmf.size - exact.pmf.size)) == pytest.approx(pmf, abs=1e-8)
    assert exact.coverage == pytest.approx(coverage, abs=1e-8)
    assert exact.mean_estimate == pytest.approx(r + bias, abs=1e-7)
    assert exact.mse == pytest.approx(mse, abs=1e-7)


def by_nested_quadrature(rule, r):
    """Two-stage coverage and mean from B(N) = W B(m) + (1 - W) B', by adaptive quadrature."""
    m, d, centre = rule.pilot, rule.half_width, special.logit(r)

    def share(estimate):
        return special.expit(special.logit(np.clip(estimate, 0, 1)) - centre)

    def estimate(b):
        return special.expit(centre + special.logit(b))

    low, high = share(r - d), share(r + d)
    edges = rule.boundary(np.arange(m, np.ceil((Z / d) ** 2 / 8) + 1))
    cuts = np.unique([0, low, high, 1, *share(edges), *share(1 - edges)])
    grid = (np.arange(20_000) + 0.5) / 20_000
    total = np.zeros(2)

    def at_pilot(b):
        return stats.beta.pdf(b, m, m) * np.array([low <= b <= high, estimate(b)])

    def after(k):
        w = stats.beta.ppf(grid, 2 * m, 2 * k)
        x1, w1 = special.roots_sh_jacobi(40, 2 * (m + k) - 1, 2 * m)
        x2, w2 = special.roots_sh_jacobi(40, 2 * k - 1, k)

        def integrand(b):
            ends = np.clip((np.array([[low], [high]]) - w * b) / (1 - w), 0, 1)
            covered = np.diff(special.betainc(k, k, ends).mean(1))[0]
            mean = w1 @ estimate(x1[:, None] * b + (1 - x1[:, None]) * x2) @ w2
            return stats.beta.pdf(b, m, m) * np.array([covered, mean / w1.sum() / w2.sum()])

        return integrand

    for start, end in itertools.pairwise(cuts):
        k = int(np.ceil(optimal_size(estimate((start + end) / 2), half_width=d))) - m
        integrand = after(k) if k > 0 else at_pilot
        total += integrate.quad_vec(integrand, start, end, epsabs=1e-7, quadrature="gk15")[0]
    return total


@pytest.mark.parametrize(("d", "m", "r"), [(0.2, 2, 0.7), (0.25, 3, 0.93), (0.1, 46, 0.42)])
def test_two_stage_law_matches_nested_quadrature(d, m, r):
    rule = TwoStage(half_width=d, pilot=m)
    exact = rule.characteristics(r)
    expected = by_nested_quadrature(rule, r)
    assert [exact.coverage, exact.mean_estimate] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("d", "m", "r"), [(0.03, 2, 0.8), (0.02, 900, 0.66), (0.02, 1150, 0.52)])
def test_skipping_sizes_does_not_move_the_two_stage_law(d, m, r, monkeypatch):
    quick = TwoStage(half_width=d, pilot=m).characteristics(r)
    monkeypatch.setattr(_two_stage, "_TOLERANCE", -1)
    full = TwoStage(half_width=d, pilot=m).characteristics(r)
    assert quick.coverage == pytest.approx(full.coverage, abs=1e-7)
    assert quick.mean_estimate == pytest.approx(full.mean_estimate, abs=1e-7)


def simulate_from_the_definition(rule, r, size):
    """Apply the rule as it is stated to raw exponential measurements."""
    z = getattr(rule, "critical_value", stats.norm.ppf((1 + rule.confidence_level) / 2))
    pull, d, m = getattr(rule, "shrinkage", 0), rule.half_width, rule.pilot
    n = np.arange(1, max(m, int((z / d) ** 2 / 8) + 1) + 1)
    x, y = np.random.default_rng(0).exponential(size=(2, size, n.size)).cumsum(2)
    estimate = r * y / ((1 - r) * x + r * y)
    seen = estimate[:, [m - 1]] if isinstance(rule, TwoStage) else estimate
    seen = (n * seen + pull) / (n + 2 * pull)
    stop = ((n >= m) & (n >= 2 * (z * seen * (1 - seen) / d) ** 2)).argmax(1)
    return n[stop], estimate[np.arange(size), stop]


def assert_within_four_standard_errors(exact, n, estimate, r, d):
    for value, draws in [
        (exact.mean_n, n),
        (exact.mean_estimate, estimate),
        (exact.mse, (estimate - r) ** 2),
    ]:
        assert abs(value - draws.mean()) <= 4 * stats.sem(draws) + 1e-4 * value
    hits = int(np.sum(abs(estimate - r) <= d))
    assert stats.binomtest(hits, n.size, exact.coverage).pvalue > 2 * stats.norm.sf(4)


@pytest.mark.parametrize("kind", [*PAPER_RULES, Calibrated])
@pytest.mark.parametrize(
    ("d", "m", "level", "r"),
    [(0.1377, 5, 0.95, 2 / 3), (0.1, 2, 0.9, 0.15), (0.2, 3, 0.99, 0.5), (0.1, 5, 0.95, 0.96)],
)
def test_exact_law_matches_the_rule_as_stated(kind, d, m, level, r):
    rule = kind(half_width=d, pilot=m, confidence_level=level)
    n, estimate = simulate_from_the_definition(rule, r, 100_000)
    assert_within_four_standard_errors(rule.characteristics(r), n, estimate, r, d)


@pytest.mark.parametrize("kind", PAPER_RULES)
@pytest.mark.parametrize(("r", "m", "n_star"), [(0.875, 20, 20), (0.5, 5, 200), (0.95, 10, 1000)])
def test_exact_law_matches_simulate(kind, r, m, n_star):
    rule = kind(half_width=width(r, n_star), pilot=m)
    runs = rule.simulate(r, size=40_000, rng=0)
    assert_within_four_standard_errors(
        rule.characteristics(r), runs.n, runs.estimate, r, rule.half_width
    )


@pytest.mark.parametrize("kind", PAPER_RULES)
def test_no_probability_is_lost_and_the_law_is_symmetric(kind):
    rng = np.random.default_rng(0)
    for _ in range(20):
        rule = kind(half_width=np.exp(rng.uniform(-3.5, -0.7)), pilot=int(rng.integers(2, 30)))
        r = special.expit(rng.normal(0, 3))
        # `characteristics` rescales the pmf, so look at it before that.
        assert rule._evaluate(r)[0].sum() == pytest.approx(1, abs=1e-8)
        one, other = rule.characteristics(r), rule.characteristics(1 - r)
        assert one.mean_estimate == pytest.approx(1 - other.mean_estimate)
        assert (one.coverage, one.mean_n) == pytest.approx((other.coverage, other.mean_n))


@pytest.mark.parametrize("kind", PAPER_RULES)
@pytest.mark.parametrize("r", [5e-324, 1e-300, 1e-12, 1 - 1e-12, 1 - 2**-53])
def test_extreme_reliabilities_stop_at_the_pilot(kind, r):
    exact = kind(half_width=0.05, pilot=3).characteristics(r)
    assert (exact.mean_n, exact.coverage, exact.mean_estimate) == pytest.approx((3, 1, r))


@pytest.mark.parametrize("kind", PAPER_RULES)
@pytest.mark.parametrize("m", [6, 40, 20_000])
def test_a_large_pilot_is_a_fixed_sample(kind, m):
    exact = kind(half_width=0.3, pilot=m).characteristics(0.8)
    low, high = stats.beta(m, m).interval(1 - 1e-12)
    mean = stats.beta(m, m).expect(lambda b: b / (0.25 + 0.75 * b), lb=low, ub=high)
    assert list(exact.n) == [m]
    assert exact.coverage == pytest.approx(fixed_coverage(0.8, n=m, half_width=0.3))
    assert exact.mean_estimate == pytest.approx(mean, abs=1e-8)


def test_the_answer_does_not_depend_on_earlier_questions():
    used = PurelySequential(half_width=0.04, pilot=5)
    for r in (0.999, 0.9, 0.5, 0.8):
        new = PurelySequential(half_width=0.04, pilot=5)
        assert used.characteristics(r).pmf == pytest.approx(new.characteristics(r).pmf, abs=1e-13)


def test_a_narrow_interval_is_computed_where_the_rule_ends_early():
    rule = PurelySequential(half_width=width(0.999, 100), pilot=10)
    runs = rule.simulate(0.999, size=40_000, rng=0)
    assert_within_four_standard_errors(
        rule.characteristics(0.999), runs.n, runs.estimate, 0.999, rule.half_width
    )


@pytest.mark.parametrize(("r", "d"), [(2 / 3, 0.1377), (0.5, 0.2), (0.9, 0.04), (0.999, 0.1)])
def test_smallest_pilot_matches_a_full_scan(r, d):
    pilot = smallest_pilot(r, half_width=d)
    coverage = [
        TwoStage(half_width=d, pilot=m).characteristics(r).coverage for m in range(2, pilot + 1)
    ]
    assert coverage[-1] >= 0.95 > max(coverage[:-1], default=0)
