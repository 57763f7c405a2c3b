"""Files of known values, laid out in the many ways that people and machines lay them out.

Run it for a large trial, as `python tests/unit/layouts.py 5000`.
"""

import csv
import io
import random
import re
import sys
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
import openpyxl

import ssr

FOLDER = Path(__file__).with_name("files")
X = [212.5, 187.1, 240.7, 198.2, 265.3, 171.9]
Y = [291.2, 334.5, 268.4, 312.9, 355.1, 247.6]
NAMES = ("stress", "strength"), ("Load", "Capacity"), ("Load (kN)", "Strength (kN)")
TITLES = (
    "Rig 4",
    "Stress and strength of bolts",
    "{1}",
    "{1} results",
    "Tests of {0}, {1} and more",
    "Report 17; draft",
    '3/8" bolts',
    '"Bolts" from the store',
    "2026",
)
PREAMBLE = (
    ["Operator", "Kim"],
    ["Temperature", 23.5],
    ["Speed (mm/min)", 5],
    ["Date", "2026-03-04"],
    ["Peak {0}", 265.3, "N"],
    ["Method", "{1}"],
    ["Specimens:", 12],
)
COMMENTS = "# made-up values", "# {1} is the highest force", "# checked on 3 March", "#"
FOOTERS = (
    ["End of report"],
    ["Tested by Kim, Lee and Sam"],
    ["Printed on 4 March 2026"],
    ["Operator", "Kim"],
    ["Temperature", 23.5],
    ["Gauge:", 50],
    ["{1} is as measured"],
)
BLANKS = "NA", "n/a", "NaN", "*", "-", ""
STRAYS = "did not break", "slipped", "run-out", "lost in the post", "see note 3", "MM"


def read(source, **options):
    """Return each side's values as a list. A string is the text of a file."""
    data = ssr.read(source.encode() if isinstance(source, str) else source, **options)
    return {side: list(getattr(sample, "values", sample)) for side, sample in data.items()}


