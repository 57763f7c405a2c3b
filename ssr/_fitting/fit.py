"""Fitting a model to stress and strength."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ssr._data import schemes
from ssr._data.sample import SIDES, Sample, as_sample
from ssr._estimates import nonparametric, pairing, shifted_exponential
from ssr._estimates.estimate import Estimate, Options
from ssr._estimates.imperfect_ranking import Stratified
from ssr._estimates.pairing import Model
from ssr._estimates.parametric import Parametric
from ssr._fitting.result import Fit
from ssr._numerics.warning import warn

# The models that are not a family for each side.
_WHOLE: dict[str, Callable[..., Estimate]] = {
    shifted_exponential.NAME: shifted_exponential.ShiftedExponential,
    nonparametric.NAME: nonparametric.Nonparametric,
}
_SMALLEST = np.finfo(float).tiny


def fit(
    *,
    stress: Sample | ArrayLike,
    strength: Sample | ArrayLike,
    model: Model | tuple[Model, Model],
    common: str | None = None,
    shape: float | None = None,
    method: str = "ml",
    ranking: str = "perfect",
) -> Fit:
    """Estimate R = P(stress < strength) by maximum likelihood.

    Parameters
    ----------
    stress, strength : array_like or Sample
        Independent samples in one unit. With more than one axis they are a batch, whose
        measurements run along the last axis. A model for positive values ignores a unit that is
        censored at 0.
    model : str, ExponentialForm, InverseExponentialForm or tuple
        The family of both sides, or a pair with one for each. With c for the shape:

        - ``"exponential"``: 1 - F = exp(-x / scale).
        - ``"shifted_exponential"``: 1 - F = exp(-(x - location) / scale). It serves both sides.
        - ``"weibull"``: 1 - F = exp(-(x / scale)^c).
        - ``"inverse_weibull"``: F = exp(-(scale / x)^c).
        - ``"normal"``: the location is the mean, and the scale the standard deviation.
        - ``"lognormal"``: log(x / scale) is normal with mean 0 and standard deviation c.
        - ``"gumbel"``, for largest values: F = exp(-exp(-(x - location) / scale)).
        - ``"gamma"``: x / scale is gamma with shape c.
        - ``"gompertz"``: 1 - F = exp(-rate (exp(c x) - 1) / c).
        - ``"generalized_exponential"``: F = (1 - exp(-c x))^rate.
        - ``"burr12"``: 1 - F = (1 + x^c)^-rate.
        - ``"burr3"``: F = (1 + x^-c)^-rate.
        - ``"nakagami"``: (x / scale)^2 is gamma with shape c and mean 1.
        - ``"power"``: F = (x / scale)^c, up to the scale.
        - ``"nonparametric"``: none, on either side. R is the share of all pairs in which strength
          exceeds stress, with a tie counted as a half.

        The two Burr families have no scale, so their results depend on the unit.
    common : {None, "shape", "location", "scale"}
        What the two sides share. By default, nothing. The shifted exponential can share a
        location or a scale, the normal and the Gumbel a scale, and the others a shape.
    shape : float, optional
        The shape of both sides, if it is known.
    method : {"ml", "mml"}
        Maximum likelihood, or Tiku's modified form of it, which is explicit. The modified estimate
        is for simple and ranked samples. It takes the ranks as given, and is not consistent as the
        number of cycles grows.
    ranking : {"perfect", "imperfect"}
        Whether the ranks of a ranked sample are true. ``"imperfect"`` gives intervals that hold
        however good or bad the ranking was. It needs a balanced design, in which every rank is
        measured equally often.

    Returns
    -------
    Fit
        The estimate of R, the parameters, and methods for intervals.

    Raises
    ------
    ValueError
        If a value is missing, infinite or outside the model's range, or the data have no finite
        estimate.

    Warns
    -----
    ReliabilityWarning
        If some samples of a batch have no estimate. Their results are NaN. Also if a side is a
        whole data frame, or a parameter is too large or too small for floating point.

    Examples
    --------
    >>> import ssr
    >>> ssr.fit(**ssr.datasets.jute(), model="weibull", common="shape")
    Fit(weibull, common shape, reliability=0.4831)
    """
    samples = as_sample("stress", stress), as_sample("strength", strength)
    shapes = [sample.values.shape[:-1] for sample in samples]
    try:
        batch = shapes[0] if shapes[0] == shapes[1] else np.broadcast_shapes(*shapes)
    except ValueError:
        raise ValueError(
            f"stress is a batch of shape {shapes[0]} and strength of shape {shapes[1]}. "
            "Give both the same number of samples."
        ) from None
    options = Options(
        tuple(model) if isinstance(model, list) else model, common, shape, method, ranking
    )
    estimate = _estimate(options, samples, batch)
    count, reason = estimate.failures()
    if count and not batch:
        raise ValueError(reason)
    if count:
        warn(
            f"{count:,} of {math.prod(batch):,} samples have no estimate, and their results are "
            f"NaN. For the first: {reason}"
        )
    _warn_of_overflow(estimate)
    return Fit(estimate, partial(fit, **options._asdict()))


def _estimate(options: Options, samples: tuple[Sample, Sample], batch: tuple[int, ...]) -> Estimate:
    """Fit the kind of model that the options name."""
    if options.ranking not in ("perfect", "imperfect"):
        raise ValueError(f"ranking={options.ranking!r} is not known. Use 'perfect' or 'imperfect'.")
    whole = _WHOLE.get(options.model) if isinstance(options.model, str) else None
    if options.ranking == "perfect" or all(sample.rank is None for sample in samples):
        return (whole or Parametric.of)(options, samples, batch)
    for name, sample in zip(SIDES, samples, strict=True):
        if not schemes.balanced(sample):
            raise ValueError(
                f"ranking='imperfect' is not offered for an unbalanced design, such as {name}: "
                "unless every rank is measured equally often, the values are not a fair sample of "
                "the population. Use ranking='perfect' if the ranks can be trusted."
            )
    if whole or pairing.pair(options).irregular:
        simple = schemes.unranked(samples[0]), schemes.unranked(samples[1])
        estimate = (whole or Parametric.of)(options, simple, batch)
        estimate.ranks_ignored = True
    else:
        estimate = Stratified.of(options, samples, batch)
    estimate.name += ", imperfect ranking"
    return estimate


def _warn_of_overflow(estimate: Estimate) -> None:
    """Warn of each positive parameter that floating point cannot hold."""
    for side, parameters in zip(SIDES, estimate.parameters, strict=True):
        for name, values in parameters.items():
            if name != "location" and np.count_nonzero((values < _SMALLEST) | (values == np.inf)):
                warn(
                    f"The {name} of {side} is too small or too large for floating point, so params "
                    "gives it as about 0 or as infinity. R and its intervals are not affected. "
                    "Values that lie far from zero for their spread can cause this, and then a "
                    "model with a location, such as 'normal' or 'gumbel', may suit them better."
                )
