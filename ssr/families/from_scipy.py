"""Any SciPy distribution as a model: `Family` is what a user declares, and `FromScipy` fits it."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ssr import arguments, numerics
from ssr.data.known import Distribution, defines, functions, is_users, scipy_stats
from ssr.data.stack import Stack
from ssr.families.base import BaseFamily, Parameters, Theta
from ssr.numerics import Derivatives, Floats, gauss
from ssr.warning import silenced

_MOST_FREE = 4
# Shapes at which a distribution is tried. None is 1 or 2, at which a slip in a formula can cancel.
_TRIALS = 1.7, 2.6, 0.4, -0.4, -1.7
# Where the distribution function is seen to rise.
_POINTS = np.array([-9, -2.9, -0.9, -0.3, 0.1, 0.3, 0.6, 0.9, 1.9, 2.9, 5, 9])
# The density is integrated between these quantiles, and must agree with them to this share.
_SHARES, _AGREEMENT = np.array([0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95]), 2e-3
# A difference from 1 cannot be as small as this.
_TINY = 1e-18


class Family:
    r"""A model made from any continuous SciPy distribution. Pass it to `fit` as `model`.

    Every parameter that you do not fix is estimated, and that includes ``loc`` and ``scale``. So
    a distribution that starts at zero needs ``loc=0``, or its threshold will be estimated too.
    The estimate is the highest smooth peak that searches from several starts find, and the default
    bound is :math:`r^*`. With three parameters or more, or fewer than ten failures, its
    correction is used only to widen. There is no default bound if another peak rivals the highest.

    Parameters
    ----------
    distribution : scipy.stats.rv_continuous
        Without its parameters, such as ``scipy.stats.genextreme``. A subclass of your own needs
        only ``_pdf`` and ``_cdf``, which must take arrays. If tails below 1e-9 matter, give it
        ``_sf`` too, and write ``-np.expm1(-t)`` for ``1 - np.exp(-t)``. Give it ``_argcheck``
        unless every shape can be any positive number. With no ``_cdf``, SciPy integrates the
        density, which is very slow.
    **fixed : float
        The parameters that are known, by SciPy's names. From one to four must be left free.

    Attributes
    ----------
    name : str
        What results and messages call the model.

    Raises
    ------
    ValueError
        If the formulas are not those of a distribution, or the density does not add up to the
        distribution function.

    Examples
    --------
    >>> import ssr
    >>> from scipy import stats
    >>> fit = ssr.fit(**ssr.datasets.jute(), model=ssr.Family(stats.invgauss, loc=0))
    >>> fit
    Fit(invgauss, reliability=0.4388)
    >>> list(fit.params["stress"])
    ['mu', 'loc', 'scale']
    """

    def __init__(self, distribution: Any, **fixed: float) -> None:
        self._distribution = _unfrozen(distribution)
        own = distribution.name in (None, "Distribution")
        self.name: str = type(distribution).__name__ if own else distribution.name
        #: SciPy's names for all the parameters, in its order.
        self._names = *(distribution.shapes or "").replace(",", " ").split(), "loc", "scale"
        for name, value in fixed.items():
            if name not in self._names:
                raise ValueError(
                    f"{self.name} has no parameter called {name!r}. It has "
                    f"{arguments.listed(self._names)}."
                )
            arguments.between(name, value, -math.inf, math.inf, "Leave it out to estimate it.")
        self._fixed = {name: float(fixed[name]) for name in self._names if name in fixed}
        self._free = [name for name in self._names if name not in fixed]
        if not 1 <= len(self._free) <= _MOST_FREE:
            raise ValueError(
                f"{self!r} has {len(self._free)} free parameters, and from 1 to {_MOST_FREE} can "
                "be estimated. Fix the others by keyword, as in loc=0. If all are known, give the "
                "distribution itself as the stress or the strength."
            )
        with silenced(), np.errstate(all="ignore"):
            #: Some values of all the parameters that SciPy accepts, with a column for each.
            self._trials = self._accepted()
            if defines(distribution, "_pdf") and is_users(distribution):
                self._check_formulas()
            #: Whether F loses its digits in the lower tail, and whether 1 - F does in the upper.
            self._rough_tails = self._is_rough_below(), not defines(distribution, "_sf")

    def __repr__(self) -> str:
        fixed = "".join(f", {name}={value:.15g}" for name, value in self._fixed.items())
        return f"Family({self.name}{fixed})"

    def __eq__(self, other: object) -> bool:
        alike = isinstance(other, Family) and self._fixed == other._fixed
        return alike and self._distribution is vars(other)["_distribution"]

    def __hash__(self) -> int:
        return hash(self.name)

    def _accepted(self) -> Any:
        usual = {"loc": (0.0, 0.4), "scale": (1.0, 1.7)}
        each = (
            [self._fixed[n]] if n in self._fixed else usual.get(n, _TRIALS) for n in self._names
        )
        trials = np.array(list(itertools.product(*each))).T
        rejected = np.isnan(self._distribution.support(*trials)[0])
        trials = trials[:, ~np.broadcast_to(rejected, trials.shape[1])]
        if not trials.size:
            raise ValueError(
                f"SciPy accepts no parameters that were tried for {self!r}. Check the fixed "
                "values, and fix any shape that must be a whole number."
            )
        return trials

    def _is_rough_below(self) -> bool:
        """Say whether a user's F is too coarse to take a tiny value, as 1 - exp(-t) is."""
        if not is_users(self._distribution):
            return False
        one = functions(self._distribution, *self._trials[:, 0])
        return not math.isclose(one.cdf(one.ppf(np.array(_TINY))), _TINY, rel_tol=0.01)

    def _written(self, trial: Any) -> str:
        return ", ".join(f"{n}={value:g}" for n, value in zip(self._names, trial, strict=True))

    def _check_formulas(self) -> None:
        """Raise an error unless the density adds up to the distribution function."""
        trial, (nodes, weights) = self._trials[:, 0], gauss(32)
        try:
            # Arrays of parameters are what a fit will pass.
            one = functions(self._distribution, *np.tile(trial[:, None], _SHARES.size))
            x = one.ppf(_SHARES)
            width = np.diff(x, prepend=x[0])
            shares = self._distribution.cdf(_POINTS[:, None], *self._trials)
            masses = (weights @ one.pdf(x - width * nodes[:, None]) * width)[1:]
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"The _pdf and _cdf of {self.name} must take arrays, and work element by element. "
                f"Write them with NumPy's functions. The call failed with: {error}"
            ) from error
        rising = (np.diff(shares, axis=0, prepend=0, append=1) > -1e-6).all(0)
        if not rising.all():
            raise ValueError(
                f"The _cdf of {self.name} does not rise from 0 to 1 at "
                f"{self._written(self._trials[:, rising.argmin()])}. Give its range when you make "
                "it, as in a=0. If a shape is confined to an interval, say so in _argcheck."
            )
        if not np.allclose(masses, np.diff(_SHARES), rtol=0, atol=_AGREEMENT):
            raise ValueError(
                f"The _pdf and _cdf of {self.name} disagree. At {self._written(trial)}, the "
                f"density adds up to {masses.sum():.4g} between the 5% and 95% points, and not to "
                "0.9. Check both formulas, and the range, as in a=0."
            )


