"""A side that is known: a fixed value, or a SciPy distribution of either style."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ssr import arguments, numerics
from ssr.data.sample import Sample, as_sample
from ssr.numerics import Flags, Floats
from ssr.systems import Order, System

_CLASSIC = "pdf", "cdf", "sf", "ppf", "isf", "logcdf", "logsf"
_NEW = "pdf", "cdf", "ccdf", "icdf", "iccdf", "logcdf", "logccdf"
# A bisection runs over u, where x = sign(u) exp(|u| - _LOG_RANGE), and so over all the floats.
_LOG_RANGE = 700.0


def scipy_stats() -> Any:
    """Return `scipy.stats`, which is slow to import and is needed only for fitted distributions."""
    from scipy import stats

    return stats


class Distribution(NamedTuple):
    """The functions of one continuous distribution, under their classic names."""

    pdf: Callable[[Any], Floats]
    cdf: Callable[[Any], Floats]
    sf: Callable[[Any], Floats]
    ppf: Callable[[Any], Floats]
    isf: Callable[[Any], Floats]
    logcdf: Callable[[Any], Floats]
    logsf: Callable[[Any], Floats]
    #: The ends of the range, which are arrays if the parameters are.
    low: Any
    high: Any

    def from_cum_hazard(self, cum_hazard: Floats) -> Floats:
        """Return the values at which -log(1 - F) equals `cum_hazard`, with both tails' digits."""
        # Up to the last hundredth `ppf` loses only two digits, and it can be five times as quick.
        values, upper = np.empty_like(cum_hazard), cum_hazard > np.log(100)
        if np.ndim(self.low):
            values = self.ppf(-np.expm1(-cum_hazard))
            return np.where(upper, self.isf(np.exp(-cum_hazard)), values) if upper.any() else values
        values[upper] = self.isf(np.exp(-cum_hazard[upper]))
        values[~upper] = self.ppf(-np.expm1(-cum_hazard[~upper]))
        return values

    def ordered(self, order: Order) -> "Distribution":
        """Return the distribution of an order statistic of independent values."""
        if order == Order():
            return self

        def tails(x: Floats) -> tuple[Floats, Floats]:
            return order.log_tails(self.logcdf(x), self.logsf(x))

        def pdf(x: Floats) -> Floats:
            with np.errstate(all="ignore"):
                density, weight = self.pdf(x), order.log_weight(self.logcdf(x), self.logsf(x))
                return np.where(density > 0, np.exp(np.log(density) + weight), 0)

        def quantile(below: Floats, above: Floats) -> Floats:
            return self.from_cum_hazard(np.asarray(order.cum_hazard_of_one(below, above)))

        return self._replace(
            pdf=pdf,
            cdf=lambda x: np.exp(tails(x)[0]),
            sf=lambda x: np.exp(tails(x)[1]),
            ppf=lambda share: quantile(np.log(share), np.log1p(-share)),
            isf=lambda share: quantile(np.log1p(-share), np.log(share)),
            logcdf=lambda x: tails(x)[0],
            logsf=lambda x: tails(x)[1],
        )


def _inverse(falling: Callable[[Floats], Floats]) -> Floats:
    """Return where a falling function passes through 0, for many such functions at once."""

    def value(u: Floats) -> Floats:
        return np.sign(u) * np.exp(np.abs(u) - _LOG_RANGE)

    def is_below(u: Floats) -> Flags:
        # A formula that overflows does so far from 1, so the root lies the other way.
        found = falling(x := value(u))
        return np.where(np.isnan(found), x < 1, found > 0)

    return value(numerics.bisect(is_below, np.zeros(()), 2 * _LOG_RANGE))


def defines(distribution: Any, method: str) -> bool:
    """Say whether a classic distribution has a formula of its own, such as `_ppf`."""
    kind = type(getattr(distribution, "dist", distribution))
    return getattr(kind, method, None) is not getattr(scipy_stats().rv_continuous, method)


def is_users(distribution: Any) -> bool:
    """Say whether a user has written its distribution function. SciPy's own may be integrals."""
    kind = type(getattr(distribution, "dist", distribution))
    return defines(distribution, "_cdf") and not kind.__module__.startswith("scipy.")


