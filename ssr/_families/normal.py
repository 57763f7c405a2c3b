"""The normal and lognormal families."""

from typing import Any

import numpy as np
from scipy import special

from ssr._families.family import Curve, Family
from ssr._families.location_scale import Linear, LocationScale, ShapeScale, distance
from ssr._families.standard import Standard, Terms, mirror
from ssr._numerics.arrays import Floats


class Gaussian(Standard):
    """The standard normal distribution."""

    spread = 1.0

    def density(self, z: Floats) -> Terms:
        return -(z**2 + np.log(2 * np.pi)) / 2, -z, np.ones_like(z)

    def below(self, z: Floats) -> Terms:
        slope = np.sqrt(2 / np.pi) / special.erfcx(-z / np.sqrt(2))
        return special.log_ndtr(z), slope, slope * (slope + z)

    def above(self, z: Floats) -> Terms:
        return mirror(self.below(-z))

    def from_hazard(self, hazard: Floats) -> Floats:
        return -special.ndtri_exp(-hazard)

    def shift(self, z: Floats) -> Floats:
        return z.mean(0)

    def log_odds(self, gap: Floats) -> Floats:
        return special.log_ndtr(gap / np.sqrt(2)) - special.log_ndtr(-gap / np.sqrt(2))


class _NormalOnItsAxis(Linear):
    standard: Gaussian = Gaussian()

    def closed_form(self, own: Curve, strength: Family, theirs: Curve) -> Floats | None:
        if strength != self:
            return None
        return self.standard.log_odds(np.sqrt(2) * distance(own, theirs))


class Normal(_NormalOnItsAxis, LocationScale):
    """The location is the mean, and the scale the standard deviation."""

    name, scipy_name = "normal", "norm"


class Lognormal(_NormalOnItsAxis, ShapeScale):
    """The shape that users know is the standard deviation of the logarithm."""

    name, scipy_name = "lognormal", "lognorm"

    def encode(self, shape: Any) -> Any:
        return 1 / shape

    def decode(self, shape: Floats) -> Floats:
        return 1 / shape
