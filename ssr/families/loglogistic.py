"""The log-logistic family, whose tails on the logarithmic axis are both exponential."""

import numpy as np
from scipy import special

from ssr.families.base import Standard, Terms, mirror
from ssr.families.location_scale import ShapeScale
from ssr.numerics import Floats


class Logistic(Standard):
    """F = 1 / (1 + exp(-z)). Its density is F (1 - F)."""

    spread = np.pi / np.sqrt(3)

    def below(self, z: Floats) -> Terms:
        return special.log_expit(z), special.expit(-z), special.expit(z) * special.expit(-z)

    def above(self, z: Floats) -> Terms:
        return mirror(self.below(-z))

    def density(self, z: Floats) -> Terms:
        below, above = self.below(z), self.above(z)
        return below[0] + above[0], below[1] + above[1], below[2] + above[2]

    def from_cum_hazard(self, cum_hazard: Floats) -> Floats:
        return cum_hazard + np.log(-np.expm1(-cum_hazard))

    def shift(self, z: Floats) -> Floats:
        return z.mean(0)


class LogLogistic(ShapeScale):
    """F = 1 / (1 + (scale / x)^shape)."""

    name, scipy_name, standard = "loglogistic", "fisk", Logistic()
