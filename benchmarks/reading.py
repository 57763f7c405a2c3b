"""How long `ssr.read` takes on a million rows, against pandas, and how much memory it needs.

Usage: python -m benchmarks.reading
"""

import subprocess
import sys
import tempfile
import timeit
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import ssr

ROWS = 1_000_000
# The peak is that of a new process, since this one has made the files.
_PEAK = (
    "import re, ssr; ssr.read({path!r}, **{options!r}); "
    "print(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])"
)


def _tables() -> dict[str, tuple[pd.DataFrame, dict[str, Any], dict[str, Any]]]:
    """Return each table, with the options that write it and those that `read` needs."""
    x, y = np.random.default_rng(0).normal([[200], [300]], 25, (2, ROWS))
    wide = pd.DataFrame({"stress": x, "strength": y})
    long = pd.DataFrame({"side": np.where(x < 200, "stress", "strength"), "value": y.round(2)})
    return {
        "Two decimals": (wide.round(2), {}, {}),
        "Every digit": (wide, {}, {}),
        "Semicolons and decimal commas": (wide.round(2), {"sep": ";", "decimal": ","}, {}),
        "Values and groups": (long, {}, {"value": "value", "group": "side"}),
    }


def main() -> None:
    """Print a row for each table."""
    print("| File | MB | ssr, s | Ratio to pandas | Peak memory, MB |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, (frame, layout, options) in _tables().items():
            frame.to_csv(path, index=False, **layout)
            readers = partial(ssr.read, path, **options), partial(pd.read_csv, path, **layout)
            ours, theirs = (min(timeit.repeat(each, number=1, repeat=3)) for each in readers)
            peak = "not measured"
            if sys.platform == "linux":
                program = _PEAK.format(path=str(path), options=options)
                peak = f"{int(subprocess.check_output([sys.executable, '-c', program])) / 1000:.0f}"
            size = path.stat().st_size / 1e6
            print(f"| {name} | {size:.0f} | {ours:.2f} | {ours / theirs:.1f} | {peak} |")


if __name__ == "__main__":
    main()
