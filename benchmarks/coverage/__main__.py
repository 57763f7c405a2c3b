"""Measure the settings that have no result yet, and write the tables of book/coverage.md.

Usage: python -m benchmarks.coverage [PATTERN]

Settings whose group, model or data match the regular expression are measured again, so "." runs the
whole study. After an interruption, leave the pattern out to go on.
"""

import csv
import multiprocessing
import re
import sys
import time
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.coverage import designing, page, readings
from benchmarks.coverage.measure import COUNTS, measure
from benchmarks.coverage.settings import Setting, settings

# The replications of the first round, and of the second look at its lowest results.
REPLICATIONS = 2000, 10_000
# These groups get half as many.
SLOW = "Five against many", "Imperfect ranking", "Known distribution", "Inspected", "Any family"
RESULTS = Path(__file__).with_name("results.csv")

#: The counts of each setting, by its key and its round.
Results = dict[tuple[str, int], dict[str, Any]]


def _run(setting: Setting, look: int) -> dict[str, Any]:
    start = time.process_time()
    counts = measure(setting, REPLICATIONS[look] // (2 if setting.group in SLOW else 1), seed=look)
    return {
        "key": setting.key,
        "look": look,
        **counts,
        "seconds": round(time.process_time() - start),
    }


def _save(results: Results) -> None:
    draft = RESULTS.with_suffix(".partial")
    with draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, ["key", "look", *COUNTS, "seconds"], lineterminator="\n")
        writer.writeheader()
        writer.writerows(results[key] for key in sorted(results))
    draft.replace(RESULTS)


def _round(results: Results, chosen: list[Setting], look: int) -> list[page.Result]:
    """Run whichever of these settings are left to run, on every core."""
    left = [setting for setting in chosen if (setting.key, look) not in results]
    with multiprocessing.Pool() as pool:
        for done, counts in enumerate(pool.imap_unordered(partial(_run, look=look), left), 1):
            results[counts["key"], look] = counts
            _save(results)
            print(f"\rRound {look + 1}: {done} of {len(left)} settings", end="", flush=True)
    print()
    return [page.Result(setting, results[setting.key, look]) for setting in chosen]


def main(again: str = "") -> None:
    """Measure everything, and then the extremes again."""
    every = readings.settings() + settings() + designing.settings()
    kept = {s.key for s in every if not (again and re.search(again, f"{s.group} {s.words()}"))}
    results: Results = {}
    for row in csv.DictReader(RESULTS.read_text("utf-8").splitlines()):
        if (key := row.pop("key")) in kept:
            results[key, int(row["look"])] = {"key": key} | {n: int(v) for n, v in row.items()}
    first = _round(results, every, 0)
    extremes = {r.setting.key: r.setting for kind in page.KINDS for r in page.extremes(first, kind)}
    page.write(first, _round(results, list(extremes.values()), 1))
    minutes = sum(counts["seconds"] for counts in results.values()) / 60
    print(f"The whole study stands for {minutes:.0f} minutes of processor time.")


if __name__ == "__main__":
    main(*sys.argv[1:])
