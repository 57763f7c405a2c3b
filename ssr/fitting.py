"""Fitting a model to stress and strength."""

import math
from functools import partial
from typing import Any

import numpy as np

from ssr import arguments
from ssr.data.known import Known, as_side
from ssr.data.sample import SIDES, Sample
from ssr.inference.pair import Model, Options
from ssr.models.base import Estimate
from ssr.models.choice import estimate_for
from ssr.models.pairs import Paired
from ssr.result import Fit
from ssr.systems import System
from ssr.warning import warn

_SMALLEST, _POSITIVE = np.finfo(float).tiny, ("shape", "scale", "rate")
BOTH_KNOWN = (
    "stress and strength are both known, so there is nothing to estimate. Use "
    "ssr.reliability(stress=..., strength=...), or give measurements for one side."
)


def fit(
    *,
    stress: Any,
    strength: Any,
    model: Model | tuple[Model, Model],
    common: str | None = None,
    shape: float | None = None,
    method: str = "ml",
    ranking: str = "imperfect",
    n_loads: float = 1,
    n_parts: float = 1,
    n_needed: int | None = None,
    paired: bool = False,
) -> Fit:
    r"""Estimate :math:`R = P(\text{stress} < \text{strength})` by maximum likelihood.

    Parameters
    ----------
    stress, strength : array_like, Sample, float or SciPy distribution
        Samples in one unit. With more than one axis they are a stack, whose measurements run along
        the last axis. A `scipy.stats.CensoredData` is a sample too. A model for positive values
        ignores a unit that is censored at 0.

        Either side may be known, and is then not estimated: a number is a fixed load or strength,
        and a distribution is taken as exact.
    model : str, Family, ExponentialForm, InverseExponentialForm or tuple
        The family of the measured sides, or a pair with one for each. With :math:`F` for the
        distribution function at :math:`x`, :math:`c` for the shape, :math:`\theta` for the scale,
        :math:`\mu` for the location and :math:`\lambda` for the rate:

        - ``"cautious"``: for when nothing outside the data names the family. It assumes no model
          where there are data, and beyond them a generalized Pareto tail whose shape is from 0 to
          0.5. For strengths that are all positive, the tail is that of their logarithms. The
          estimate is the lower bound at 50%, so it too errs on the safe side. Inspections, records,
          unbalanced ranks and right-censored loads have no ordered tail. A strength then takes the
          Weibull, or the smallest extreme value distribution if it is not positive, and a stress
          the generalized extreme value distribution of shape 0.5. The name of the fit says so.
        - ``"exponential"``: :math:`1 - F = e^{-x/\theta}`.
        - ``"shifted_exponential"``: :math:`1 - F = e^{-(x - \mu)/\theta}`. It serves both sides.
        - ``"weibull"``: :math:`1 - F = \exp(-(x/\theta)^c)`.
        - ``"inverse_weibull"``: :math:`F = \exp(-(\theta/x)^c)`.
        - ``"normal"``: the location is the mean, and the scale the standard deviation.
        - ``"lognormal"``: :math:`\log(x/\theta)` is normal with mean 0 and standard deviation
          :math:`c`.
        - ``"loglogistic"``: :math:`F = 1/(1 + (\theta/x)^c)`.
        - ``"gumbel"``, for largest values: :math:`F = \exp(-e^{-(x - \mu)/\theta})`.
        - ``"gamma"``: :math:`x/\theta` is gamma with shape :math:`c` and scale 1.
        - ``"gompertz"``: :math:`1 - F = e^{-\lambda (e^{cx} - 1)/c}`.
        - ``"generalized_exponential"``: :math:`F = (1 - e^{-cx})^\lambda`.
        - ``"burr12"``: :math:`1 - F = (1 + x^c)^{-\lambda}`.
        - ``"burr3"``: :math:`F = (1 + x^{-c})^{-\lambda}`.
        - ``"nakagami"``: :math:`(x/\theta)^2` is gamma with shape :math:`c` and mean 1.
        - ``"power"``: :math:`F = (x/\theta)^c`, up to :math:`x = \theta`.
        - ``"nonparametric"``: none, on either side. R is the share of all pairs in which strength
          exceeds stress, with a tie counted as a half. Against a fixed side it is a proof test: R
          is the share of units that survive, a tie fails, and a unit may be censored as long as its
          outcome is known.

        The two Burr families have no scale, so their results depend on the unit. For any other
        distribution, give a `Family`.
    common : {None, "shape", "location", "scale"}
        What the two sides share. By default, nothing. The shifted exponential can share a
        location or a scale, the normal and the Gumbel a scale, and the others a shape. For a
        `Family`, give SciPy's name for a shape, ``"scale"``, or ``"loc"`` if that is no threshold.
    shape : float, optional
        The shape of both sides, if it is known. Units that all survived then give a bound, though
        the estimate of R is 1 and that of their scale is infinite. So they do for the exponential.
    method : {"ml", "mml"}
        Maximum likelihood, or Tiku's modified form of it, which is explicit. The modified estimate
        is for simple and ranked samples. It takes the ranks as given, and is not consistent as the
        number of cycles grows.
    ranking : {"imperfect", "perfect"}
        Whether the ranks of a ranked sample are true. By default they need not be, and the
        intervals allow for any quality of ranking. That needs a balanced design, in which every
        rank is measured equally often, so any other design must say ``"perfect"``.
    n_loads : float, default 1
        How many independent loads a part meets in its life, keeping its strength. R is then the
        chance that it survives the largest. The stress that you give is that of one load. The
        number need not be whole, and can be from 1 to 1e30.
    n_parts : float, default 1
        How many like parts, with independent strengths, all meet the same loads. R is then that of
        the system, and the strength that you give is that of one part. A part that fails passes
        none of its load to the others. If all are needed, the number need not be whole: a brittle
        part with 37.5 times the volume of a specimen is a chain of 37.5 specimens. It can be from
        1e-6 to 1e30, or to a million if some are spare. Parts in batches may come from one batch or
        from many, and the estimate and each limit take the safer of the two cases.
    n_needed : int, optional
        How many of the parts must hold. By default, all of them.
    paired : bool, default False
        Whether each stress and the strength in the same place were measured on one unit. R then
        comes from the margins, and allows for dependence. The model must be ``"normal"``,
        ``"lognormal"`` or ``"nonparametric"``. Two pandas Series whose labels stand in different
        orders are refused.

    Returns
    -------
    Fit
        The estimate of R, the parameters, and methods for intervals.

    Raises
    ------
    ValueError
        If a value is missing, infinite or outside the model's range, or the data have no finite
        estimate, or one of two measured sides is a single value repeated.

    Warns
    -----
    ReliabilityWarning
        If some samples of a stack have no estimate. Their results are NaN. Also if a parameter is
        too large or too small for floating point, which does not affect R.

    Examples
    --------
    >>> import ssr
    >>> ssr.fit(**ssr.datasets.jute(), model="weibull", common="shape")
    Fit(weibull, common shape, reliability=0.4831)
    >>> ssr.fit(stress=250, strength=[291, 334, 268, 312, 355, 302, 247, 326], model="weibull")
    Fit(weibull, reliability=0.9305)
    """
    sides = as_side("stress", stress), as_side("strength", strength)
    samples = tuple(side for side in sides if isinstance(side, Sample))
    known = next((side for side in sides if isinstance(side, Known)), None)
    stack, system = _stack(samples), System.checked(n_loads, n_parts, n_needed)
    model = tuple(model) if isinstance(model, list) else model
    options = Options(model, common, shape, method, ranking, known, system)
    if not isinstance(paired, bool | np.bool_):
        raise ValueError(f"paired must be True or False, not {paired!r}.")
    if ranking not in ("perfect", "imperfect"):
        raise ValueError(f"ranking={ranking!r} is not known. Use 'perfect' or 'imperfect'.")
    if paired:
        arguments.check_order(dict(zip(options.measured, samples, strict=True)))
    estimate = (Paired if paired else estimate_for)(options, samples, stack)
    estimate.name = ", ".join(filter(None, [estimate.name, *map(system.label, SIDES)]))
    count, reason = estimate.failures()
    if count and not stack:
        raise ValueError(reason)
    if count:
        warn(
            f"{count:,} of {math.prod(stack):,} samples have no estimate, and their results are "
            f"NaN. For the first: {reason}"
        )
    _warn_of_overflow(estimate)
    return _result(estimate, options, samples)


