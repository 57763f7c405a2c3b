"""Data and arguments that `fit` must refuse, and say why."""

import math

import numpy as np
import pandas as pd
import pytest

import ssr


@pytest.mark.parametrize("side", ["stress", "strength"])
@pytest.mark.parametrize("model", ["exponential", "weibull", "inverse_weibull", "gompertz"])
@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([], " is empty"),
        ([1, np.nan], r"\[1\] .*missing"),
        ([1, None], r"\[1\] .*missing"),
        ([1, -np.inf], r"\[1\] .*finite"),
        ([1, 0], r"\[1\] is 0.*positive"),
        ([[1, 2], [3, -4]], r"\[1, 1\] is -4.*positive"),
        ([1, "2"], r"\[1\] .*not a number"),
        ([[1], [2]], " is a column"),
    ],
)
def test_bad_values(data, side, model, values, message):
    with pytest.raises(ValueError, match=side + message):
        ssr.fit(**data | {side: values}, model=model)


@pytest.mark.parametrize("side", ["stress", "strength"])
@pytest.mark.parametrize("model", ["weibull", "inverse_weibull", "burr12", "gompertz"])
@pytest.mark.parametrize(
    "values", [[5, 5, 5, 5], [0.1] * 7, [3e200], ssr.Sample.censored([1, 2, 2], failed=[0, 1, 1])]
)
def test_no_spread_and_its_own_shape(data, side, model, values):
    with pytest.raises(ValueError, match=f"{side} has no spread"):
        ssr.fit(**data | {side: values}, model=model)


@pytest.mark.parametrize("model", ["normal", "weibull", "burr3"])
def test_no_failure(data, model):
    with pytest.raises(ValueError, match="strength has no failure"):
        ssr.fit(**data | {"strength": ssr.Sample.censored([1, 2], failed=[0, 0])}, model=model)


@pytest.mark.parametrize(
    ("model", "values"), [("gompertz", [0.1, 0.4, 1, 2.5, 6, 95]), ("burr12", [310, 335, 342, 388])]
)
def test_a_shape_that_runs_away(model, values):
    with pytest.raises(ValueError, match="no maximum at a finite, positive shape"):
        ssr.fit(stress=values, strength=values, model=model, common="shape")


