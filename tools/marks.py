"""Mark a folder of submissions, and keep whatever the lecturer has entered in the table of marks.

Usage: python -m tools.marks SOURCE SUBMISSIONS
"""

import csv
import hashlib
import math
import re
import sys
from collections import defaultdict
from pathlib import Path

import nbformat

from ssr.reading.cells import sheets
from tools.assignments import Assignment, assignments, identifier

Row = dict[str, str]

_COLUMNS = ["student", "assignment", "total", "automatic", "out of", "questions lost"]
_COLUMNS += ["written", "written out of", "file", "note", "fingerprint"]
# A spreadsheet would take these for a formula, or would drop their leading zero.
_MISREAD = re.compile(r"[=+\-@\t\r]|0\d+$")
_SPARE = "Not counted: "
_READ_AGAIN = "Read the new written answer. You gave the other"
_OUT_OF_RANGE = "A mark is not a number within its range."


def _visible(folder: Path) -> list[Path]:
    """Return all that a folder holds, but for what editors and archivers leave behind."""
    paths = (path.relative_to(folder) for path in sorted(folder.rglob("*")))
    return [path for path in paths if not any(p.startswith((".", "__MACOSX")) for p in path.parts)]


def _as_text(cell: str) -> str:
    return f"'{cell}" if _MISREAD.match(cell) else cell


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:10]


def _prose(row: Row) -> str:
    """Return the part of a fingerprint that changes with the written answer."""
    return row.get("fingerprint", "").partition("-")[2]


def _key(row: Row) -> tuple[str, str]:
    return row.get("student", "").casefold(), row.get("assignment", "")


def _number(cell: str) -> float | None:
    return float(cell.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d+)?", cell) else None


def _earlier(table: Path) -> list[Row]:
    """Return the rows of a table, however a spreadsheet has saved it."""
    if not table.exists():
        return []
    head, *rows = sheets(table)[0].rows.values()
    if "student" not in head:
        raise SystemExit(f"The first row of {table} must name its columns. Put it back.")
    names = [name or f"column {i}" for i, name in enumerate(head, 1)]
    return [
        {n: cell.removeprefix("'") for n, cell in zip(names, row, strict=False)} for row in rows
    ]


def _entered(row: Row) -> Row:
    """Return the cells that a lecturer may have filled in: marks, and columns of their own."""
    own = {"automatic", "written", *row.keys() - _COLUMNS}
    return {name: cell for name, cell in row.items() if cell and name in own}


class Marker:
    """Marks the files of one folder, and saves each notebook as it was run."""

    def __init__(self, source: Path, folder: Path, seconds: int) -> None:
        self.assignments, self.folder, self.seconds = assignments(source), folder, seconds
        self.results = folder.with_name(f"{folder.name}-marked")
        self.earlier = _earlier(self.results / "marks.csv")

    def row(self, path: Path) -> Row:
        """Return the row of one file. It is not run again unless it or its assignment changed."""
        folders, content = path.parts[:-1], (self.folder / path).read_bytes()
        row = {"student": folders[0] if folders else "", "file": path.as_posix()}
        try:
            notebook = nbformat.reads(content.decode("utf-8-sig"), as_version=4)
            assignment = max(self.assignments, key=lambda each: each.likeness(notebook))
        except (ValueError, AttributeError, TypeError, nbformat.ValidationError):
            return row | {"note": "It is not a notebook that can be opened. Unpack it, or read it."}
        typed = identifier(notebook)
        own = [name for name in folders if name.casefold() == typed.casefold()]
        loose = path.name if typed in ("", identifier(assignment.handout)) else typed
        row["student"] = [*own, *folders, loose][0]
        if assignment.likeness(notebook) < 2:
            return row | {"note": "It is none of the assignments. Read it."}
        prose = [cell.source for cell in notebook.cells if cell.cell_type != "code"]
        fingerprint = f"v{_digest(path.as_posix(), assignment.text, content)}-{_digest(prose)}"
        row |= {"assignment": assignment.name, "fingerprint": fingerprint}
        for old in self.earlier:
            if old.get("fingerprint") == row["fingerprint"]:
                return old | row
        if typed.casefold() != row["student"].casefold():
            as_typed = self._run(assignment, notebook, typed, path).get("automatic")
            row["note"] = (
                f"The identifier in the notebook is {typed!r}, so its data are another's. If that "
                f"is only a slip, enter {as_typed} as its automatic mark."
            )
        return row | self._run(assignment, notebook, row["student"], path)

    def _run(
        self, assignment: Assignment, notebook: nbformat.NotebookNode, student: str, path: Path
    ) -> Row:
        print(f"Running {path}", flush=True)
        row = {"out of": f"{assignment.out_of:g}"}
        row["written out of"] = f"{assignment.written_out_of:g}"
        try:
            marks = assignment.mark(notebook, student, self.seconds)
        except RuntimeError as error:
            return row | {"note": f"{error} Mark it by hand."}
        (self.results / path).parent.mkdir(parents=True, exist_ok=True)
        saved = path if path.suffix == ".ipynb" else f"{path}.ipynb"
        nbformat.write(marks.notebook, self.results / saved)
        return row | {"automatic": f"{marks.automatic:g}", "questions lost": " ".join(marks.lost)}


