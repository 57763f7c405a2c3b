"""Choosing a sampling design within a budget."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ssr import arguments
from ssr.data.design import Design
from ssr.fitting import fit
from ssr.inference.pair import Model
from ssr.interference import reliability
from ssr.numerics import Seed
from ssr.warning import collected, warn

_FEWEST, _MOST = 2, 5000
PerSide = float | tuple[float, float]


class Candidate(NamedTuple):
    """A design for each side, with what it costs and how well it estimates R.

    Attributes
    ----------
    stress, strength : Design
        The designs.
    cost : float
        The total cost, which is never above the budget.
    mse, mse_se : float
        The simulated mean squared error of the estimate, and its standard error.
    bias : float
        The simulated bias.
    n_failed : int
        How many simulated samples had no estimate, and were left out.

    Examples
    --------
    >>> import ssr
    >>> from scipy import stats
    >>> known = {"stress": stats.expon(), "strength": stats.expon(scale=3)}
    >>> costs = {"budget": 60, "measuring_cost": 1, "ranking_cost": 9}
    >>> best = ssr.plan(**known, model="exponential", **costs)[0]
    >>> best.stress.kind, best.cost
    ('srs', 60.0)
    """

    stress: Design
    strength: Design
    cost: float
    mse: float
    mse_se: float
    bias: float
    n_failed: int


def _per_side(name: str, given: PerSide) -> list[float]:
    values = arguments.numeric(name, given)
    if values.shape not in ((), (2,)) or not (np.isfinite(values) & (values >= 0)).all():
        raise ValueError(
            f"{name}={given!r} cannot be used. Give a finite number that is not negative, or a "
            "pair of them for stress and strength."
        )
    return np.broadcast_to(values, 2).tolist()


def _splits(
    budget: Fraction, x: Fraction, y: Fraction, least: int, shares: Sequence[float]
) -> Iterator[tuple[int, int]]:
    """Yield numbers of cycles, at costs x and y a cycle, that fit the budget."""
    if least * (x + y) > budget:
        return
    yield budget // (x + y), budget // (x + y)
    for share in shares:
        stress = min(max(round(share * budget / x), least), (budget - least * y) // x)
        strength = (budget - stress * x) // y
        yield (budget - strength * y) // x, strength


def plan(
    *,
    stress: Any,
    strength: Any,
    model: Model | tuple[Model, Model],
    common: str | None = None,
    ranking: str = "imperfect",
    budget: float,
    measuring_cost: PerSide,
    ranking_cost: PerSide,
    ranking_correlation: PerSide = 0.7,
    set_sizes: Iterable[int] = (2, 3, 4, 5, 6),
    shares: Sequence[float] = (0.3, 0.4, 0.6, 0.7),
    size: int = 2000,
    rng: Seed = None,
    progress: Callable[[Sequence[Any]], Iterable[Any]] = iter,
) -> list[Candidate]:
    """List affordable sampling designs, in order of their simulated mean squared error.

    They are simple and balanced ranked samples. Each design is tried with equal effort on the two
    sides, and with the budget divided unequally. A cycle with sets of :math:`m` units ranks
    :math:`m^2` of them and measures :math:`m`.

    Parameters
    ----------
    stress, strength : SciPy distribution
        Your best guess at the truth, such as the distributions fitted to a pilot study.
    model, common, ranking
        How the data will be analysed, as for `fit`.
    budget : float
        The most that may be spent.
    measuring_cost, ranking_cost : float or tuple of float
        The cost of measuring one unit, and of ranking one. A pair is for stress and for strength.
    ranking_correlation : float or tuple of float, default 0.7
        The quality of the ranking, as for `Design.draw`. The default is a modest one.
    set_sizes : iterable of int, optional
        The set sizes to try.
    shares : sequence of float, optional
        The unequal shares of the budget to try spending on stress.
    size : int, default 2000
        The number of simulated studies for each design, up to twenty million values a side.
    rng : int or numpy.random.Generator, optional
        By default a fixed seed.
    progress : callable, optional
        Wraps the list of designs as they are simulated, such as `ssr.show.progress`.

    Returns
    -------
    list of Candidate
        The best first. Treat designs within two or three standard errors of each other as equal.

    Raises
    ------
    ValueError
        If no design is affordable, or if the budget buys more than 5,000 measurements a side.

    Examples
    --------
    >>> import ssr
    >>> from scipy import stats
    >>> options = ssr.plan(
    ...     stress=stats.weibull_min(2),
    ...     strength=stats.weibull_min(2, scale=2),
    ...     model="weibull",
    ...     common="shape",
    ...     budget=400,
    ...     measuring_cost=10,
    ...     ranking_cost=0.1,
    ...     set_sizes=[2, 6],
    ... )
    >>> options[0].stress
    Design(RSS 6 × 3)
    """
    if any(arguments.is_scalar(side) for side in (stress, strength)):
        raise ValueError(
            "plan is not offered for a fixed side, since it divides a budget between two. Use "
            "ssr.sample_size."
        )
    truth, size = reliability(stress=stress, strength=strength), arguments.whole("size", size, 2)
    # Decimal fractions, so that three units at 0.1 fit a budget of 0.3.
    funds = Fraction(
        str(arguments.between("budget", budget, 0, math.inf, "Give the most to spend."))
    )
    measuring, sorting = (
        [Fraction(str(cost)) for cost in _per_side(name, given)]
        for name, given in (("measuring_cost", measuring_cost), ("ranking_cost", ranking_cost))
    )
    qualities = _per_side("ranking_correlation", ranking_correlation)
    shares = [arguments.between("shares", share, 0, 1, "For 30%, write 0.3.") for share in shares]
    if min(measuring) * _MOST < funds / 2:
        raise ValueError(
            f"budget={budget} buys more than {_MOST:,} measurements a side at "
            f"measuring_cost={measuring_cost}, which is too many to simulate. Plan for a part of "
            "the budget, and multiply the cycles."
        )
    if _FEWEST * sum(measuring) > funds:
        raise ValueError(
            f"Nothing is affordable with budget={budget}. The cheapest design measures {_FEWEST} "
            f"units a side, and costs {float(_FEWEST * sum(measuring)):g}."
        )

    designs = {}
    for m in [1, *(arguments.whole("set_size", m, 1, arguments.LARGEST_SET) for m in set_sizes)]:
        ranked = m * m if m > 1 else 0
        x, y = (m * one + ranked * other for one, other in zip(measuring, sorting, strict=True))
        for cycles in _splits(funds, x, y, math.ceil(_FEWEST / m), shares):
            one, other = (Design("rss" if m > 1 else "srs", m, r) for r in cycles)
            designs[one, other] = float(cycles[0] * x + cycles[1] * y)

    generator, found = np.random.default_rng(0 if rng is None else rng), []
    for (one, other), cost in progress(list(designs.items())):
        a, b = (
            design.draw(population, size=size, ranking_correlation=quality, rng=generator)
            for design, population, quality in zip(
                (one, other), (stress, strength), qualities, strict=True
            )
        )
        with collected():
            studies = fit(stress=a, strength=b, model=model, common=common, ranking=ranking)
        errors = studies.reliability[np.isfinite(studies.reliability)] - truth
        summary = [math.inf] * 3
        if errors.size > 1:
            summary = [
                np.mean(errors**2),
                np.std(errors**2, ddof=1) / errors.size**0.5,
                errors.mean(),
            ]
        mse, se, bias = map(float, summary)
        found.append(Candidate(one, other, cost, mse, se, bias, size - errors.size))
    if failed := sum(candidate.n_failed for candidate in found):
        warn(
            f"{failed:,} of {size * len(found):,} simulated studies had no estimate and were left "
            "out. Each design's count is in n_failed."
        )
    return sorted(found, key=lambda candidate: candidate.mse)