def _stack(samples: tuple[Sample, ...]) -> tuple[int, ...]:
    """Return the shape of the stack that the samples make together."""
    shapes = [sample.values.shape[:-1] for sample in samples]
    if not shapes:
        raise ValueError(BOTH_KNOWN)
    try:
        return shapes[0] if shapes[0] == shapes[-1] else np.broadcast_shapes(*shapes)
    except ValueError:
        raise ValueError(
            f"stress is a stack of shape {shapes[0]} and strength of shape {shapes[1]}. "
            "Give both the same number of samples."
        ) from None


def _result(estimate: Estimate, options: Options, samples: tuple[Sample, ...]) -> Fit:
    """Wrap an estimate, with the call that made it from these samples."""
    call = options._asdict()
    call.update(call.pop("system")._asdict())
    call.update(zip(options.measured, samples, strict=True))
    if known := call.pop("known"):
        call[known.name] = known.given
    if estimate.margin is None:
        return Fit(estimate, partial(fit, **call))
    margin = _result(estimate.margin, estimate.margin.options, estimate.margin.samples)
    return Fit(estimate, partial(fit, **call, paired=True), margin)


def _warn_of_overflow(estimate: Estimate) -> None:
    """Warn of each positive parameter that floating point cannot hold."""
    for i, side in enumerate(estimate.options.measured):
        for name, values in estimate.parameters[i].items():
            beyond = name in _POSITIVE and (values < _SMALLEST) | (values == np.inf)
            if np.count_nonzero(beyond) and (beyond & ~estimate.unfailed[i]).any():
                warn(
                    f"The {name} of {side} is too small or too large for floating point, so params "
                    "gives it as about 0 or as infinity. R and its intervals are not affected."
                )