def test_one_bad_sample_in_a_batch_is_counted_and_spares_the_rest():
    with pytest.warns(ssr.ReliabilityWarning, match="1 of 3 samples .* no spread"):
        fit = ssr.fit(stress=[[1, 2], [2, 2], [1, 3]], strength=[2, 5], model="weibull")
    for values in (
        fit.reliability,
        *fit.confidence_interval(),
        *fit.confidence_interval(method="profile"),
    ):
        assert list(np.isnan(values)) == [False, True, False]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "Weibul"}, "not known. Choose from 'exponential', 'weibull'"),
        ({"model": lambda x, c: x}, "ssr.ExponentialForm"),
        ({"common": "scale"}, "Use 'shape' or None"),
        ({"shape": 0}, "shape must be"),
        ({"model": "exponential", "shape": 2}, "no shape to set"),
        ({"model": ("weibull", "burr3"), "common": "shape"}, "different families"),
        ({"model": ssr.ExponentialForm(lambda x, c: x**-c)}, "must rise.*InverseExponentialForm"),
        ({"model": ssr.InverseExponentialForm(lambda x, c: x**c), "shape": 1}, "must fall"),
        ({"model": ssr.ExponentialForm(lambda x, c: math.pow(x, c))}, "NumPy's functions"),
        ({"stress": np.ones((2, 3)), "strength": np.ones((4, 3))}, "same number of samples"),
    ],
)
def test_bad_arguments(data, options, message):
    with pytest.raises(ValueError, match=message):
        ssr.fit(**{**data, "model": "weibull", **options})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ssr.Sample.censored([1, 2], failed=[1]), "one flag for each"),
        (lambda: ssr.Sample.censored([1, 2], failed=[1, 2]), r"failed\[1\] is 2"),
        (lambda: ssr.Sample.censored([1, 2], failed=[True, None]), r"failed\[1\]"),
        (lambda: ssr.Sample.censored([1, 2], failed=["yes", "no"]), r"failed\[0\]"),
        (lambda: ssr.Sample.ranked([1, 2], rank=[1, 3], set_size=2), r"rank\[1\] is 3"),
        (lambda: ssr.Sample.ranked([1, 2], rank=[0, 1], set_size=2), r"rank\[0\] is 0"),
        (lambda: ssr.Sample.ranked([1, 2], rank=[1], set_size=2), "there are 2 values"),
        (lambda: ssr.Sample.records([1, 3, 3]), r"values\[2\] is 3"),
        (lambda: ssr.Design.simple(0), "n must be"),
        (lambda: ssr.Design.simple(3).draw("weibull"), "SciPy distribution"),
        (lambda: ssr.ExponentialForm("x**c"), "function of x and c"),
        (lambda: ssr.GammaPrior(stress=(1, -1)), "not a gamma prior"),
    ],
)
def test_bad_declarations(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_a_sample_is_a_copy():
    values = np.array([1.0, 2.0])
    sample = ssr.Sample(values)
    values[0] = 9
    assert list(sample.values) == [1, 2]


@pytest.mark.parametrize(
    "use",
    [
        lambda frame: ssr.fit(stress=frame, strength=[7, 8, 9], model="exponential"),
        lambda frame: ssr.fit(stress=[7, 8, 9], strength=frame, model="nonparametric"),
        ssr.Sample,
        lambda frame: ssr.Sample.censored(frame, failed=[1, 0]),
    ],
)
def test_a_whole_data_frame_is_not_taken_for_a_stack(use):
    frame = pd.DataFrame({"load": np.arange(1, 9), "part": np.arange(11, 19)})
    with pytest.raises(ValueError, match="to_numpy"):
        use(frame)
    use(frame.to_numpy())


@pytest.mark.parametrize("unit", [1e-170, 1e-155, 1e152, 1e160, 1e307])
@pytest.mark.parametrize("model", ["normal", "gumbel"])
def test_a_spread_whose_square_cannot_be_held_is_named(data, model, unit):
    with pytest.raises(ValueError, match=r"values of stress span.*floating point.*Change the unit"):
        ssr.fit(**{side: unit * values for side, values in data.items()}, model=model)


@pytest.mark.parametrize("unit", [1e-149, 1e149])
def test_a_spread_just_inside_those_limits_changes_nothing(data, unit):
    plain = ssr.fit(**data, model="gumbel")
    scaled = plain.refit(**{side: unit * values for side, values in data.items()})
    for method in "pivotal", "rstar":
        one, two = (fit.confidence_interval(method=method) for fit in (plain, scaled))
        assert one == pytest.approx(two, abs=1e-5)


@pytest.mark.parametrize("common", [None, "shape"])
@pytest.mark.parametrize("g", [lambda x, c: np.log1p(x / c), lambda x, c: np.log(1 + x / c)])
def test_a_plateau_is_no_maximum_in_any_unit_and_a_peak_is_one_in_all(g, common):
    options = {"model": ssr.ExponentialForm(g), "common": common}
    odds = 1 / np.linspace(0.02, 0.98, 40) - 1
    heavy, found = {"stress": np.sqrt(1 + odds) - 1, "strength": odds}, []
    for unit in 10.0 ** np.arange(-3, 4):
        with pytest.raises(ValueError, match="no maximum at a finite, positive shape"):
            ssr.fit(**{side: unit * v for side, v in ssr.datasets.jute().items()}, **options)
        found.append(
            ssr.fit(**{side: unit * v for side, v in heavy.items()}, **options).reliability
        )
    assert np.ptp(found) < 1e-5
