"""Values that are not independent: batches, and the test of their order."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import ssr

SIZES = np.array([7, 3, 6, 1, 5])
BATCH = np.repeat(np.arange(5), SIZES)


def drawn(batch, share, runs, seed):
    rng = np.random.default_rng(seed)
    offsets, own = rng.normal(size=(runs, batch.max() + 1)), rng.normal(size=(runs, batch.size))
    return np.sqrt(share) * offsets[:, batch] + np.sqrt(1 - share) * own


VALUES = 100 + 8 * drawn(BATCH, 0.6, 1, 1)[0]
PARTS = ssr.Sample.batched(VALUES, batch=BATCH)


def low(draws=None, model="normal", **data):
    fit = ssr.fit(**data, model=model)
    return fit.confidence_interval(alternative="greater", n_resamples=draws).low


def test_with_no_scatter_within_batches_only_their_means_count():
    means = np.array([96.0, 104.0, 99.0, 110.0, 101.0])
    parts = ssr.Sample.batched(means[BATCH] + 1e-9 * VALUES, batch=BATCH)
    factor = stats.nct.ppf(0.95, 4, np.sqrt(5) * stats.norm.ppf(0.9)) / np.sqrt(5)
    found = ssr.tolerance_bound(strength=parts, model="normal", reliability=0.9)
    assert (means.mean() - found) / means.std(ddof=1) == pytest.approx(factor, rel=0.015)


def test_the_bound_is_the_quantile_of_the_pivot_drawn_by_hand():
    groups, rng, count = pd.Series(VALUES).groupby(BATCH), np.random.default_rng(2), 400_000
    b = 4 * groups.mean().var() / rng.chisquare(4, count)
    w = np.sum((VALUES - groups.transform("mean")) ** 2) / rng.chisquare(BATCH.size - 5, count)
    mu = groups.mean().mean() - rng.normal(size=count) * np.sqrt(b / 5)
    pivots = stats.norm.cdf((mu - 70) / np.hypot(np.sqrt(b + (1 - np.mean(1 / SIZES)) * w), 5))
    bound = low(100_000, stress=stats.norm(70, 5), strength=PARTS)
    assert np.mean(pivots < bound) == pytest.approx(0.05, abs=4 * np.sqrt(0.0475 / 80_000))


def test_the_log_likelihood_is_that_of_a_multivariate_normal():
    fit = ssr.fit(stress=70, strength=PARTS, model="normal")
    mean, spread = fit.params["strength"].values()
    own = np.sum((VALUES - pd.Series(VALUES).groupby(BATCH).transform("mean")) ** 2) / 17
    covariance = (spread**2 - own) * np.equal.outer(BATCH, BATCH) + own * np.eye(BATCH.size)
    expected = stats.multivariate_normal(np.full(BATCH.size, mean), covariance).logpdf(VALUES)
    assert fit.log_likelihood == pytest.approx(expected)


@pytest.mark.parametrize("sizes", [(10, 10, 10), (2, 2, 5, 9, 12)])
def test_the_bound_keeps_its_level_where_pooling_does_not(sizes):
    batch, runs, load = np.repeat(np.arange(len(sizes)), sizes), 1000, stats.norm.ppf(0.01)
    values = drawn(batch, 0.7, runs, 3)
    found = low(1999, stress=load, strength=ssr.Sample.batched(values, batch=batch))
    assert np.mean(found > 0.99) < 0.05 + 3 * np.sqrt(0.0475 / runs)
    assert np.mean(low(stress=load, strength=values) > 0.99) > 0.15


def test_labels_order_units_and_logarithms_change_nothing():
    order = np.random.default_rng(4).permutation(BATCH.size)
    shuffled = ssr.Sample.batched(VALUES[order], batch=np.array(list("VWXYZ"))[BATCH[order]])
    powers = ssr.Sample.batched(np.exp(VALUES / 50), batch=BATCH)
    expected = pytest.approx(low(stress=70, strength=PARTS))
    assert low(stress=70, strength=shuffled) == expected
    assert low(stress=np.exp(70 / 50), strength=powers, model="lognormal") == expected


def test_swapping_the_sides_gives_the_complement():
    loads = np.random.default_rng(5).normal(85, 6, 12)
    one = ssr.fit(stress=loads, strength=PARTS, model="normal")
    other = ssr.fit(stress=PARTS, strength=loads, model="normal")
    assert one.reliability == pytest.approx(other.failure_probability)
    # The two fits draw different pivots, so their limits differ by about 0.001 in this many draws.
    first, second = (fit.confidence_interval(n_resamples=400_000) for fit in (one, other))
    assert tuple(first) == pytest.approx(second.failure_probability, abs=0.005)


def test_a_stack_gives_each_sample_its_own_bound():
    values = 100 + 8 * drawn(BATCH, 0.5, 3, 6)
    alone = [low(stress=70, strength=ssr.Sample.batched(row, batch=BATCH)) for row in values]
    assert low(stress=70, strength=ssr.Sample.batched(values, batch=BATCH)) == pytest.approx(alone)


def test_labels_cannot_invent_batches():
    values = [1.0, 2.0, 4.0, 3.0]
    assert list(ssr.Sample.batched(values, batch=["A", "a ", "B", " b"]).batch) == [0, 0, 1, 1]
    with pytest.raises(ValueError, match="share a batch"):
        ssr.Sample.batched(values, batch=list("ABCD"))


@pytest.mark.parametrize("label", ["B mean", "Average B", "B Total", "?", "n/a"])
def test_the_reader_stops_at_a_label_that_is_no_batch(label):
    file = io.StringIO(f"lot,strength\nA,291\nA,304\nB,322\nB,335\n{label},328.5\nC,287\nC,299")
    with pytest.raises(ValueError, match="Row 6 of 'lot'"):
        ssr.read(file, strength="strength", batch="lot")


@pytest.mark.parametrize("model", ["weibull", "nonparametric", "shifted_exponential"])
def test_other_models_refuse_with_a_remedy(model):
    with pytest.raises(ValueError, match="Use 'normal', 'lognormal' or 'cautious'"):
        ssr.fit(stress=[60, 70, 75], strength=PARTS, model=model)
    with pytest.raises(ValueError, match="Use 'normal', 'lognormal' or 'cautious'"):
        ssr.tolerance_bound(strength=PARTS, model=model, reliability=0.5)


@pytest.mark.parametrize(
    ("batch", "cause"),
    [
        (["A"] * 4, "from one batch"),
        (["A", "B"], "2 labels, but there are 4 values"),
        (["A", None, "B", "B"], r"batch\[1\] is missing"),
        ([1, 1, 2, np.nan], r"batch\[3\] is missing"),
    ],
)
def test_bad_labels_are_refused(batch, cause):
    with pytest.raises(ValueError, match=cause):
        ssr.Sample.batched([1.0, 2.0, 4.0, 3.0], batch=batch)


def table(name, labels=BATCH, values=VALUES):
    rows = "".join(f"L{label},{value}\n" for label, value in zip(labels, values, strict=True))
    return io.StringIO(f"{name},strength\n{rows}")


def test_the_reader_takes_a_column_of_batches():
    parts = ssr.read(table("Lot"), strength="strength", batch="lot")["strength"]
    np.testing.assert_array_equal(parts.values, VALUES)
    np.testing.assert_array_equal(parts.batch, BATCH)


@pytest.mark.parametrize("name", ["Batch", "Lot no.", "heat", "LotNumber"])
def test_an_unused_column_of_batches_stops_the_reader(name):
    with pytest.raises(ValueError, match="batch="):
        ssr.read(table(name), strength="strength")


@pytest.mark.parametrize("n", [12, 100])
def test_the_test_of_order_keeps_its_level(n):
    series = np.random.default_rng(8).exponential(size=(2000, n))
    rejected = np.mean([ssr.checks.independence_test(row).pvalue < 0.05 for row in series])
    assert rejected < 0.05 + 3 * np.sqrt(0.0475 / 2000)
    assert n < 100 or rejected > 0.05 - 3 * np.sqrt(0.0475 / 2000)


def test_the_test_of_order_finds_the_correlation_of_a_record():
    record = signal.lfilter([1], [1, -0.6], np.random.default_rng(9).normal(size=5000))
    test = ssr.checks.independence_test(np.exp(record))
    assert test.statistic == pytest.approx(stats.spearmanr(record[1:], record[:-1])[0], abs=1e-3)
    assert test.pvalue < 1e-10


@pytest.mark.parametrize(
    ("values", "cause"),
    [(range(9), "sorted"), (range(9, 0, -1), "sorted"), ([2, 1, 3], "at least")],
)
def test_the_test_of_order_says_when_it_cannot_run(values, cause):
    with pytest.raises(ValueError, match=cause):
        ssr.checks.independence_test(list(values))
