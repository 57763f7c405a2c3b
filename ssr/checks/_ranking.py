"""A test of whether the ranks of a ranked sample are true."""

from typing import Any

import numpy as np

from ssr._data import schemes
from ssr._data.distribution import adapt, scipy_stats
from ssr._data.sample import Sample
from ssr._data.side import as_side
from ssr._data.thinning import thinned
from ssr._numerics import arguments
from ssr._numerics.arrays import Floats, Seed
from ssr.checks._tests import MOST, TestResult


def _agreement(sample: Sample) -> Floats:
    """Return the sum of stated rank times overall rank. Small sets are scaled to the largest."""
    sizes = np.asarray(sample.set_size)
    stated = np.asarray(sample.rank) * (sizes.max() + 1) / (sizes + 1)
    return scipy_stats().rankdata(sample.values, axis=-1) @ stated


def _test(sample: Sample, size: int, rng: np.random.Generator) -> TestResult:
    sample = thinned(sample, MOST, rng)
    drawn = schemes.draw(sample, adapt("uniform", scipy_stats().uniform()), (size,), rng)
    # Ties weaken the agreement, so the simulated samples are given the real one's values.
    places = drawn.values.argsort().argsort()
    simulated = _agreement(drawn._with(values=np.sort(sample.values)[places]))
    observed = float(_agreement(sample))
    pvalue = (1 + np.sum(simulated <= observed * (1 + 1e-12))) / (1 + size)
    return TestResult(observed, float(pvalue), sample.values.size, 0)


def ranking_test(
    *,
    stress: Any,
    strength: Any,
    n_resamples: int = 999,
    rng: Seed = None,
) -> dict[str, TestResult]:
    """Test whether each ranked sample was ranked perfectly. No model is assumed.

    The statistic is the sum over the units of the stated rank times the rank among all the
    measured values, and a small one counts against the ranking. The test is too weak to show that
    ranking was perfect, so pass ``ranking="imperfect"`` to `fit` whenever the design allows. If
    every unit has the same rank, the test can show nothing, and the p-value is 1.

    Parameters
    ----------
    stress, strength
        As for `fit`, with no stack, and at least one of them ranked.
    n_resamples : int, default 999
        The number of simulated samples.
    rng : int or numpy.random.Generator, optional
        By default a fixed seed.

    Returns
    -------
    dict of TestResult
        For each side that is ranked.

    Examples
    --------
    >>> import ssr
    >>> values = [171, 204, 240, 187, 226, 212, 198, 193, 265]
    >>> backwards = ssr.Sample.ranked(values, rank=[3, 2, 1] * 3, set_size=3)
    >>> ssr.checks.ranking_test(stress=backwards, strength=[291, 334])["stress"].pvalue < 0.01
    True
    """
    size = arguments.whole("n_resamples", n_resamples, 19)
    generator = np.random.default_rng(0 if rng is None else rng)
    sides = {"stress": as_side("stress", stress), "strength": as_side("strength", strength)}
    ranked = {name: s for name, s in sides.items() if isinstance(s, Sample) and s.rank is not None}
    if not ranked:
        raise ValueError("Neither side is ranked. Give the ranks with ssr.Sample.ranked.")
    if any(sample.values.ndim > 1 for sample in ranked.values()):
        raise ValueError("stress or strength is a stack. Give one pair of samples at a time.")
    return {side: _test(sample, size, generator) for side, sample in ranked.items()}
