"""Standard distributions, which a family stretches and shifts to fit data."""

from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from ssr._families.variable import Value
from ssr._numerics.arrays import Floats
from ssr._numerics.quadrature import log_sum

# A function's value, its slope, and minus its second derivative.
Terms = tuple[Floats, Floats, Floats]


def mirror(terms: Terms) -> Terms:
    """Turn the terms of a function at -z into those of its mirror image at z."""
    return terms[0], -terms[1], terms[2]


class Standard(Value, ABC):
    """A distribution of a standard score z whose density is log-concave."""

    #: The standard deviation, for starting values.
    spread: float
    #: 1 or -1 if exp(sign * z) is standard exponential, and otherwise 0.
    sign = 0
    #: The schemes under which each side's rate, given the shape, then has a gamma likelihood.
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

    def log_odds(self, gap: Floats) -> Floats | None:
        """Return the log odds that Z1 < Z2 + gap, if a formula gives them."""
        # Chapter 3, (1): R = lambda_X / (lambda_X + lambda_Y), so its log odds are the gap, delta =
        # log lambda_X - log lambda_Y. In the inverse form, whose sign is -1, the rates swap places.
        return gap if self.sign else None

    def exact_scores(
        self, fitted: Floats, scheme: str, n: int, shares: Floats, *, shape_known: bool
    ) -> Floats | None:
        """Return confidence limits for the score of a fixed value, if a formula gives them.

        The sample has n failures, and if it is censored, that is by Type II.
        """
        if not (shape_known and scheme in self.gamma_schemes):
            return None
        # The true rate over the fitted one is the mean of n standard exponential variables.
        mean = (special.gammaincinv if self.sign > 0 else special.gammainccinv)(n, shares) / n
        return fitted + self.sign * np.log(mean)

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


class GumbelMinimum(Standard):
    """The logarithm of a standard exponential variable: 1 - F = exp(-exp(z))."""

    spread, sign = np.pi / np.sqrt(6), 1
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


class GumbelMaximum(Standard):
    """The mirror image of `GumbelMinimum`: F = exp(-exp(-z))."""

    spread, sign = GumbelMinimum.spread, -1
    gamma_schemes = ("simple",)

    def density(self, z: Floats) -> Terms:
        w = np.exp(-z)
        return -z - w, w - 1, w

    def below(self, z: Floats) -> Terms:
        return mirror(MINIMUM.above(-z))

    def above(self, z: Floats) -> Terms:
        return mirror(MINIMUM.below(-z))

    def from_hazard(self, hazard: Floats) -> Floats:
        # Past 30, -log F equals 1 - F to within rounding.
        near = np.minimum(hazard, 30)
        log_cdf = np.where(near < 1, np.log(-np.expm1(-near)), np.log1p(-np.exp(-near.clip(1))))
        return -np.log(-log_cdf) + (hazard - near)

    def shift(self, z: Floats) -> Floats:
        return -MINIMUM.shift(-z)


MINIMUM, MAXIMUM = GumbelMinimum(), GumbelMaximum()
