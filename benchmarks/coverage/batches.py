"""Measure the bound for batches of normal values, and write its tables in book/coverage.md.

Usage: python -m benchmarks.coverage.batches
"""

from typing import Any

import numpy as np
from scipy import optimize, special, stats

import ssr
from benchmarks.coverage.misses import RUNS, RUNS_WITH_INTEGRALS, cell, index, table

BATCHES = (10,) * 2, (10,) * 3, (2,) * 3, (1, 4, 20), (2, 2, 5, 9, 12), (5,) * 6, (3,) * 20
SHARES = 0.0, 0.5, 0.9


def label(sizes: tuple[int, ...]) -> str:
    """Describe some batches."""
    return f"{len(sizes)} of {sizes[0]}" if len(set(sizes)) == 1 else str(sizes)


def in_batches(sizes: tuple[int, ...], share: float, runs: int, rng: Any) -> ssr.Sample:
    """Return standard normal values, with this share of their variance between the batches."""
    batch = np.repeat(np.arange(len(sizes)), sizes)
    offsets, own = rng.normal(size=(runs, len(sizes))), rng.normal(size=(runs, batch.size))
    values = np.sqrt(share) * offsets[:, batch] + np.sqrt(1 - share) * own
    return ssr.Sample.batched(values, batch=batch)


def batches(sizes: tuple[int, ...]) -> list[str]:
    """Set batches of normal strengths against a fixed load, at R = 0.99."""
    cells, rng = [label(sizes)], np.random.default_rng(3)
    for share in SHARES:
        parts = in_batches(sizes, share, RUNS, rng)
        found = index(9999, stress=special.ndtri(0.01), strength=parts, model="normal")
        cells.append(cell(found, 0.99))
    return cells


def batches_against(kind: str) -> list[str]:
    """Set six batches of five against standard normal loads of some kind, at R = 0.99."""
    cells, rng, runs = [kind], np.random.default_rng(4), RUNS_WITH_INTEGRALS
    for share in SHARES:
        x = rng.normal(special.ndtri(0.01) * np.sqrt(2), 1, (runs, 15))
        middle = special.ndtri(0.01) * np.sqrt(2)
        loads = {
            "A known distribution": stats.norm(middle),
            "15 values": x,
            "15 values, half censored": ssr.Sample.censored(x.clip(max=middle), failed=x < middle),
            "15 values, in intervals": ssr.Sample.intervals(low=np.floor(x), high=np.ceil(x)),
            "5 batches of 3": ssr.Sample.batched(
                middle + in_batches((3,) * 5, share, runs, rng).values, batch=np.arange(15) // 3
            ),
        }
        parts = in_batches((5,) * 6, share, runs, rng)
        cells.append(cell(index(1999, stress=loads[kind], strength=parts, model="normal"), 0.99))
    return cells


def spare_parts(sizes: tuple[int, ...]) -> list[str]:
    """Set systems that need one part of four, all from one new batch, against a fixed load."""
    cells, rng = [label(sizes)], np.random.default_rng(5)
    offsets = special.ndtri((np.arange(200_000) + 0.5) / 200_000)
    for share in SHARES:

        def excess(load: float, share: float = share) -> float:
            each = special.ndtr((load - np.sqrt(share) * offsets) / np.sqrt(1 - share))
            return np.mean(each**4) - 0.01

        data = {"stress": optimize.brentq(excess, -5, 5), "n_parts": 4, "n_needed": 1}
        parts = in_batches(sizes, share, RUNS, rng)
        cells.append(cell(index(1999, **data, strength=parts, model="normal"), 0.99))
    return cells


def main() -> None:
    """Write every table."""
    shares = [f"Share {share:g}" for share in SHARES]
    table("batches", ["Batches", *shares], batches, BATCHES)
    table("batches-spare", ["Batches", *shares], spare_parts, [(10,) * 3, (5,) * 6, (3,) * 20])
    kinds = "15 values", "15 values, half censored", "15 values, in intervals", "5 batches of 3"
    table("batches-against", ["Loads", *shares], batches_against, ["A known distribution", *kinds])


if __name__ == "__main__":
    main()