def _settle(rows: list[Row], earlier: list[Row]) -> None:
    """Count the best of one student's notebooks, and give it what the lecturer has entered."""
    best, *others = sorted(rows, key=lambda row: -(_number(row.get("automatic", "")) or 0))
    for row in rows:
        row["note"] = re.sub(f" ?{_SPARE}.*", "", row.get("note", ""))
    for row in others:
        _say(row, f"{_SPARE}{best['file']} is marked in its place.")
    for old in [*others, *earlier]:
        new = {name: cell for name, cell in _entered(old).items() if not best.get(name)}
        if "written" in new and _prose(old) not in ("", _prose(best)):
            _say(best, f"{_READ_AGAIN} {new.pop('written')}.")
        best.update(new)
    if best.get("written"):
        best["note"] = re.sub(rf" ?{_READ_AGAIN} \S+", "", best["note"]).strip()


def _say(row: Row, note: str) -> None:
    if note not in row.get("note", ""):
        row["note"] = f"{row.get('note', '')} {note}".strip()


def _add_up(row: Row) -> None:
    """Fill in the total of a row that counts, once it has both marks."""
    row["total"], row["note"] = "", row.get("note", "").replace(_OUT_OF_RANGE, "").strip()
    if _SPARE in row["note"] or not (row.get("automatic") and row.get("written")):
        return
    total = 0.0
    for name, most in ("automatic", "out of"), ("written", "written out of"):
        given = _number(row[name])
        if given is None or given > (_number(row.get(most, "")) or math.inf):
            _say(row, _OUT_OF_RANGE)
            return
        total += given
    row["total"] = f"{total:g}"


def mark(source: Path, submissions: Path, seconds: int = 60) -> None:
    """Mark every file in a folder, allowing a cell so many seconds, and write marks.csv."""
    marker, paths = Marker(source, submissions.resolve(), seconds), _visible(submissions)
    if not paths:
        raise SystemExit(f"There is nothing to mark in {submissions}.")
    groups: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in (marker.row(path) for path in paths if (submissions / path).is_file()):
        groups[_key(row)].append(row)
    for key, rows in groups.items():
        if key[1]:
            prints = {row["fingerprint"] for row in rows}
            others = [old for old in marker.earlier if old.get("fingerprint") not in prints]
            _settle(rows, [old for old in others if _key(old) == key])
    for old in marker.earlier:
        if _entered(old) and (_key(old) not in groups or not old.get("assignment")):
            same = [row for row in groups[_key(old)] if row.get("file") == old.get("file")]
            if same:
                same[0].update(_entered(old))
            else:
                groups[_key(old)].append(old | {"note": "Kept from the earlier table."})
    students = {
        row["student"].casefold(): row["student"] for rows in groups.values() for row in rows
    }
    used = {Path(row.get("file", "")).parts[:1] for rows in groups.values() for row in rows}
    for path in paths:
        if len(path.parts) == 1 and path.parts not in used:
            students[path.name.casefold()] = path.name
    for name in {name for _, name in groups if name}:
        for folded in students.keys() - {""}:
            missing = {"student": students[folded], "assignment": name, "note": "No notebook."}
            groups.setdefault((folded, name), [missing])
    table = [row for key in sorted(groups) for row in groups[key]]
    for row in table:
        _add_up(row)
    _write(marker.results / "marks.csv", table)


def _write(table: Path, rows: list[Row]) -> None:
    table.parent.mkdir(exist_ok=True)
    draft = table.with_suffix(".partial")
    with draft.open("w", encoding="utf-8-sig", newline="") as file:
        names = dict.fromkeys([*_COLUMNS, *(name for row in rows for name in row)])
        writer = csv.DictWriter(file, list(names))
        writer.writeheader()
        writer.writerows({name: _as_text(cell) for name, cell in row.items()} for row in rows)
    draft.replace(table)
    print(f"Wrote {table}. Rows with a note to read: {sum(bool(row['note']) for row in rows)}")


if __name__ == "__main__":
    mark(Path(sys.argv[1]), Path(sys.argv[2]))