def text(*rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


def table(*extra, names=("stress", "strength")):
    """Return the two usual columns, and any more, each of which begins with its name."""
    return text(*zip([names[0], *X], [names[1], *Y], *extra, strict=True))


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


class Layout(NamedTuple):
    content: bytes
    call: dict
    truth: dict
    stray: bool


def _table(rng, names, spaced):
    """Return the header, the units, the rows, the columns of values and the arguments of `read`."""
    n, digits = rng.choice([3, 5, 8, 20]), rng.choice([0, 1, 2])
    sides = rng.choice([["stress", "strength"]] * 3 + [["strength"]])
    drawn = {
        side: [round(rng.gauss(200 + 100 * i, 25), digits) for _ in range(n)]
        for i, side in enumerate(sides)
    }
    called = dict(zip(["stress", "strength"], names, strict=True))
    if len(sides) == 2 and rng.random() < 0.3:
        rows = [[side, value] for side in sides for value in drawn[side]]
        if rng.random() < 0.5:
            rng.shuffle(rows)
        header, places, call = ["Side", "Value"], [1], {"value": "Value", "group": "Side"}
    else:
        rows = [list(row) for row in zip(*drawn.values(), strict=True)]
        header, places = [called[side] for side in sides], list(range(len(sides)))
        call = {side: called[side].split(" (")[0] if side in sides else None for side in called}
        if len(sides) == 2 and not spaced and rng.random() < 0.2:
            rows[-1][rng.randrange(2)] = ""
    label = rng.choice([None, None, int, "S{:02}".format, lambda i: "abcdefghij"[i % 10] * (2 + i)])
    if label:
        header, places = ["Specimen", *header], [j + 1 for j in places]
        rows = [[label(i), *row] for i, row in enumerate(rows, start=1)]
    if rng.random() < 0.2:
        header, rows = [*header, "Width"], [[*row, round(rng.gauss(9, 1), 1)] for row in rows]
    unit = rng.choice(["kN", "(kN)", "[kN]"])
    units = [unit if j in places else "-" if spaced else "" for j in range(len(header))]
    return header, units, rows, places, call


def _truth(header, rows, places, call):
    if "group" in call:
        pairs = [(row[header.index("Side")], row[places[0]]) for row in rows]
    else:
        sides = [side for side in ("stress", "strength") if call[side]]
        pairs = [(side, row[j]) for row in rows for side, j in zip(sides, places, strict=True)]
    return {s: [v for own, v in pairs if own == s and not isinstance(v, str)] for s, _ in pairs}


def _written(rows, form, rng):
    if form == "xlsx":
        return workbook(a=[[cell if cell != "" else None for cell in row] for row in rows])
    mark = rng.choice(".,") if form != "," else "."
    width = max(map(len, rows)) if rng.random() < 0.5 else 0
    file = io.StringIO()
    for row in rows:
        cells = [c if isinstance(c, str) else f"{c:g}".replace(".", mark) for c in row]
        if form == "spaces":
            file.write("  ".join(cell.ljust(9) for cell in cells).rstrip() + "\n")
        elif width:
            # A spreadsheet pads every row, and quotes what needs it.
            csv.writer(file, delimiter=form).writerow(cells + [""] * (width - len(cells)))
        else:
            file.write(form.join(cells) + "\n")
    return file.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def layout(seed):
    rng = random.Random(seed)
    form, names = rng.choice([",", ",", ";", "\t", "|", "spaces", "xlsx"]), rng.choice(NAMES)
    header, units, body, places, call = _table(rng, names, form == "spaces")

    def some(chance, *rows):
        named = [[c.format(*names) if isinstance(c, str) else c for c in row] for row in rows]
        return named if rng.random() < chance else []

    if rng.random() < 0.25:
        blank, call["skip_gaps"] = rng.choice(BLANKS[: -1 if form == "spaces" else None]), True
        row = rng.choice(body)
        for j in rng.choice([places, places[-1:]]):
            row[j] = blank
    if stray := rng.random() < 0.2:
        rng.choice(body)[rng.choice(places)] = rng.choice(STRAYS)
    truth, rule = _truth(header, body, places, call), [rng.choice(["-" * 20, "_" * 8])]
    if form != "xlsx":
        at = rng.randrange(len(body))
        body[at:at] = some(0.1, [rng.choice(COMMENTS)])
    if len(body) > 10:
        body[4:4] = some(0.2, [])
    rows = some(0.6, [rng.choice(TITLES)]) + some(0.3, [])
    rows += some(0.4, *rng.sample(PREAMBLE, rng.randint(1, 4))) + some(0.3, [])
    rows += some(0.2 * (form != "xlsx"), *([line] for line in rng.sample(COMMENTS, 2)))
    rows += [*some(0.1, rule), header, *some(0.3, units), *some(0.2, rule), *some(0.1, []), *body]
    rows += some(0.3, rng.choice([[], rule]), *rng.sample(FOOTERS, rng.randint(1, 2)))
    return Layout(_written(rows, form, rng), call, truth, stray)


def _judged(case, data, error):
    """Return "read", "stopped" or, for any other outcome, "wrong"."""
    if error:
        return "stopped" if re.search(r"Row \d+", error) else "wrong"
    right = data.keys() == case.truth.keys()
    return (
        "read" if right and all(np.array_equal(data[s], case.truth[s]) for s in data) else "wrong"
    )


def by_read(case):
    try:
        return _judged(case, ssr.read(case.content, **case.call), "")
    except ValueError as error:
        return _judged(case, {}, str(error))


def trial(count):
    """Return the seeds that had each outcome."""
    outcomes = defaultdict(list)
    for seed in range(count):
        case = layout(seed)
        outcomes["a stray word" if case.stray else "no stray word", by_read(case)].append(seed)
    return outcomes


if __name__ == "__main__":
    for kind, seeds in sorted(trial(int(sys.argv[1])).items()):
        print(f"{', '.join(kind)}: {len(seeds)}", seeds[:20] if "wrong" in kind else "")