def _unfrozen(distribution: Any) -> Any:
    """Return a classic continuous distribution that lacks its parameters, or raise an error."""
    kind = scipy_stats().rv_continuous
    if isinstance(distribution, kind):
        return distribution
    remedy = "Give a subclass of scipy.stats.rv_continuous, such as scipy.stats.genextreme."
    if isinstance(distribution, type) and issubclass(distribution, kind):
        remedy = f"Give an instance with its range, such as {distribution.__name__}(a=0)."
    elif isinstance(getattr(distribution, "dist", None), kind):
        remedy = "Give it without its parameters, and fix by keyword those that you know."
    raise ValueError(f"distribution is {repr(distribution)[:80]}. {remedy}")


# The family of a SciPy distribution, whose derivatives are differences.
#
# The solver's parameters are the free shapes, as logarithms if they must be positive, and then
# those that place the distribution. If the location and the scale are both free, they are replaced
# by the median and the log of the interquartile range. The data fix those whatever the shapes are,
# so the likelihood has no long curved ridge for a search to follow. A shared one is not replaced.

# The step of the central differences, and how many terms are evaluated in one call.
_STEP, _TERMS_AT_ONCE = 2e-4, 2**15
# With no scale to place a distribution, a shape is scanned over these values until it does.
_SCAN = np.arange(-60.0, 60.5, 1.0)[:, None]
_FAR_FROM_ONE = np.log([1e-3, 1e3])
# An infinite end of the range is put this many widths away.
_FAR_END = 1e12


