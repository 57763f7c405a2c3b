"""Measure each chapter against its budgets, and print every figure as a share of its budget.

Usage: python -m benchmarks.budgets NOTEBOOK...
"""

import json
import sys
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from ssr.sequential import PurelySequential, optimal_size

# Run in the chapter's kernel after its last cell. It draws each quick explorer at every corner of
# its controls' ranges, with a new seed each time so that no cache helps.
_PROBE = """
import gc, itertools, json, resource, sys, time
from ssr.show._explorer import Live
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
peak *= 1 if sys.platform == "darwin" else 1024
slowest, began = 0, time.perf_counter()
for live in [item for item in gc.get_objects() if type(item) is Live]:
    if live.run in live.buttons:
        continue
    controls = live.explorer.controls
    offered = [list(control._offered) for control in controls.values()]
    ends = [texts if len(texts) < 12 else [texts[0], texts[-1]] for texts in offered]
    for again, setting in enumerate(itertools.product(*ends), start=1):
        # As in timeit, the garbage collector's occasional pauses are left out.
        gc.disable()
        start = time.perf_counter()
        try:
            live.explorer.frame(dict(zip(controls, setting)), again=again)
        except ValueError:
            pass  # The explorer refuses this setting.
        slowest = max(slowest, time.perf_counter() - start)
        gc.enable()
print(json.dumps({"peak": peak, "redraw": slowest, "probe": time.perf_counter() - began}))
"""


def report(what: str, value: float, budget: float, unit: str) -> None:
    """Print one measurement."""
    print(f"{what:<52}{value:7.2f} {unit:<3}{value / budget:5.0%} of {budget:g} {unit}")


def chapter(path: Path) -> None:
    """Run a chapter in a new kernel and report on it."""
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(_PROBE))
    start = time.perf_counter()
    NotebookClient(notebook, timeout=900).execute(cwd=str(path.parent))
    elapsed = time.perf_counter() - start
    found = json.loads(notebook.cells[-1].outputs[-1].text)
    report(f"{path.stem}: run", elapsed - found["probe"], 90, "s")
    report(f"{path.stem}: peak memory", found["peak"] / 1e9, 1, "GB")
    report(f"{path.stem}: slowest redraw", found["redraw"], 0.5, "s")
    report(f"{path.stem}: file", path.stat().st_size / 1e6, 1, "MB")


def exact_law() -> None:
    """Time the exact purely sequential law at an optimal size of 1000."""
    for reliability in (0.5, 0.875, 0.99):
        half_width = 0.1 * float(optimal_size(reliability, half_width=0.1) / 1000) ** 0.5
        start = time.perf_counter()
        PurelySequential(half_width=half_width, pilot=5).characteristics(reliability)
        report(f"exact rule at n* = 1000, R = {reliability}", time.perf_counter() - start, 2, "s")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        chapter(Path(name))
    # This comes last, because a kernel inherits its parent's record of peak memory.
    exact_law()
