"""The normal and lognormal families."""

from typing import Any

import numpy as np
from scipy import special

from ssr.families.base import Parameters, Standard, Terms, Variable, mirror
from ssr.families.location_scale import Linear, LocationScale, ShapeScale, distance
from ssr.numerics import Floats

_FAR = 100.0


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

    def from_cum_hazard(self, cum_hazard: Floats) -> Floats:
        return -special.ndtri_exp(-cum_hazard)

    def shift(self, z: Floats) -> Floats:
        return z.mean(0)

    def log_odds(self, gap: Floats) -> Floats:
        # Chapter 1, (2): R = Phi((mu_Y - mu_X) / sqrt(sigma_X^2 + sigma_Y^2)), with both sigmas 1.
        return special.log_ndtr(gap / np.sqrt(2)) - special.log_ndtr(-gap / np.sqrt(2))

    def exact_scores(
        self, fitted: Floats, scheme: str, n: int, shares: Floats, *, shape_known: bool
    ) -> Floats | None:
        if scheme != "simple":
            return None
        if shape_known:
            return fitted + special.ndtri(shares) / np.sqrt(n)
        # Chapter 2, (5): T = sqrt(n) (Ybar - L) / s is noncentral t, with n - 1 degrees of freedom
        # and noncentrality sqrt(n) beta. The fitted score of L is (L - Ybar) / sigma, where sigma
        # has the divisor n. So t is -T, and the limits are those of -beta. Far out, where SciPy
        # cannot invert the distribution, only the error of the scale counts.
        t = fitted.clip(-_FAR, _FAR) * np.sqrt(n - 1)
        near = special.nctdtrinc(n - 1, 1 - shares, t)
        far = fitted * np.sqrt(special.chdtri(n - 1, np.where(fitted > 0, 1 - shares, shares)))
        return np.where(np.abs(fitted) < _FAR, near, far) / np.sqrt(n)


class _NormalOnItsAxis(Linear):
    standard: Gaussian = Gaussian()

    def closed_form(self, own: Parameters, strength: Variable, theirs: Parameters) -> Floats | None:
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
