"""pandas objects that describe the same units, in orders that their labels show to differ."""

import numpy as np
import pandas as pd
import pytest

import ssr

TABLE = pd.DataFrame(
    {
        "load": [212, 187, 240, 198, 265, 171],
        "strength": [291, 234, 268, 312, 355, 302],
        "top": [400, 410, 420, 430, 440, 450],
        "failed": [1, 0, 1, 1, 0, 1],
        "n": [1, 2, 3, 1, 2, 2],
    }
)
CALLS = {
    "count": lambda v, d: ssr.Sample(v, count=d.n),
    "failed": lambda v, d: ssr.Sample.censored(v, failed=d.failed),
    "censored count": lambda v, d: ssr.Sample.censored(v, failed=[1] * 6, count=d.n),
    "high": lambda v, d: ssr.Sample.intervals(low=v, high=d.top),
    "interval count": lambda v, d: ssr.Sample.intervals(low=v, high=v + 1, count=d.n),
    "rank": lambda v, d: ssr.Sample.ranked(v, rank=d.n, set_size=3),
    "set_size": lambda v, d: ssr.Sample.ranked(v, rank=[1] * 6, set_size=d.n),
    "ranked_by": lambda v, d: ssr.Design.ranked(set_size=2).draw_from(v, ranked_by=d.load, rng=0),
    "paired": lambda v, d: ssr.fit(stress=d.load, strength=v, model="normal", paired=True),
    "samples": lambda v, d: CALLS["paired"](ssr.Sample(v), d),
    "refit": lambda v, d: CALLS["paired"](d.strength, d).refit(strength=v),
    "compare": lambda v, d: ssr.checks.compare_models(stress=d.load, strength=v, paired=True),
}


@pytest.mark.parametrize("labels", [range(6), list("abcdef"), [0, 0, 1, 1, 2, 2]], ids=str)
@pytest.mark.parametrize("name", CALLS)
def test_another_order_is_refused_and_both_remedies_work(name, labels):
    call, table = CALLS[name], TABLE.set_axis(labels)
    with pytest.raises(ValueError, match=r"labels.*to_numpy"):
        call(table.strength.sort_values(), table)
    whole = table.sort_values("strength")
    assert repr(call(whole.strength, whole)) == repr(call(whole.strength.to_numpy(), whole))


def test_data_frames_in_different_orders_are_refused():
    values = pd.DataFrame([[1, 2, 3], [4, 5, 6.0]])
    for failed in (values < 5).iloc[::-1], (values < 5).iloc[:, ::-1]:
        with pytest.raises(ValueError, match="to_numpy"):
            ssr.Sample.censored(values, failed=failed)


def test_rows_that_were_dropped_from_each_column_separately_are_refused():
    with pytest.raises(ValueError, match="position 1"):
        CALLS["paired"](TABLE.strength.drop(4), TABLE.drop(1))


def test_labels_that_contradict_nothing_pass():
    long = pd.concat([TABLE.load, TABLE.strength], ignore_index=True)
    paired = ssr.fit(stress=long[:6], strength=long[6:], model="normal", paired=True)
    assert paired.reliability == CALLS["paired"](TABLE.strength, TABLE).reliability
    apart = ssr.fit(stress=TABLE.load, strength=TABLE.strength.sort_values(), model="normal")
    assert apart.reliability == pytest.approx(apart.refit(strength=TABLE.strength).reliability)
    bins = ssr.Sample.intervals(low=TABLE.top[:-1], high=TABLE.top[1:], count=TABLE.n[1:])
    assert np.ptp(bins.high - bins.low) == 0
