"""Tables of how often a lower bound is too high, and of its median."""

import multiprocessing
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from scipy import special

import ssr
from ssr.warning import collected
from tools.contents import ROOT

RUNS, RUNS_WITH_INTEGRALS = 2000, 1000


def index(draws: int | None = None, **arguments: Any) -> Any:
    """Return the reliability index of each sample's 95% lower bound."""
    with collected():
        bound = ssr.fit(**arguments).confidence_interval(alternative="greater", n_resamples=draws)
    return bound.reliability_index[0]


def cell(indices: Any, reliability: float) -> str:
    """Write the percentage that are too high, and the median. A refused bound is no miss."""
    missed = indices > special.ndtri(reliability)
    return f"{100 * missed.mean():.1f} ({np.nanmedian(indices):.2f})"


def table(
    name: str, header: list[str], row: Callable[[Any], list[str]], cases: Iterable[Any]
) -> None:
    """Write the table whose rows are those of some cases."""
    with multiprocessing.Pool() as pool:
        rows = pool.map(row, cases, chunksize=1)
    lines = [header, ["---"] + ["--:"] * (len(header) - 1), *rows]
    text = "".join(f"| {' | '.join(line)} |\n" for line in lines)
    (ROOT / "book" / "coverage" / f"{name}.txt").write_text(text, "utf-8")
    print(text, flush=True)
