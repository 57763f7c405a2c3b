"""Time `ssr.fit` beside other packages, in one run, and see how it scales.

Usage: make speed
"""

import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
import openturns
import surpyval
from reliability.Fitters import Fit_Weibull_2P
from scipy import optimize, special, stats

import ssr
from ssr.numerics import Floats

RNG = np.random.default_rng(0)
_FACTORY = openturns.WeibullMinFactory()
_FACTORY.setKnownParameter([2], [0.0])

# Each returns the shape of a two-parameter Weibull fit to one sample.
PEERS: dict[str, Callable[[Floats], float]] = {
    "OpenTURNS": lambda x: _FACTORY.buildAsWeibullMin(openturns.Sample(x[:, None])).getAlpha(),
    "SciPy": lambda x: stats.weibull_min.fit(x, floc=0)[0],
    "SurPyval": lambda x: surpyval.Weibull.fit(x).params[1],
    "reliability": lambda x: (
        Fit_Weibull_2P(x, show_probability_plot=False, print_results=False).beta
    ),
}


def best_times(calls: dict[str, Callable[[], object]], rounds: int = 7) -> dict[str, float]:
    """Return each call's best time. The calls take turns, so that a busy spell hits them all."""
    times = [[timeit.timeit(call, number=1) for call in calls.values()] for _ in range(rounds)]
    return dict(zip(calls, np.min(times, axis=0).tolist(), strict=True))


def our_shapes(x: Floats, y: Floats) -> list[Floats]:
    """Fit a Weibull distribution to each side, as the peers do."""
    return [
        side["shape"] for side in ssr.fit(stress=x, strength=y, model="weibull").params.values()
    ]


def against_peers() -> None:
    """Fit two Weibull samples of 30, each with its own shape."""
    x, y = RNG.weibull(2, (10_000, 30)), 2 * RNG.weibull(3, (10_000, 30))
    pairs = list(zip(x[:20], y[:20], strict=True))
    fits: dict[str, Callable[[Floats, Floats], object]] = {
        name: partial(lambda peer, a, b: [peer(a), peer(b)], peer) for name, peer in PEERS.items()
    }
    fits["ssr"] = our_shapes
    calls: dict[str, Callable[[], object]] = {
        name: partial(lambda fit: [fit(*pair) for pair in pairs], fit) for name, fit in fits.items()
    }
    answers = {name: np.array(call()) for name, call in calls.items()}
    stacks: dict[str, Callable[[], object]] = {
        "ssr, stack": lambda: our_shapes(x, y),
        "ssr, stack with R": lambda: ssr.fit(stress=x, strength=y, model="weibull").reliability,
    }
    times = best_times(calls | stacks)
    each = {name: time / (len(x) if name in stacks else len(pairs)) for name, time in times.items()}
    print(f"{'':<20}{'ms a fit':>10}{'× OpenTURNS':>13}{'shape differs by':>18}")
    for name, time in each.items():
        gap = f"{np.abs(answers[name] / answers['ssr'] - 1).max():.0e}" if name in PEERS else ""
        print(f"{name:<20}{1000 * time:>10.3f}{each['OpenTURNS'] / time:>13.2f}{gap:>18}")


def ranked() -> None:
    """Fit a common-shape Weibull to ranked samples of 20 + 20, against a general optimiser."""
    design = ssr.Design.ranked("rss", set_size=5, cycles=4)
    x, y = (design.draw(stats.weibull_min(2, scale=s), size=10_000, rng=RNG) for s in (1, 2))
    k, logs = design.ranks, np.log(np.stack([x.values[:20], y.values[:20]], axis=1))

    def minus_likelihood(theta: Floats, u: Floats) -> float:
        z = np.exp(theta[0]) * u + theta[1:, None]
        w = np.exp(z)
        return -float(np.sum(theta[0] + z - (6 - k) * w + (k - 1) * np.log(-np.expm1(-w))))

    def general() -> Floats:
        found = np.array([optimize.minimize(minus_likelihood, np.zeros(3), (u,)).x for u in logs])
        return special.expit(found[:, 1] - found[:, 2])

    def ours() -> Floats:
        fit = ssr.fit(stress=x, strength=y, model="weibull", common="shape", ranking="perfect")
        return fit.reliability

    times = best_times({"general": general, "ours": ours})
    slow, fast = times["general"] / len(logs), times["ours"] / len(x.values)
    print(
        f"\nRanked, 20 + 20: scipy.optimize.minimize {1000 * slow:.2f} ms, ssr in a stack "
        f"{1000 * fast:.3f} ms, ratio {slow / fast:.0f}. "
        f"R differs by {np.abs(general() - ours()[: len(logs)]).max():.0e}."
    )


def scaling() -> None:
    """Fit ever larger samples. Linear growth keeps both columns level."""
    print(f"\n{'values a side':>14}{'ns a value':>12}{'bytes a value':>15}")
    for n in (1_000, 10_000, 100_000, 1_000_000):
        call = partial(our_shapes, RNG.weibull(2, n), 2 * RNG.weibull(3, n))
        time = best_times({"": call})[""]
        tracemalloc.start()
        call()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"{n:>14,}{1e9 * time / (2 * n):>12.0f}{peak / (2 * n):>15.0f}")


if __name__ == "__main__":
    against_peers()
    ranked()
    scaling()
