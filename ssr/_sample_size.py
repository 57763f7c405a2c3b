"""How many specimens will probably demonstrate a reliability.

A study succeeds if its lower bound reaches the target. So the size is enough when the bound that a
share `power` of studies exceed does. As a reliability index, that bound falls short of its limit
by nearly a multiple of 1 / sqrt(n), and a search along that line needs few simulations.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from ssr._data.sample import SIDES, Sample
from ssr._data.side import Known, as_known
from ssr._estimates import nonparametric
from ssr._estimates.pairing import Model
from ssr._fitting.fit import fit
from ssr._fitting.result import Fit
from ssr._known import failure_probability
from ssr._limits import describe
from ssr._numerics import arguments
from ssr._numerics.arrays import Floats, Seed
from ssr._numerics.warning import collected, warn

# A larger size is not simulated, but found by extending the line.
_LARGEST = 500
_STUDIES, _ROUGH_STUDIES, _NEAR = 8000, 2000, 101
# This many quantiles stand for an endless sample.
_ENDLESS = 20_000
_MOST_FAILURES = 10**6


@dataclass(frozen=True)
class _Plan:
    """The true sides, which of them are measured, and how the data will be analysed."""

    sides: tuple[Known, Known]
    measured: tuple[str, ...]
    options: dict[str, Any]
    level: float
    power: float
    seed: int

    def _fit(self, shares: list[Floats]) -> Fit:
        data = {side.name: side.given for side in self.sides}
        for side, u in zip(self.sides, shares, strict=True):
            if side.name in self.measured:
                data[side.name] = Sample(side.distribution(1).ppf(u))
        return fit(**data, **self.options)

    def limit(self) -> float:
        """Return the index that the bound tends to."""
        return self._fit([(np.arange(_ENDLESS) + 0.5) / _ENDLESS] * 2).reliability_index

    def _studies(self, n: int, size: int) -> Fit:
        # Unit by unit, so that a larger study begins with the units of a smaller one.
        generators = np.random.default_rng(self.seed).spawn(2)
        return self._fit([rng.random((n, size)).T for rng in generators])

    @cached_property
    def _regular(self) -> bool:
        """Whether the model offers the bound that rests on a standard error."""
        try:
            self._studies(20, 2).confidence_interval(method="logit")
        except ValueError:
            return False
        return True

    def _bounds(self, studies: Fit, method: str | None = None) -> tuple[Floats, str | None]:
        bound = studies.confidence_interval(self.level, method, alternative="greater")
        return np.nan_to_num(bound.reliability_index[0], nan=-40).clip(-40, 40), bound.method

    def reached(self, n: int) -> float:
        """Return the index that the bound exceeds in a share `power` of studies of size n."""
        size = _STUDIES if self._regular else _ROUGH_STUDIES
        studies = self._studies(n, min(size, 2 * 10**6 // n))
        if not self._regular:
            return float(np.quantile(self._bounds(studies)[0], 1 - self.power))
        # A cheap bound puts the studies in nearly the right order, so few need the real one.
        order = np.argsort(self._bounds(studies, "logit")[0])
        place = round((1 - self.power) * (order.size - 1))
        reach = min(_NEAR // 2, place // 4, (order.size - 1 - place) // 4)
        rows = order[place - reach : place + reach + 1]
        few = studies.refit(**{side: s.values[rows] for side, s in studies.samples.items()})
        bounds, method = self._bounds(few)
        return -40.0 if method == "rstar" and n < 3 else float(np.median(bounds))


def _search(plan: _Plan, target: float, limit: float) -> int:
    """Return the least size that reaches the target, to within the noise of the simulation."""
    short, enough, n = 1, math.inf, 20
    gaps = {math.inf: limit - target}
    while enough - short > max(1, short / 100):
        gaps[n] = plan.reached(n) - target
        short, enough = (short, n) if gaps[n] >= 0 else (n, enough)
        # The line runs through the nearest sizes on each side, or else to the limit.
        one, two = (short, enough) if short > 1 else (enough, math.inf)
        fall = gaps[two] - gaps[one]
        root = two**-0.5 + (one**-0.5 - two**-0.5) * gaps[two] / fall if fall > 0 else 1.0
        wanted = math.ceil(root**-2) if root > 0 else 2 * n
        if short == _LARGEST and plan.options["model"] != nonparametric.NAME:
            return wanted
        if short >= 10 * _LARGEST:
            raise ValueError(
                f"With no model, this needs more than {short:,} specimens. Use a model, or ask "
                "for less."
            )
        most = _LARGEST if short < _LARGEST else 2 * short
        # A step that hugs one end of a wide bracket would make slow progress.
        inset = max(1, int((enough - short) / 8)) if enough < math.inf else max(1, short // 8)
        n = int(min(max(wanted, short + inset), enough - inset, most))
    return int(enough)


def _proof_test(failure: float, allowed: float, level: float, power: float) -> int:
    """Return the exact size of a test that counts failures against a fixed side."""
    for count in 100, 10_000, _MOST_FAILURES:
        # The least size that demonstrates the target with each number of failures.
        failures = np.arange(count)
        sizes = failures + np.ceil(special.btdtrib(failures + 1, level, allowed) - 1e-9)
        passes = special.betaincc(failures + 1, sizes - failures, failure) >= power
        if passes.any():
            return int(sizes[passes.argmax()])
    raise ValueError(
        f"This needs more than {sizes[-1]:,.0f} specimens, since the true reliability is so near "
        "the target. Strengthen the design, or ask for less."
    )


def _measured(sides: tuple[Known, Known], known: str | None) -> tuple[str, ...]:
    if known not in (None, *SIDES):
        raise ValueError(f"known={known!r} is not a side. Use 'stress', 'strength' or None.")
    names = tuple(side.name for side in sides if not side.fixed and side.name != known)
    if not names:
        raise ValueError(
            "Both sides are fixed or known, so there is nothing to test. Give a SciPy distribution "
            "for the side that you will measure, or use ssr.reliability."
        )
    return names


def sample_size(
    *,
    stress: Any,
    strength: Any,
    model: Model | tuple[Model, Model],
    reliability: float,
    power: float = 0.8,
    confidence_level: float = 0.95,
    known: str | None = None,
    n_loads: int = 1,
    common: str | None = None,
    shape: float | None = None,
    rng: Seed = None,
) -> int:
    """Return how many specimens will probably demonstrate that R is at least `reliability`.

    A study demonstrates it if the default lower bound of `fit` reaches it. The answer is exact for
    a proof test. Otherwise it is simulated, and is good to a few percent.

    Parameters
    ----------
    stress, strength : SciPy distribution or float
        Your best guess at the truth. Each distribution will be measured, by a simple sample, and
        a number is a fixed value.
    model, n_loads, common, shape
        How the data will be analysed, as for `fit`.
    reliability : float
        The target for R.
    power : float, default 0.8
        How often such a study should succeed, from 0.01 to 0.99.
    confidence_level : float, default 0.95
        The level of the bound.
    known : {None, "stress", "strength"}
        A side whose distribution will be taken as known, and not measured.
    rng : int or numpy.random.Generator, optional
        By default a fixed seed.

    Returns
    -------
    int
        The number of units to measure, on each side that is measured.

    Raises
    ------
    ValueError
        If no number can, because the true R is not above the target.

    Warns
    -----
    ReliabilityWarning
        If the model does not describe the distributions that you gave.

    Examples
    --------
    >>> import ssr
    >>> from scipy import stats
    >>> design = {"stress": 200, "strength": stats.norm(300, 30)}
    >>> ssr.sample_size(**design, model="nonparametric", reliability=0.99)
    299
    """
    sides = as_known("stress", stress), as_known("strength", strength)
    target = arguments.between("reliability", reliability, 0, 1, "For 99%, write 0.99.")
    power = arguments.between("power", power, 0.0099, 0.9901, "For 80%, write 0.8.")
    level, measured = arguments.level(confidence_level), _measured(sides, known)
    failure = failure_probability(stress=stress, strength=strength, n_loads=n_loads)
    if failure >= (1 - target) * (1 - 1e-7):
        raise ValueError(
            f"No number of specimens can demonstrate a reliability of {target:g}, because the true "
            f"one is {describe(1 - failure)}. Strengthen the design, or ask for less."
        )
    options = {"model": model, "n_loads": n_loads, "common": common, "shape": shape}
    seed = int(np.random.default_rng(0 if rng is None else rng).integers(2**63))
    plan = _Plan(sides, measured, options, level, power, seed)
    with collected():
        limit = plan.limit()
    if model == nonparametric.NAME and any(side.fixed for side in sides):
        loads = n_loads if sides[1].fixed else 1
        each = -np.expm1(np.log([1 - failure, target]) / loads)
        return _proof_test(each[0], each[1], level, power)
    truth = min(-special.ndtri(failure), 40)
    if model == nonparametric.NAME:
        limit = truth
    settles = f"in an endless study it would put R at {describe(special.ndtr(limit))}"
    if limit <= special.ndtri(target):
        raise ValueError(
            f"No number of specimens can demonstrate a reliability of {target:g} with this model: "
            f"{settles}. Use the model that describes these distributions."
        )
    if abs(min(limit, 37) - min(truth, 37)) > 0.02 * max(abs(truth), 1):
        warn(
            f"The model does not describe these distributions: {settles}, and not at "
            f"{describe(1 - failure)}. A study of this size would pass, but on a wrong model."
        )
    with collected():
        return _search(plan, special.ndtri(target), min(limit, 40))