def functions(given: Any, *parameters: Any) -> Distribution:
    """Return the functions of a distribution, whose parameters may be arrays.

    Where a user's has no formula for its quantiles, SciPy finds them one at a time, and finds
    a median for each logarithm of a tail. Here they are all found at once.
    """
    names = _CLASSIC if hasattr(given, "ppf") else _NEW

    def bound(name: str) -> Callable[[Any], Floats]:
        return lambda x: getattr(given, name)(x, *parameters)

    pdf, cdf, sf, ppf, isf, logcdf, logsf = map(bound, names)
    low, high = given.support(*parameters)
    found = Distribution(pdf, cdf, sf, ppf, isf, logcdf, logsf, low, high)
    if not (hasattr(given, names[5]) and defines(given, "_logcdf")):
        found = found._replace(logcdf=lambda x: np.log(np.maximum(cdf(x), 0)))
    if not (hasattr(given, names[6]) and defines(given, "_logsf")):
        found = found._replace(logsf=lambda x: np.log(np.maximum(sf(x), 0)))
    if defines(given, "_ppf") or not is_users(given):
        return found

    def inside(x: Floats, share: Floats) -> Floats:
        return np.where(np.isnan(share), np.nan, np.clip(x, low, high))

    return found._replace(
        ppf=lambda share: inside(_inverse(lambda x: share - cdf(x)), share),
        isf=lambda share: inside(_inverse(lambda x: sf(x) - share), share),
    )


def is_distribution(given: Any) -> bool:
    """Say whether something is meant as a distribution, whether or not it can be used."""
    kind = given if isinstance(given, type) else type(given)
    return hasattr(kind, "ppf") or hasattr(kind, "icdf")


def adapt(name: str, given: Any, *, several: bool = False) -> Distribution:
    """Return the functions of a distribution, or of `several`. Errors call it `name`."""
    kinds = {kind.__name__ for kind in type(getattr(given, "dist", given)).__mro__}
    names = _CLASSIC if hasattr(given, "ppf") else _NEW
    usable = all(hasattr(given, method) for method in (*names[:5], "support"))
    unfrozen = isinstance(given, type) or getattr(given, "numargs", 0) > 0
    if not usable or unfrozen or kinds & {"rv_discrete", "DiscreteDistribution"}:
        raise ValueError(
            f"{name} is {repr(given)[:80]}. Give a continuous SciPy distribution with its "
            "parameters, such as scipy.stats.weibull_min(2, scale=300). For measurements, use "
            "ssr.fit."
        )
    support = np.array(np.broadcast_arrays(*given.support()), dtype=float)
    if np.isnan(support).any():
        raise ValueError(f"{name} has parameters that SciPy rejects. Check their signs.")
    if support.ndim > 1 and not several:
        raise ValueError(f"{name} has arrays as parameters. Give one distribution at a time.")
    return functions(given)._replace(low=support[0], high=support[1])


class Known(NamedTuple):
    """A side that is not estimated."""

    name: str
    #: A float, or the user's SciPy distribution.
    given: Any

    @property
    def fixed(self) -> bool:
        """Whether it is a single number."""
        return isinstance(self.given, float)

    def distribution(self, system: System) -> Distribution:
        """Return the distribution of the load, or of the strength, that decides for a system."""
        return adapt(self.name, self.given, several=True).ordered(system.order(self.name))


def as_known(name: str, given: Any, *, several: bool = False) -> Known:
    """Return a number or a distribution as a known side, or raise an error."""
    if not arguments.is_scalar(given):
        adapt(name, given, several=several)
        return Known(name, given)
    value = float(arguments.numeric(name, given))
    if not math.isfinite(value):
        raise ValueError(f"{name} is {value}. A fixed {name} must be a finite number.")
    return Known(name, value)


def is_known(given: Any) -> bool:
    """Say whether a user gave a side as a number or a distribution, and not as measurements."""
    return arguments.is_scalar(given) or is_distribution(given)


def as_side(name: str, given: Any) -> Sample | Known:
    """Return whatever a user gave for a side, checked."""
    return as_known(name, given) if is_known(given) else as_sample(name, given)
