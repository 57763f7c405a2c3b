"""Standard distributions, which a family stretches and shifts to fit data."""

from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from ssr._checks import Floats
from ssr._quadrature import log_sum

# A function's value, its slope, and minus its second derivative.
Terms = tuple[Floats, Floats, Floats]


def _mirror(terms: Terms) -> Terms:
    """Turn the terms of a function at -z into those of its mirror image at z."""
    return terms[0], -terms[1], terms[2]


class Law(ABC):
    """A distribution of a standard score z whose density is log-concave."""

    name: str
    #: The standard deviation, for starting values.
    spread: float
    #: The schemes under which each side's rate, given the shape, has a gamma likelihood.
    gamma_schemes: tuple[str, ...] = ()

    @abstractmethod
    def density(self, z: Floats) -> Terms:
        """Return the terms of log f."""

    @abstractmethod
    def below(self, z: Floats) -> Terms:
        """Return the terms of log F."""

    @abstractmethod
    def above(self, z: Floats) -> Terms:
        """Return the terms of log(1 - F)."""

    @abstractmethod
    def from_hazard(self, hazard: Floats) -> Floats:
        """Return the z at which -log(1 - F) equals `hazard`."""

    @abstractmethod
    def shift(self, z: Floats) -> Floats:
        """Return the amount to take from each column of z to make it a likely sample."""

    def log_odds(self, gap: Floats) -> Floats:
        """Return the log odds that Z1 < Z2 + gap. For both Gumbel laws, Z1 - Z2 is logistic."""
        return gap

    def terms(self, z: Floats, e: Floats | None, a: Floats | None, b: Floats | None) -> Terms:
        """Return the terms of e log f + a log F + b log(1 - F), the book's one likelihood."""
        value, slope, bend = self.density(z)
        if e is not None:
            value, slope, bend = e * value, e * slope, e * bend
        for weight, part in (a, self.below), (b, self.above):
            if weight is not None:
                terms = part(z)
                value = value + weight * terms[0]
                slope = slope + weight * terms[1]
                bend = bend + weight * terms[2]
        return value, slope, bend


class GumbelMinimum(Law):
    """The logarithm of a standard exponential variable: 1 - F = exp(-exp(z))."""

    name, spread = "minimum", np.pi / np.sqrt(6)
    gamma_schemes = ("simple", "censored", "records")

    def density(self, z: Floats) -> Terms:
        w = np.exp(z)
        return z - w, 1 - w, w

    def below(self, z: Floats) -> Terms:
        safe = np.clip(z, -700, 700)
        w = np.exp(safe)
        cdf = -np.expm1(-w)
        ratio = w / cdf
        slope = ratio * (1 - cdf)
        return np.log(cdf) + np.minimum(z - safe, 0), slope, slope * (ratio - 1)

    def above(self, z: Floats) -> Terms:
        w = np.exp(np.minimum(z, 700))
        return -w, -w, w

    def from_hazard(self, hazard: Floats) -> Floats:
        return np.log(hazard)

    def shift(self, z: Floats) -> Floats:
        return log_sum(z) - np.log(len(z))


class GumbelMaximum(Law):
    """The mirror image of `GumbelMinimum`: F = exp(-exp(-z))."""

    name, spread = "maximum", GumbelMinimum.spread
    gamma_schemes = ("simple",)

    def density(self, z: Floats) -> Terms:
        w = np.exp(-z)
        return -z - w, w - 1, w

    def below(self, z: Floats) -> Terms:
        return _mirror(MINIMUM.above(-z))

    def above(self, z: Floats) -> Terms:
        return _mirror(MINIMUM.below(-z))

    def from_hazard(self, hazard: Floats) -> Floats:
        # Past 30, -log F equals 1 - F to within rounding.
        near = np.minimum(hazard, 30)
        return -np.log(-np.log1p(-np.exp(-near))) + (hazard - near)

    def shift(self, z: Floats) -> Floats:
        return -MINIMUM.shift(-z)


class Bounded(Law):
    """Minus a standard exponential variable: F = exp(z), up to z = 0."""

    name, spread = "bounded", 1.0

    def density(self, z: Floats) -> Terms:
        # The family that uses this law keeps z at or below 0.
        return z, np.ones_like(z), np.zeros_like(z)

    below = density

    def above(self, z: Floats) -> Terms:
        odds = 1 / np.expm1(-z)
        return np.log(-np.expm1(z)), -odds, odds * (1 + odds)

    def terms(self, z: Floats, e: Floats | None, a: Floats | None, b: Floats | None) -> Terms:
        power = (1.0 if e is None else e) + (0.0 if a is None else a) + np.zeros_like(z)
        if b is None:
            return power * z, power, 0 * power
        # At the boundary 1 - F is 0, which is harmless where its exponent is 0 too.
        value, slope, bend = self.above(np.where(b == 0, -1, z))
        return power * z + b * value, power + b * slope, b * bend

    def from_hazard(self, hazard: Floats) -> Floats:
        return np.log(-np.expm1(-hazard))

    def shift(self, z: Floats) -> Floats:
        return z.max(0)


class Gaussian(Law):
    """The standard normal distribution."""

    name, spread = "gaussian", 1.0

    def density(self, z: Floats) -> Terms:
        return -(z**2 + np.log(2 * np.pi)) / 2, -z, np.ones_like(z)

    def below(self, z: Floats) -> Terms:
        slope = np.sqrt(2 / np.pi) / special.erfcx(-z / np.sqrt(2))
        return special.log_ndtr(z), slope, slope * (slope + z)

    def above(self, z: Floats) -> Terms:
        return _mirror(self.below(-z))

    def from_hazard(self, hazard: Floats) -> Floats:
        return -special.ndtri_exp(-hazard)

    def shift(self, z: Floats) -> Floats:
        return z.mean(0)

    def log_odds(self, gap: Floats) -> Floats:
        return special.log_ndtr(gap / np.sqrt(2)) - special.log_ndtr(-gap / np.sqrt(2))


MINIMUM, MAXIMUM, BOUNDED, GAUSSIAN = GumbelMinimum(), GumbelMaximum(), Bounded(), Gaussian()
BY_NAME = {law.name: law for law in (MINIMUM, MAXIMUM, BOUNDED, GAUSSIAN)}
