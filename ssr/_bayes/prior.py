"""Priors."""

from dataclasses import dataclass

import numpy as np

from ssr._numerics import arguments


@dataclass(frozen=True, kw_only=True)
class GammaPrior:
    r"""Independent gamma priors, each given as ``(a, b)``.

    The density of a parameter :math:`t` is proportional to :math:`t^{a-1} e^{-bt}`. The default is
    flat in the logarithm of each parameter, and gives the same answer in every unit of measurement.
    Any :math:`b` above zero on a rate ties the prior to a unit.

    Parameters
    ----------
    stress, strength : tuple of float
        The prior on each side's rate :math:`\lambda`: the multiplier of :math:`g(x; c)`. With shape
        :math:`c`, scale :math:`\theta` and location :math:`\mu`, it is :math:`\theta^{-c}` for the
        Weibull, :math:`\theta^c` for the inverse Weibull, and :math:`e^{\mu/\theta}` for the
        Gumbel. For the exponential models it is :math:`1/\theta`, so the prior on the scale is
        inverse gamma. If they share a scale, give the same pair for both sides. Their locations
        always have a flat prior.
    shape : tuple of float, optional
        The prior on an unknown common shape :math:`c`, or on the Gumbel's common scale. ``(1, 0)``
        is flat in :math:`c`. The default is ``(0, 0)``, except for the Gompertz model, whose
        posterior needs ``(1, 0)`` to be proper.

    Examples
    --------
    The gamma priors of Mokhlis, Ibrahim and Gharieb (2017):

    >>> import ssr
    >>> ssr.GammaPrior(stress=(3, 1.5), strength=(2, 1), shape=(1, 0.5))
    GammaPrior(stress=(3.0, 1.5), strength=(2.0, 1.0), shape=(1.0, 0.5))
    """

    stress: tuple[float, float] = (0.0, 0.0)
    strength: tuple[float, float] = (0.0, 0.0)
    shape: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        for name in (
            ("stress", "strength") if self.shape is None else ("stress", "strength", "shape")
        ):
            values = arguments.numeric(name, getattr(self, name))
            if values.shape != (2,) or not (np.isfinite(values) & (values >= 0)).all():
                raise ValueError(
                    f"{name}={getattr(self, name)!r} is not a gamma prior. Give (a, b), two finite "
                    "numbers that are zero or more."
                )
            object.__setattr__(self, name, tuple(values.tolist()))
