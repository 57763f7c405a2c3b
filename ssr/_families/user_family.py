"""A user's choice of a SciPy distribution as a model, and the checks on it."""

import itertools
import math
from typing import Any

import numpy as np

from ssr._data.distribution import defines, functions, is_users, scipy_stats
from ssr._numerics import arguments
from ssr._numerics.quadrature import gauss
from ssr._numerics.warning import silenced

_MOST_FREE = 4
# Shapes at which a distribution is tried. None is 1 or 2, at which a slip in a formula can cancel.
_TRIALS = 1.7, 2.6, 0.4, -0.4, -1.7
# Where the distribution function is seen to rise.
_POINTS = np.array([-9, -2.9, -0.9, -0.3, 0.1, 0.3, 0.6, 0.9, 1.9, 2.9, 5, 9])
# The density is integrated between these quantiles, and must agree with them to this share.
_SHARES, _AGREEMENT = np.array([0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95]), 2e-3


class Family:
    r"""A model made from any continuous SciPy distribution. Pass it to `fit` as `model`.

    Every parameter that you do not fix is estimated, and that includes ``loc`` and ``scale``. So
    a distribution that starts at zero needs ``loc=0``, or its threshold will be estimated too.
    The estimate is the highest smooth peak that searches from several starts find, and the default
    bound is :math:`r^*`. With three parameters or more, its correction is used only to widen.

    Parameters
    ----------
    distribution : scipy.stats.rv_continuous
        Without its parameters, such as ``scipy.stats.genextreme``. A subclass of your own needs
        only ``_pdf`` and ``_cdf``, which must take arrays. Give it ``_sf`` too if upper tails
        below 1e-10 matter, and ``_argcheck`` unless every shape can be any positive number. With
        no ``_cdf``, SciPy integrates the density, which is very slow.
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
        trials = trials[:, ~np.isnan(self._distribution.support(*trials)[0] + 0 * trials[0])]
        if not trials.size:
            raise ValueError(
                f"SciPy accepts no parameters that were tried for {self!r}. Check the fixed "
                "values, and fix any shape that must be a whole number."
            )
        return trials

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