class FromScipy(BaseFamily):
    """The family that a user's `Family` describes. A parameter that the sides share comes first."""

    concave, noise, longest = False, 1e-8, 0.5

    def __init__(self, declared: Family, common: str | None = None) -> None:
        self._declared, self.name = declared, declared.name
        self._distribution, self._fixed = declared._distribution, declared._fixed
        self._shapes = [name for name in declared._free if name not in ("loc", "scale")]
        self._placing = [name for name in declared._free if name in ("loc", "scale")]
        self.size = len(declared._free)
        ends = np.array(np.broadcast_arrays(*self._distribution.support(*declared._trials)))
        #: Whether the lower end of the range moves with the parameters, and whether the upper does.
        self.moving_ends = tuple(bool((end != end[0]).any()) for end in ends)
        self.moving_range = any(self.moving_ends)
        self.widest = (
            -np.inf if self.moving_ends[0] else ends[0].min(),
            np.inf if self.moving_ends[1] else ends[1].max(),
        )
        self._common = common and self._shared(common)
        #: What each of the solver's parameters stands for.
        self.names = sorted(declared._free, key=lambda name: name != self._common)
        self._shapes.sort(key=self.names.index)
        #: Where the shapes are among those, and then the location and the scale.
        self._order = [self.names.index(name) for name in self._shapes + self._placing]
        self.shape_name = self.names[0]
        trials = dict(zip(declared._names, declared._trials, strict=True))
        self._positive = {name for name in self._shapes if trials[name].min() > 0} | {"scale"}
        self.logarithmic = self._fixed.get("loc") == 0 and bool(ends.min() >= 0)
        self.rough_tails = declared._rough_tails
        # A search holds a shape back, and must not do so to the parameter that acts as a scale.
        placer = None if self._placing else self._acting_as_scale()
        self.shapes = tuple(name in self._shapes and name != placer for name in self.names)

    def _acting_as_scale(self) -> str:
        """Return the last shape that can put the median far to each side of 1, or else the last."""
        for i in reversed(range(self.size if self.logarithmic else 0)):
            grid = np.full((self.size, len(_SCAN), 1), 0.5)
            grid[i] = _SCAN
            with np.errstate(all="ignore"):
                below = np.exp(
                    self.log_tail(Parameters(*grid, np.zeros(1)), _FAR_FROM_ONE, upper=False)
                )
            if ((below < 0.5).any(0) & (below > 0.5).any(0)).all():
                return self.names[i]
        return self.names[-1]

    def _shared(self, common: str) -> str:
        # A threshold is no smooth peak of the likelihood, and r* fails if two sides share one.
        offered = self._shapes + [n for n in self._placing if n == "scale" or not self.moving_range]
        name = self._shapes[0] if common == "shape" and len(self._shapes) == 1 else common
        if name in offered and self.size > 1:
            if name in self._placing and self._sets_the_median(name):
                raise ValueError(
                    f"With common={name!r}, the sides of {self.name} have one median, so the model "
                    "would settle R and the data would not. Share another parameter, or none."
                )
            return name
        remedy = f"Choose from {arguments.listed(offered)}" if self.size > 1 else "Leave it out"
        raise ValueError(
            f"common={common!r} is not offered for {self.name}. Its sides can share one free "
            f"parameter that is not a threshold, if they have another to differ in. {remedy}."
        )

    def _sets_the_median(self, name: str) -> bool:
        trials = self._declared._trials
        held = trials[self._declared._names.index(name)]
        *shapes, loc, scale = trials[:, held == held[0]]
        with silenced():
            medians = functions(self._distribution, *shapes).ppf(np.full(loc.shape, 0.5))
        return bool(np.ptp(loc + scale * medians) < 1e-9)

    def is_positive(self, name: str) -> bool:
        return name in self._positive

    def is_free(self, name: str) -> bool:
        return name not in self._fixed

    def _standard_quartiles(self, found: dict[str, Any]) -> Floats:
        """Return the quartiles that these shapes give, with location 0 and scale 1."""
        shapes = [found[name] for name in self._declared._names[:-2]]
        shares = np.reshape([0.25, 0.5, 0.75], (3, *[1] * max(map(np.ndim, found.values()))))
        with silenced():
            return functions(self._distribution, *shapes).ppf(shares)

    def _centred(self, params: Parameters) -> list[Any]:
        """Return SciPy's parameters. Off the logarithmic axis, loc is measured from the centre."""
        found: dict[str, Any] = dict(self._fixed)
        if not self.logarithmic and "loc" in found:
            found["loc"] = found["loc"] - params.centre
        for name, value in zip(self.names, params, strict=False):
            found[name] = np.exp(value) if name in self._positive else value
        if self._common == "loc":
            found["loc"] = found["loc"] - params.centre
        elif len(self._placing) == 2:
            low, median, high = self._standard_quartiles(found)
            found["scale"] = found["scale"] / (1 if self._common == "scale" else high - low)
            found["loc"] = found["loc"] - found["scale"] * median
        return [found[name] for name in self._declared._names]

    def _functions(self, params: Parameters) -> Distribution:
        return functions(self._distribution, *self._centred(params))

    def _x(self, params: Parameters, v: Floats) -> Floats:
        return np.exp(v + params.centre) if self.logarithmic else v

    def _v(self, params: Parameters, x: Any) -> Floats:
        return np.log(x) - params.centre if self.logarithmic else x + np.zeros_like(params.centre)

    def named(self, params: Parameters) -> dict[str, Floats]:
        found = dict(zip(self._declared._names, self._centred(params), strict=True))
        found["loc"] = self._fixed.get("loc", found["loc"] + params.centre)
        # A sample with no estimate has NaN even for the parameters that were fixed.
        return {name: np.where(np.isnan(params.shift), np.nan, v) for name, v in found.items()}

    def distribution(self, params: Parameters) -> Any:
        *shapes, loc, scale = self.named(params).values()
        return self._distribution(*shapes, loc=loc, scale=scale)

    def log_density(self, params: Parameters, v: Floats) -> Floats:
        with silenced():
            log = self._distribution.logpdf(self._x(params, v), *self._centred(params))
        return log + v + params.centre if self.logarithmic else log

    def log_tail(self, params: Parameters, v: Floats, *, upper: bool) -> Floats:
        with silenced():
            own = self._functions(params)
            return (own.logsf if upper else own.logcdf)(self._x(params, v))

    def quantile(self, params: Parameters, cum_hazard: Floats) -> Floats:
        with silenced(), np.errstate(all="ignore"):
            return self._v(params, self._functions(params).from_cum_hazard(cum_hazard))

    def ends(self, params: Parameters) -> tuple[Floats, Floats]:
        """Return where the range begins and ends on the axis."""
        with np.errstate(all="ignore"):
            own = self._functions(params)
            return self._v(params, own.low), self._v(params, own.high)

    def middle(self, params: Parameters) -> tuple[Floats, Floats]:
        # Quantiles can be slow. The centre of the data is nearly always in the bulk, and there
        # F (1 - F) / f is the scale of a logistic distribution with the same slope.
        v = np.zeros_like(params.shift)
        share = np.exp(self.log_tail(params, v, upper=False))
        width = 1.6 * share * (1 - share) / np.exp(self.log_density(params, v))
        if (outside := (np.abs(share - 0.5) > 0.49) & np.isfinite(params.shift)).any():
            low, median, high = (self.quantile(params, v - np.log(s)) for s in (0.84, 0.5, 0.16))
            return np.where(outside, median, v), np.where(outside, (high - low) / 2, width)
        return v, width

    def nodes(self, params: Parameters, s: Floats) -> tuple[Floats, Floats]:
        # With the ends 1 / a below the middle and 1 / b above it, and z = (a + b) width sinh(s),
        #     v = middle + (e^z - 1) / (a + b e^z)
        # crowds the nodes towards each end, and is middle + width sinh(s) if both are far away.
        (middle, width), (low, high) = self.middle(params), self.ends(params)
        a, b = (1 / np.minimum(gap, _FAR_END * width) for gap in (middle - low, high - middle))
        z = np.clip((a + b) * width * np.sinh(s), -600, 600)
        weight = a + b * np.exp(z)
        slope = np.log(width * np.cosh(s)) + z + 2 * np.log((a + b) / weight)
        return middle + np.expm1(z) / weight, slope

    def no_pivot(self, *, shape_known: bool) -> str:
        return f"no pivot is known for {self.name} as an ssr.Family"

    def log_likelihood(self, theta: Theta, data: Stack) -> Floats:
        """Return the sum of e log f + a log F + b log(1 - F), at several points for each sample."""
        params = Parameters(*theta, data.centre)
        given, total = self._centred(params), np.zeros_like(params.shift)
        own, x = functions(self._distribution, *given), self._x(params, data.v)
        e = np.ones((len(x), 1)) if data.e is None else data.e
        if self.logarithmic:
            # The density of log x is x times that of x.
            total += (e * (data.v + data.centre)).sum(0)
        terms: list[Callable[[Floats], Floats]] = [
            lambda x: self._distribution.logpdf(x, *given),
            own.logcdf,
            own.logsf,
        ]
        step = max(_TERMS_AT_ONCE // max(total.size, 1), 1)
        with silenced():
            for exponent, term in zip((e, data.a, data.b), terms, strict=True):
                if exponent is None:
                    continue
                # A survivor has no density and a failure no tail, so those are not computed.
                units = np.flatnonzero(exponent.any(1))
                for start in range(0, units.size, step):
                    some = units[start : start + step]
                    weight = exponent[some, None]
                    total += np.where(weight != 0, weight * term(x[some, None]), 0).sum(0)
        return total

    def steps(self, theta: Floats) -> Floats:
        """Return a change in each parameter that changes the distribution by about as much."""
        steps = np.ones_like(theta)
        for i, name in enumerate(self.names):
            if name == "loc":
                steps[i] = self._fixed.get("scale", np.exp(theta[self._order[-1]]))
            elif name not in self._positive:
                steps[i] = np.maximum(np.abs(theta[i]), 1)
        if not self._placing:
            # In rate * x^c, a change in log c moves the distribution about |log rate| times as far.
            logs = self.log_sizes(theta)
            steps /= np.maximum(logs.sum(0) - logs, 1)
        return steps

    def log_sizes(self, theta: Floats) -> Floats:
        """Return |log| of each positive shape, which with no free scale grows with the unit."""
        counted = [name in self._positive and not self._placing for name in self.names]
        return np.abs(theta) * np.array(counted)[:, None]

    def derivatives(self, theta: Theta, data: Stack) -> Derivatives:
        here = np.array(theta)
        steps = _STEP * self.steps(here)

        def values_at(moves: Floats) -> Floats:
            return self.log_likelihood(here[:, None] + moves[..., None] * steps[:, None], data)

        return numerics.differences(values_at, steps, ways=2)

    def seed(self, data: Stack, shares: Floats, turn: int) -> Floats:
        """Return parameters that put the distribution over the data, for a search to start from.

        `shares` has a number from 0 to 1 for each shape, and a last one for the width. If a shape
        must do the placing, `turn` says which.
        """
        theta, last = np.zeros((self.size, data.centre.size)), self._order[-1]
        for i, name, share in zip(self._order, self._shapes, shares, strict=False):
            # From 0.2 to 20 for a positive shape, and otherwise from -4 to 4, but mostly near 0.
            theta[i] = (
                4.5 * share - 1.5 if name in self._positive else np.sinh(9 * share - 4.5) / 11
            )
        # With no shape, the searches differ in which value they centre on.
        aim = np.quantile(data.v, 0.5 if self._shapes else shares[0], axis=0)
        widening = 2 * shares[-1] ** 3
        if len(self._placing) == 2:
            spread = np.ptp(np.quantile(data.v, [0.25, 0.75], axis=0), axis=0) + data.v.std(0)
            aim = aim + (data.centre if self._common == "loc" else 0)
            theta[self._order[-2:]] = aim, np.log(spread / 2) + widening
        elif self._placing:
            params = Parameters(*theta, data.centre)
            *_, loc, _ = self._centred(params)
            median, x = self._functions(params).ppf(np.array(0.5)), self._x(params, aim)
            if self._placing == ["loc"]:
                theta[last] = x - median
            else:
                # If the distribution is centred on loc, its scale shows only in the spread.
                ratio = np.abs((x - loc) / (median - loc))
                spread = np.sqrt(np.mean((self._x(params, data.v) - loc) ** 2, axis=0))
                theta[last] = (
                    np.log(np.where((ratio > 0) & (ratio < np.inf), ratio, spread)) + widening
                )
        else:
            i, grid = turn % self.size, np.repeat(theta[:, None], len(_SCAN), axis=1)
            grid[i] = _SCAN if self._shapes[i] in self._positive else np.sinh(_SCAN / 4)
            below = self.log_tail(Parameters(*grid, data.centre), aim, upper=False)
            misfit = np.nan_to_num(np.abs(np.log(-below) - np.log(np.log(2))), nan=np.inf)
            theta[i] = grid[i, misfit.argmin(0), np.arange(aim.size)]
        return theta
