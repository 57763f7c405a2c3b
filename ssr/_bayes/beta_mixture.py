"""Posteriors in which the two rates are independent gammas, given one further parameter."""

from collections.abc import Callable

import numpy as np
from scipy import special

from ssr._bayes.posterior import Posterior
from ssr._numerics import quadrature
from ssr._numerics.arrays import Floats, Ints

_FEWEST_NODES, _MOST_NODES = 41, 8001


class BetaMixture(Posterior):
    """The log odds of R are those of a Beta(a, b) variable, plus one of several shifts."""

    _weights: Floats
    _shifts: Floats

    def __init__(self, a: Floats, b: Floats, stack: tuple[int, ...]) -> None:
        self._a, self._b, self._stack = a, b, stack
        self._noise = np.sqrt(special.zeta(2, a) + special.zeta(2, b))

    def _integrate(
        self, given: Callable[[Ints, Floats], tuple[Floats, Floats]], low: Floats, high: Floats
    ) -> bool:
        """Lay nodes over the further parameter, and say whether its posterior dies away.

        `given` returns its log posterior density, and the shift, at points between low and high.
        """
        low, high = quadrature.locate(lambda rows, points: given(rows, points)[0], low, high)
        count, rows = _FEWEST_NODES, np.arange(low.size)
        while True:
            with np.errstate(all="ignore"):
                logs, shifts = given(rows, np.linspace(low, high, count))
                usable = np.isfinite(logs + shifts)
                logs, shifts = np.where(usable, logs, -np.inf), np.where(usable, shifts, 0)
                weights = np.exp(logs - quadrature.log_sum(logs))
            # Between nodes that matter, the shift must move by little against the beta's spread.
            matters = np.minimum(weights[1:], weights[:-1]) > 1e-9
            coarse = np.max(np.abs(np.diff(shifts, axis=0)) * matters / self._noise, initial=0.0)
            # And every other node must nearly do, since halving the step squares the error.
            rough = (np.abs(2 * weights[::2].sum(0) - 1) > 3e-4).any()
            if (coarse <= 1.2 and not rough) or count == _MOST_NODES:
                break
            count = min(int(count * max(coarse, 1.5)), _MOST_NODES)
        self._weights, self._shifts = weights, shifts
        edge = ~np.pad(usable, ((1, 1), (0, 0)))
        return not (weights[edge[:-2] | edge[2:]] > 1e-8).any()

    def _cdf(self, log_odds: Floats, rows: Ints) -> Floats:
        # Chapter 3, (8): P(R <= r | data) is the average of P(R <= r | c, data) over c.
        share = special.expit(log_odds - self._shifts[:, rows])
        below = special.betainc(self._a[rows], self._b[rows], share)
        return (self._weights[:, rows] * below).sum(0)

    def _middle(self) -> tuple[Floats, Floats]:
        shift = (self._weights * self._shifts).sum(0)
        variance = (self._weights * (self._shifts - shift) ** 2).sum(0) + self._noise**2
        return shift + special.digamma(self._a) - special.digamma(self._b), np.sqrt(variance)

    def _mean(self) -> Floats:
        scores = np.linspace(-3.2, 3.2, 65)[:, None]
        noise = np.log(self._a / self._b) + 2 * self._noise * np.sinh(scores)
        logs = (
            self._a * noise - (self._a + self._b) * np.logaddexp(0, noise) + np.log(np.cosh(scores))
        )
        weights = np.exp(logs - quadrature.log_sum(logs))
        # This is expit(shifts + node), with the exponential of the large array taken only once.
        with np.errstate(over="ignore"):
            against = np.exp(-self._shifts)
            terms = [
                weight * (self._weights / (1 + against * np.exp(-node))).sum(0)
                for node, weight in zip(noise.clip(-700, 700), weights, strict=True)
            ]
        return np.sum(terms, axis=0)
