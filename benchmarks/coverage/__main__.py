"""Measure every setting, and write the figure and the tables of book/coverage.md.

Usage: make coverage. If it is interrupted, the same command goes on from where it stopped.
"""

import json
import multiprocessing
import time
from functools import partial
from typing import Any

from benchmarks.coverage import designing, page
from benchmarks.coverage.measure import measure
from benchmarks.coverage.settings import Setting, settings
from tools.contents import ROOT

# The replications of the first round, and of the second look at its most extreme results.
REPLICATIONS = 2000, 10_000
FINISHED = ROOT / "_build" / "coverage.jsonl"
UNFINISHED = FINISHED.with_suffix(".partial")


def _run(setting: Setting, look: int) -> dict[str, Any]:
    start = time.process_time()
    counts = measure(setting, REPLICATIONS[look], seed=look)
    return {
        "setting": repr(setting),
        "look": look,
        **counts,
        "seconds": time.process_time() - start,
    }


def _logged() -> list[dict[str, Any]]:
    """Return the results so far, and drop a line that an interruption cut short."""
    UNFINISHED.parent.mkdir(exist_ok=True)
    UNFINISHED.touch()
    lines = [line for line in UNFINISHED.read_text("utf-8").splitlines() if line.endswith("}")]
    UNFINISHED.write_text("".join(f"{line}\n" for line in lines), "utf-8")
    return [json.loads(line) for line in lines]


def _round(chosen: list[Setting], look: int) -> list[page.Result]:
    """Run whichever of these settings are left to run, on every core."""
    done = {counts["setting"]: counts for counts in _logged() if counts["look"] == look}
    left = [setting for setting in chosen if repr(setting) not in done]
    with multiprocessing.Pool() as pool, UNFINISHED.open("a", encoding="utf-8") as log:
        for counts in pool.imap_unordered(partial(_run, look=look), left):
            done[counts["setting"]] = counts
            print(json.dumps(counts), file=log, flush=True)
            finished = sum(repr(setting) in done for setting in chosen)
            print(f"\rRound {look + 1}: {finished} of {len(chosen)} settings", end="", flush=True)
    print()
    return [page.Result(setting, done[repr(setting)]) for setting in chosen]


def main() -> None:
    """Measure everything, and then the extremes again."""
    first = _round(settings() + designing.settings(), 0)
    extremes = {
        repr(r.setting): r.setting for kind in page.KINDS for r in page.extremes(first, kind)
    }
    page.write(first, _round(list(extremes.values()), 1))
    minutes = sum(counts["seconds"] for counts in _logged()) / 60
    print(f"That took {minutes:.0f} minutes of processor time.")
    # A finished run is put aside, so that the next one measures the code as it then stands.
    UNFINISHED.replace(FINISHED)


if __name__ == "__main__":
    main()
