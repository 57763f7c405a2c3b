"""The posterior of R for the exponential forms, with gamma priors.

Given the shape, the two rates are independent gamma variables, so the log odds of R are those of a
beta variable plus a constant. An unknown shape is integrated out by the trapezoidal rule in its
logarithm.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ssr import _checks, _quadrature
from ssr._checks import Floats, Ints
from ssr._inference.posterior import Posterior
from ssr._inference.solution import Solution
from ssr._models import laws
from ssr._models.pair import Likelihood

# The search for the posterior of log c runs this far from its estimate.
_REACH = 48.0
_FEWEST_NODES, _MOST_NODES = 41, 8001
_CELLS = 2**20


@dataclass(frozen=True, kw_only=True)
class GammaPrior:
    """Independent gamma priors, each given as ``(a, b)`` for the density ``t^(a-1) exp(-b t)``.

    The default is flat in the logarithm of each parameter, and gives the same
    answer in every unit of measurement. Any b above zero on a rate ties the prior to a unit.

    Parameters
    ----------
    stress, strength : (float, float)
        The prior on each side's rate: the multiplier of g(x; c). For the Weibull it is
        ``scale**-shape``, and for the inverse Weibull ``scale**shape``.
    shape : (float, float), optional
        The prior on an unknown common shape c. ``(1, 0)`` is flat in c. The default is ``(0, 0)``,
        except for the Gompertz model, whose posterior needs ``(1, 0)`` to be proper.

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
        for name in ("stress", "strength", *["shape"] * (self.shape is not None)):
            values = _checks.numeric(name, getattr(self, name))
            if values.shape != (2,) or not (np.isfinite(values) & (values >= 0)).all():
                raise ValueError(
                    f"{name}={getattr(self, name)!r} is not a gamma prior. Give (a, b), two finite "
                    "numbers that are zero or more."
                )
            object.__setattr__(self, name, tuple(values.tolist()))


def obstacle(solution: Solution) -> str | None:
    """Return the reason why the rates are not conditionally gamma, or None if they are."""
    schemes = {laws.MINIMUM: ("simple", "censored", "records"), laws.MAXIMUM: ("simple",)}
    if not solution.pair.tied or (law := solution.pair.scored().law) not in schemes:
        return "it needs one exponential form for both sides, with common='shape' or a known shape"
    if any(sample.scheme not in schemes[law] for sample in solution.samples):
        return f"for this model the samples must be {_checks.listed(schemes[law])}"
    return None


class GammaPosterior(Posterior):
    """A mixture, over nodes of the shape, of shifted log odds of one beta variable."""

    def __init__(self, solution: Solution, prior: GammaPrior) -> None:
        self._batch, self._prior = solution.batch, prior
        likelihood, self._family = solution.likelihood, solution.pair.scored()
        self._shape_prior = prior.shape or self._family.shape_prior
        self._sign = 1 if self._family.law is laws.MINIMUM else -1
        counts = [
            np.broadcast_to(data.failures + a, likelihood.size)
            for data, (a, _) in zip(likelihood.sides, (prior.stress, prior.strength), strict=True)
        ]
        self._a, self._b = counts[:: self._sign]
        self._noise = np.sqrt(special.polygamma(1, self._a) + special.polygamma(1, self._b))
        x, _ = likelihood.curves(solution.theta)
        shape = self._family.decode(x.shape)
        if solution.pair.common:
            self._weights, self._shifts = self._integrate(likelihood, np.log(shape))
        else:
            with np.errstate(all="ignore"):
                self._shifts = self._given_shape(likelihood, np.log(shape)[None])[1]
            self._weights = np.ones_like(self._shifts)

    def _given_shape(self, likelihood: Likelihood, log_c: Floats) -> tuple[Floats, Floats]:
        """Return the log posterior density of log c, and the shift of the log odds there."""
        family, sign, rates = self._family, self._sign, []
        total = self._shape_prior[0] * log_c - self._shape_prior[1] * np.exp(log_c)
        for data, (a, b) in zip(
            likelihood.sides, (self._prior.stress, self._prior.strength), strict=True
        ):
            v, e = data.v[:, None], 1.0 if data.e is None else data.e[:, None]
            # A unit's share of the total hazard is 1, except that only the last record counts.
            exposed = v if data.b is None or data.e is not None else v[-1:]
            rate = np.empty_like(log_c)
            step = max(_CELLS // data.v.size, 1)
            for nodes in (slice(i, i + step) for i in range(0, len(log_c), step)):
                shape = family.encode(np.exp(log_c[nodes]))
                level = sign * family.at_centre(shape, data.centre)
                log_g = sign * family.stretch(shape, data.centre, v)
                # Kept relative to g at the centre, since the large parts cancel.
                own = np.logaddexp(np.log(b) - level, _quadrature.log_sum(log_g[-len(exposed) :]))
                density = (e * (log_g + family.log_slope(shape, data.centre, v))).sum(0)
                total[nodes] += density - (data.failures + a) * own - a * level
                rate[nodes] = own + level
            rates.append(rate)
        return total, sign * (rates[1] - rates[0])

    def _integrate(self, likelihood: Likelihood, estimate: Floats) -> tuple[Floats, Floats]:
        def density(rows: Ints, log_c: Floats) -> Floats:
            return self._given_shape(likelihood.take(rows), log_c)[0]

        low, high = _quadrature.locate(density, estimate - _REACH, estimate + _REACH)
        count = _FEWEST_NODES
        while True:
            with np.errstate(all="ignore"):
                logs, shifts = self._given_shape(likelihood, np.linspace(low, high, count))
                usable = np.isfinite(logs + shifts)
                logs, shifts = np.where(usable, logs, -np.inf), np.where(usable, shifts, 0)
                weights = np.exp(logs - _quadrature.log_sum(logs))
            # Between nodes that matter, the shift must move by little against the beta's spread.
            matters = np.minimum(weights[1:], weights[:-1]) > 1e-9
            coarse = np.max(np.abs(np.diff(shifts, axis=0)) * matters / self._noise, initial=0.0)
            coarse = max(coarse, np.nan_to_num(weights).max() / 0.35)
            if coarse <= 1.2 or count == _MOST_NODES:
                break
            count = min(int(count * coarse), _MOST_NODES)
        edge = ~np.pad(usable, ((1, 1), (0, 0)))
        if (weights[edge[:-2] | edge[2:]] > 1e-8).any():
            raise ValueError(
                f"The posterior of the shape of {self._family.name} does not die away, so it is "
                f"improper under shape={self._shape_prior}. Give the shape a proper prior, such "
                "as ssr.GammaPrior(shape=(1, b)) with 1 / b near the value that you expect."
            )
        return weights, shifts

    def _cdf(self, log_odds: Floats, rows: Ints) -> Floats:
        share = special.expit(log_odds - self._shifts[:, rows])
        return (self._weights[:, rows] * special.betainc(self._a[rows], self._b[rows], share)).sum(
            0
        )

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
        weights = np.exp(logs - _quadrature.log_sum(logs))
        terms = [
            weight * (self._weights * special.expit(self._shifts + node)).sum(0)
            for node, weight in zip(noise, weights, strict=True)
        ]
        return np.sum(terms, axis=0)
