"""How many specimens will probably demonstrate a reliability.

A study succeeds if its default lower bound reaches the target. So a size is enough when the bound
that a share `power` of simulated studies exceed does. As a reliability index, that bound falls
short of its limit by nearly a multiple of 1 / sqrt(n), and a search along that line needs to try
only a few sizes.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from ssr import arguments
from ssr.data.known import Known, as_known
from ssr.data.sample import SIDES, Sample
from ssr.fitting import fit
from ssr.inference.interval import LARGEST_INDEX, describe
from ssr.inference.pair import Model
from ssr.interference import failure_probability
from ssr.models import cautious, nonparametric
from ssr.numerics import Floats, Seed
from ssr.result import Fit
from ssr.systems import SINGLE, System
from ssr.warning import collected

# A larger size is not simulated, but found from large-sample theory where there is one.
_LARGEST, _LARGEST_WITHOUT_THEORY = 500, 8000
# Studies are added until the answer is clear. The most depends on how quick their bounds are.
_FIRST_STUDIES, _MOST_STUDIES, _MOST_QUICK_STUDIES = 250, 4000, 64_000
_MOST_VALUES = 8_000_000
# In standard errors of the simulated power: by how much it must exceed the power that was asked
# for, and how far from that it must be for no more studies to be needed.
_MARGIN, _CLEAR = 2, 4
# Where each pivot needs its own integral, this many studies share a small set of pivots.
_SHARING = 25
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
    #: The reliability index that is to be demonstrated.
    target: float
    seed: int

    def _fit(self, shares: list[Floats]) -> Fit:
        data = {side.name: side.given for side in self.sides}
        for side, u in zip(self.sides, shares, strict=True):
            if side.name in self.measured:
                data[side.name] = Sample(side.distribution(SINGLE).ppf(u))
        try:
            return fit(**data, **self.options)
        except arguments.NotPositiveError:
            raise arguments.NotPositiveError(
                f"model={self.options['model']!r} is for positive values, but the stress or the "
                "strength that you gave reaches down to zero or below. Give distributions of "
                "positive values, or use a model such as 'normal'."
            ) from None

    @cached_property
    def endless(self) -> Fit:
        """The fit that ever larger studies tend to."""
        return self._fit([(np.arange(_ENDLESS) + 0.5) / _ENDLESS] * 2)

    def _studies(self, n: int, size: int, part: int) -> Fit:
        # Unit by unit, so that a larger study begins with the units of a smaller one.
        generators = np.random.default_rng([self.seed, part]).spawn(2)
        return self._fit([rng.random((n, size)).T for rng in generators])

    def _bound(self, studies: Fit, **draws: Any) -> Floats:
        """Return the default bounds as indices. A study with no bound has the lowest."""
        bound = studies.confidence_interval(self.level, alternative="greater", **draws)
        index = np.nan_to_num(bound.reliability_index[0], nan=-np.inf)
        return index.clip(-LARGEST_INDEX, LARGEST_INDEX)

    def _rough_bounds(self, n: int, size: int, first: int) -> Floats:
        """Return bounds from few pivots. They keep their level, and lose a little power."""
        count = round(10 / min(1 - self.level, self.level, 0.05)) - 1
        parts = range(first, first + size, _SHARING)
        return np.concatenate(
            [
                self._bound(self._studies(n, _SHARING, part), n_resamples=count, rng=part)
                for part in parts
            ]
        )

    def _simulated(self, n: int, *, thorough: bool) -> float:
        """Return the index that enough simulated bounds exceed to show the power, with a margin."""
        estimate = self._studies(n, 2, 0)._estimate
        most = _MOST_QUICK_STUDIES if estimate.is_quick else _MOST_STUDIES
        most = min(most, _MOST_VALUES // n)
        bounds = np.empty(0)
        while (size := min(max(bounds.size, _FIRST_STUDIES), most - bounds.size)) > 0:
            if estimate.parts and "pivotal" in estimate.defaults and not estimate.is_quick:
                more = self._rough_bounds(n, size, bounds.size)
            else:
                more = self._bound(self._studies(n, min(size, _MOST_STUDIES), bounds.size))
            bounds = np.append(bounds, more)
            error = math.sqrt(self.power * (1 - self.power) / bounds.size)
            if not thorough and abs(np.mean(bounds >= self.target) - self.power) > _CLEAR * error:
                break
        return float(np.quantile(bounds, max(1 - self.power - _MARGIN * error, 0), method="lower"))

    @cached_property
    def _shortfalls(self) -> tuple[float, float]:
        """How far that index is below its limit, times sqrt(n), at `_LARGEST` and in the end.

        In the end it is the bound's distance from its estimate, plus the estimate's own bad luck.
        """
        limit = self.endless.reliability_index
        estimates = self._studies(_LARGEST, _MOST_STUDIES, 0).reliability_index
        error = math.sqrt(self.power * (1 - self.power) / _MOST_STUDIES)
        unlucky, usual = np.nanquantile(estimates, [1 - self.power - _MARGIN * error, 0.5])
        distance = limit - float(self._bound(self.endless))
        return (
            (limit - self._simulated(_LARGEST, thorough=True)) * math.sqrt(_LARGEST),
            distance * math.sqrt(_ENDLESS) + (usual - unlucky) * math.sqrt(_LARGEST),
        )

    def reached(self, n: int, limit: float) -> float:
        """Return the index that the bound exceeds in a share `power` of studies of size n."""
        if n <= _LARGEST:
            return self._simulated(n, thorough=False)
        # Large-sample theory needs a model, and a reliability below 1.
        if self.options["model"] == nonparametric.NAME or limit >= LARGEST_INDEX:
            if n > _LARGEST_WITHOUT_THEORY:
                raise ValueError(
                    f"This needs more than {_LARGEST_WITHOUT_THEORY:,} specimens, which are too "
                    "many to simulate. Ask for less, or use a model such as 'weibull'."
                )
            return self._simulated(n, thorough=False)
        first, last = self._shortfalls
        return limit - (last + (first - last) * math.sqrt(_LARGEST / n)) / math.sqrt(n)


def _search(plan: _Plan, limit: float) -> int:
    """Return a size that reaches the target, and is the least that does or within 1% of it."""
    short, enough, n = 1, math.inf, 20
    gaps = {math.inf: limit - plan.target}
    while enough - short > max(1, short / 100):
        gaps[n] = plan.reached(n, limit) - plan.target
        short, enough = (short, n) if gaps[n] >= 0 else (n, enough)
        # The line runs through the nearest sizes on each side, or else to the limit.
        one, two = (short, enough) if short > 1 else (enough, math.inf)
        fall = gaps[two] - gaps[one]
        root = two**-0.5 + (one**-0.5 - two**-0.5) * gaps[two] / fall if fall > 0 else 1.0
        wanted = math.ceil(root**-2) if root > 0 else 2 * n
        # The search stops at each size where the method changes, before it goes beyond.
        stops = [size for size in (_LARGEST, _LARGEST_WITHOUT_THEORY) if size > short]
        most = min([*stops, max(2 * short, _LARGEST)])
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
    common: str | None = None,
    shape: float | None = None,
    n_loads: float = 1,
    n_parts: float = 1,
    n_needed: int | None = None,
    rng: Seed = None,
) -> int:
    """Return how many specimens will probably demonstrate that R is at least `reliability`.

    A study demonstrates it if the default lower bound of `fit` reaches it. The answer is exact for
    a proof test. Otherwise the bound is simulated, and a size is accepted only if its power is two
    standard errors above `power`, so the answer may be too large by a unit or a few percent. Above
    500 a model's answer comes from large-sample theory, matched to the simulation at 500. Most
    answers take seconds, but a model with no exact bound can take minutes.

    Parameters
    ----------
    stress, strength : SciPy distribution or float
        Your best guess at the truth. Each distribution will be measured, by a simple sample, and
        a number is a fixed value.
    model, common, shape, n_loads, n_parts, n_needed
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
        If no number can, because the true R is not above the target. Also if the model would put
        R too high for the distributions that you gave.

    Examples
    --------
    >>> import ssr
    >>> from scipy import stats
    >>> design = {"stress": 200, "strength": stats.norm(300, 30)}
    >>> ssr.sample_size(**design, model="nonparametric", reliability=0.99)
    299
    """
    if cautious.is_named(model):
        raise ValueError(
            "model='cautious' is not offered for planning, because its bound need not approach the "
            "true R however many units are tested. Name the model that you expect to sign under."
        )
    sides = as_known("stress", stress), as_known("strength", strength)
    target = arguments.between("reliability", reliability, 0, 1, "For 99%, write 0.99.")
    power = arguments.between("power", power, 0, 1, "For 80%, write 0.8.")
    if not 0.01 <= round(power, 3) <= 0.99:
        raise ValueError(
            f"power must be from 0.01 to 0.99, not {power:g}, because rarer outcomes than one in a "
            "hundred would take too long to simulate."
        )
    level, measured = arguments.level(confidence_level), _measured(sides, known)
    system = System.checked(n_loads, n_parts, n_needed)
    failure = failure_probability(stress=stress, strength=strength, **system._asdict())
    if failure >= (1 - target) * (1 - 1e-7):
        raise ValueError(
            f"No number of specimens can demonstrate a reliability of {target:g}, because the true "
            f"one is {describe(1 - failure)}. Strengthen the design, or ask for less."
        )
    options = {"model": model, "common": common, "shape": shape, **system._asdict()}
    seed = int(np.random.default_rng(0 if rng is None else rng).integers(2**63))
    plan = _Plan(sides, measured, options, level, power, special.ndtri(target), seed)
    with collected():
        limit = plan.endless.reliability_index
    if model == nonparametric.NAME and any(side.fixed for side in sides):
        of_failures = nonparametric.of_survivors(system, measured[0]).mirrored
        each = special.betaincinv(*of_failures, [failure, 1 - target])
        return _proof_test(each[0], each[1], level, power)
    truth = min(-special.ndtri(failure), LARGEST_INDEX)
    if model == nonparametric.NAME:
        limit = truth
    settles = f"in an endless study it would put R at {describe(special.ndtr(limit))}"
    if limit <= plan.target:
        raise ValueError(
            f"No number of specimens can demonstrate a reliability of {target:g} with this model: "
            f"{settles}. Use the model that describes these distributions."
        )
    if min(limit, 37) - min(truth, 37) > 0.02 * max(abs(truth), 1):
        raise ValueError(
            f"The model flatters these distributions: {settles}, and not at "
            f"{describe(1 - failure)}. Use the model that describes them."
        )
    with collected():
        # The quantiles of the endless study scatter a little less than the truth does.
        return _search(plan, min(limit, truth))
