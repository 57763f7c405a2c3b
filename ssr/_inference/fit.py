"""Fitting a model to stress and strength."""

import math
import warnings
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ssr import _checks
from ssr._inference import nonparametric
from ssr._inference.estimate import Estimate
from ssr._inference.parametric import Parametric
from ssr._inference.result import Fit
from ssr._inference.shifted import Shifted
from ssr._models import catalogue, shifted
from ssr._models.catalogue import Model
from ssr._sample import Sample, as_sample


def fit(
    *,
    stress: Sample | ArrayLike,
    strength: Sample | ArrayLike,
    model: Model | tuple[Model, Model],
    common: str | None = None,
    shape: float | None = None,
    method: str = "ml",
) -> Fit:
    """Estimate R = P(stress < strength) by maximum likelihood.

    Parameters
    ----------
    stress, strength : array_like or Sample
        Independent samples in one unit. With more than one axis they are a batch, whose
        measurements run along the last axis.
    model : str, ExponentialForm, InverseExponentialForm or tuple
        The family of both sides, or a pair with one for each. With c for the shape:

        - ``"exponential"``: 1 - F = exp(-x / scale).
        - ``"shifted_exponential"``: 1 - F = exp(-(x - location) / scale). It serves both sides.
        - ``"weibull"``: 1 - F = exp(-(x / scale)^c).
        - ``"inverse_weibull"``: F = exp(-(scale / x)^c).
        - ``"normal"``: the location is the mean, and the scale the standard deviation.
        - ``"lognormal"``: log(x / scale) is normal with mean 0 and standard deviation c.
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
        location or a scale, the normal a scale, and the others a shape.
    shape : float, optional
        The shape of both sides, if it is known.
    method : {"ml", "mml"}
        Maximum likelihood, or Tiku's modified form of it, which is explicit. The modified estimate
        is for simple and ranked samples. It takes the ranks as given, and is not consistent as the
        number of cycles grows.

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
        If some samples of a batch have no estimate. Their results are NaN.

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
    estimate: Estimate
    if model not in (shifted.NAME, nonparametric.NAME):
        estimate = Parametric(catalogue.pair(model, common, shape, method), samples, batch)
    elif shape is not None or method != "ml":
        raise ValueError(f"{model} takes no shape and no other method. Leave them out.")
    elif model == shifted.NAME:
        estimate = Shifted(samples, batch, common)
    elif common is None:
        estimate = nonparametric.Nonparametric(samples, batch)
    else:
        raise ValueError(f"{model} has no parameter to share. Leave out common={common!r}.")
    count, reason = estimate.failures()
    if count and not batch:
        raise ValueError(reason)
    if count:
        warnings.warn(
            f"{count:,} of {math.prod(batch):,} samples have no estimate, and their results are "
            f"NaN. For the first: {reason}",
            _checks.ReliabilityWarning,
            stacklevel=2,
        )
    return Fit(
        estimate, samples, partial(fit, model=model, common=common, shape=shape, method=method)
    )
