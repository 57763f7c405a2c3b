"""A count that is past its limit is refused, and does not fill the memory or run on."""

import pytest
from scipy import stats

import ssr

JUTE, LAW = ssr.datasets.jute(), stats.expon()
FIT = ssr.fit(**JUTE, model="weibull", common="shape")
RANKED = ssr.Design.ranked(set_size=3, cycles=3).draw(LAW, rng=0)
COSTS = {"budget": 60, "measuring_cost": 1, "ranking_cost": 1}
LAWS = {"stress": LAW, "strength": stats.expon(scale=99)}
CALLS = {
    "resamples": lambda n: FIT.confidence_interval(n_resamples=n),
    "bootstrap": lambda n: FIT.confidence_interval(method="basic", n_resamples=n),
    "parameters": lambda n: FIT.parameter_intervals(n_resamples=n),
    "posterior": lambda n: FIT.posterior().sample(n),
    "fit test": lambda n: ssr.checks.goodness_of_fit(FIT, n_resamples=n),
    "shape test": lambda n: ssr.checks.common_shape_test(**JUTE, model="weibull", n_resamples=n),
    "ranking test": lambda n: ssr.checks.ranking_test(stress=RANKED, strength=1, n_resamples=n),
    "spare parts": lambda n: ssr.reliability(**LAWS, n_parts=n, n_needed=n // 10),
    "one of many": lambda n: ssr.fit(**JUTE, model="weibull", n_parts=n, n_needed=1),
    "part of a part": lambda n: ssr.fit(**JUTE, model="weibull", n_parts=1 / n),
    "loads": lambda n: ssr.reliability(**LAWS, n_loads=n**4),
    "parts": lambda n: ssr.reliability(**LAWS, n_parts=n**4),
    "count": lambda n: ssr.Sample([1, 2], count=[1, n]),
    "set": lambda n: ssr.Sample.ranked([1, 2], rank=[1, 2], set_size=n),
    "simple": ssr.Design.simple,
    "records": ssr.Design.records,
    "set size": lambda n: ssr.Design.ranked(set_size=n),
    "cycles": lambda n: ssr.Design.ranked(set_size=2, cycles=n),
    "withdrawals": lambda n: ssr.Design.progressive([0, n]),
    "stack": lambda n: ssr.Design.simple(10_000).draw(LAW, size=n // 10_000),
    "stack of units": lambda n: ssr.Design.simple(2).draw_from([1, 2], size=n),
    "plan": lambda n: ssr.plan(**LAWS, **COSTS, model="exponential", size=n),
    "planned sets": lambda n: ssr.plan(**LAWS, **COSTS, model="exponential", set_sizes=range(2, n)),
    "pilot": lambda n: ssr.sequential.Nonparametric(half_width=0.1, pilot=n),
    "runs": lambda n: ssr.sequential.TwoStage(half_width=0.1, pilot=5).simulate(0.5, size=n),
}


@pytest.mark.parametrize("power", [9, 15, 400])
@pytest.mark.parametrize("name", CALLS)
def test_a_huge_count_is_refused(name, power):
    with pytest.raises(ValueError, match=r"from \S+ to |at most|too large"):
        CALLS[name](10**power)
