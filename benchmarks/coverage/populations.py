"""Distributions of stress and strength that give a chosen reliability."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize, stats

import ssr
from ssr.data.known import adapt
from ssr.systems import SINGLE, System


class PowerLindley(stats.rv_continuous):  # type: ignore[misc]
    """As a reader would write it, with only a density and a distribution function."""

    def _pdf(self, x: Any, alpha: Any, beta: Any) -> Any:
        t = x**alpha
        return alpha * beta**2 / (beta + 1) * (1 + t) * t / x * np.exp(-beta * t)

    def _cdf(self, x: Any, alpha: Any, beta: Any) -> Any:
        return 1 - (1 + beta * x**alpha / (beta + 1)) * np.exp(-beta * x**alpha)


class Exponentiated(stats.rv_continuous):  # type: ignore[misc]
    """The exponential distribution function, raised to a power."""

    def _pdf(self, x: Any, alpha: Any, lam: Any) -> Any:
        return alpha * lam * np.exp(-lam * x) * (-np.expm1(-lam * x)) ** (alpha - 1)

    def _cdf(self, x: Any, alpha: Any, lam: Any) -> Any:
        return (-np.expm1(-lam * x)) ** alpha


class HalfLogistic(stats.rv_continuous):  # type: ignore[misc]
    """The half-logistic distribution function, raised to a power."""

    def _pdf(self, x: Any, alpha: Any, lam: Any) -> Any:
        return alpha * lam * np.tanh(lam * x / 2) ** alpha / np.sinh(lam * x)

    def _cdf(self, x: Any, alpha: Any, lam: Any) -> Any:
        return np.tanh(lam * x / 2) ** alpha


power_lindley = PowerLindley(a=0, name="power_lindley")
exponentiated = Exponentiated(a=0, name="exponentiated_exponential")
half_logistic = HalfLogistic(a=0, name="exponentiated_half_logistic")

# Each family at a size s, in a wide and a narrow version. A larger s gives larger values.
_FREE: dict[str, Callable[[float, bool], Any]] = {
    "exponential": lambda s, _: stats.expon(scale=s),
    "weibull": lambda s, wide: stats.weibull_min(2 if wide else 6, scale=s),
    "inverse_weibull": lambda s, wide: stats.invweibull(3 if wide else 9, scale=s),
    "normal": lambda s, wide: stats.norm(s, s * (0.25 if wide else 0.08)),
    "lognormal": lambda s, wide: stats.lognorm(0.5 if wide else 0.17, scale=s),
    "loglogistic": lambda s, wide: stats.fisk(4 if wide else 12, scale=s),
    "genextreme": lambda s, wide: stats.genextreme(-0.1 if wide else 0.15, s, 0.15 * s),
    "invgauss": lambda s, wide: stats.invgauss(
        0.3 if wide else 0.03, scale=s * (3 if wide else 30)
    ),
    "power_lindley": lambda s, wide: power_lindley(a := 2 if wide else 5, s**-a),
    "weibull_min": lambda s, wide: stats.weibull_min(2.5 if wide else 4, s / 2, s / 2),
    "gumbel": lambda s, wide: stats.gumbel_r(s, s * (0.3 if wide else 0.1)),
    "gamma": lambda s, wide: stats.gamma(3 if wide else 30, scale=s),
    "nakagami": lambda s, wide: stats.nakagami(1 if wide else 8, scale=s),
    "power": lambda s, wide: stats.powerlaw(2 if wide else 6, scale=s),
    "gompertz": lambda s, wide: stats.gompertz(0.1 if wide else 0.002, scale=s),
    "generalized_exponential": lambda s, wide: stats.exponweib(3 if wide else 30, 1, scale=s),
    "burr12": lambda s, wide: stats.burr12(2 if wide else 4, 2 / s),
    "burr3": lambda s, wide: stats.burr(2 if wide else 4, 2 * s),
    "shifted_exponential": lambda s, wide: stats.expon(np.log(s), 1 if wide else 0.3),
    # So near the exponential that the likelihood often has no peak at a positive shape.
    "flat_gompertz": lambda s, _: stats.gompertz(2, scale=s),
    # A strength of which one part in twenty is flawed, for the nonparametric model.
    "flawed": lambda s, _: stats.Mixture(
        [stats.Normal(mu=s, sigma=0.08 * s), stats.Normal(mu=s / 3, sigma=0.08 * s)],
        weights=[0.95, 0.05],
    ),
}
# The versions that keep a shape of 2, or a scale, the same at every size.
_SHARED: dict[str, Callable[[float, bool], Any]] = {
    "weibull": lambda s, _: stats.weibull_min(2, scale=s),
    "inverse_weibull": lambda s, _: stats.invweibull(2, scale=s),
    "normal": lambda s, _: stats.norm(np.log(s)),
    "lognormal": lambda s, _: stats.lognorm(2, scale=s),
    "loglogistic": lambda s, _: stats.fisk(2, scale=s),
    "gumbel": lambda s, _: stats.gumbel_r(np.log(s)),
    "gamma": lambda s, _: stats.gamma(2, scale=s),
    "nakagami": lambda s, _: stats.nakagami(2, scale=s),
    "gompertz": lambda s, _: stats.gompertz(0.1 / s, scale=0.5),
    "generalized_exponential": lambda s, _: stats.exponweib(3 * s, 1, scale=0.5),
    "burr12": lambda s, _: stats.burr12(2, 2 / s),
    "burr3": lambda s, _: stats.burr(2, 2 * s),
    "shifted_exponential": lambda s, _: stats.expon(np.log(s)),
}
# For each parameter that a family from SciPy can share, the version that keeps it.
_KEEPING: dict[tuple[str, str | None], Callable[[float, bool], Any]] = {
    (power_lindley.name, "alpha"): lambda s, _: power_lindley(2, s**-2),
    (power_lindley.name, "beta"): lambda s, _: power_lindley(2 / s, 0.001),
    (exponentiated.name, "alpha"): lambda s, _: exponentiated(1.5, 1 / s),
    (exponentiated.name, "lam"): lambda s, _: exponentiated(1.5 * s, 1),
    (half_logistic.name, "alpha"): lambda s, _: half_logistic(1.5, 1 / s),
    (half_logistic.name, "lam"): lambda s, _: half_logistic(1.5 * s, 1),
    ("gamma", "scale"): lambda s, _: stats.gamma(3 * s),
    ("invgauss", "scale"): lambda s, _: stats.invgauss(0.03 * s),
    ("logistic", "scale"): lambda s, _: stats.logistic(np.log(s)),
    ("gumbel_r", "loc"): lambda s, _: stats.gumbel_r(0, s),
}


def _deciding(side: str, population: Any, system: System) -> Any:
    return adapt(side, population).ordered(system.order(side))


def populations(
    names: tuple[str, str],
    shared: str | None,
    wide: tuple[bool, bool],
    reliability: float,
    system: System = SINGLE,
) -> tuple[Any, Any]:
    """Return the stress and the strength. `shared` names what they have in common."""
    if shared == "location":
        return stats.expon(1), stats.expon(1, reliability / (1 - reliability))
    families = _SHARED if shared else _FREE
    if (names[0], shared) in _KEEPING:
        families = {names[0]: _KEEPING[names[0], shared]}
    if names[0] == "fixed":
        strength = families[names[1]](1, wide[1])
        return float(_deciding("strength", strength, system).isf(np.array(reliability))), strength
    if names[1] == "fixed":
        stress = families[names[0]](1, wide[0])
        return stress, float(_deciding("stress", stress, system).ppf(np.array(reliability)))
    one, two = (families[name] for name in names)

    def pair(t: float) -> tuple[Any, Any]:
        # A Burr XII strength has absurd tails when it is large, so the stress is made small.
        lowered = {("burr3", "burr12"): 0.5}.get(names, float(names[1] == "burr12"))
        return one(np.exp(-t * lowered), wide[0]), two(np.exp(t * (1 - lowered)), wide[1])

    def excess(t: float) -> float:
        stress, strength = pair(t)
        return ssr.reliability(stress=stress, strength=strength, **system._asdict()) - reliability

    end = 0.5 if excess(0) < 0 else -0.5
    while excess(end) * end < 0:
        end *= 1.5
    return pair(optimize.brentq(excess, 0, end, xtol=1e-7))
