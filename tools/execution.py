"""Running chapters for the site: side by side, and only those whose results may have changed.

Each run is kept in a folder of its own, with the figures that it drew.
Usage, for one run: python -m tools.execution NOTEBOOK FOLDER
"""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

from tools.contents import ROOT

# The chapters have a core each, so further threads would only get in each other's way.
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OPENBLAS", "OMP", "MKL")}
# Otherwise glibc hands each large array's memory back and asks for it again, at 8% of the time.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**30)}


def _code(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def shared_inputs(root: Path = ROOT) -> str:
    """Return a digest of all that every run depends on: Python, the pins and the package."""
    digest = hashlib.sha256(sys.version.encode() + Path(__file__).read_bytes())
    for path in [root / "requirements.txt", *sorted((root / "ssr").rglob("*"))]:
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.relative_to(root).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()


def _run(path: Path, folder: Path, shared: str) -> str:
    """Bring one chapter's folder up to date, and return the error if there is one."""
    sources = [cell.source for cell in _code(nbformat.read(path, as_version=4))]
    key, stamp = json.dumps([shared, sources]), folder / "inputs.json"
    if stamp.exists() and stamp.read_text("utf-8") == key:
        return ""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    start = time.monotonic()
    done = subprocess.run(
        [sys.executable, "-m", "tools.execution", path, folder],
        cwd=ROOT,
        env=os.environ | _ONE_THREAD | _KEEP_MEMORY | {"SSR_SITE": str(folder)},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        return f"{path.name} failed.\n{done.stderr}"
    stamp.write_text(key, "utf-8")
    print(f"Ran {path.name} in {time.monotonic() - start:.0f} s", flush=True)
    return ""


def update(chapters: list[Path], cache: Path, shared: str) -> list[str]:
    """Run each chapter that has no run of its present code in `cache`, and return the errors."""
    # The largest go first, so that no core is left with a long chapter at the end.
    order = sorted(chapters, key=lambda path: -path.stat().st_size)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        errors = pool.map(lambda path: _run(path, cache / path.stem, shared), order)
        return [error for error in errors if error]


def with_outputs(path: Path, cache: Path) -> NotebookNode:
    """Return a chapter as it is written now, with the outputs of its run."""
    notebook = nbformat.read(path, as_version=4)
    run = nbformat.read(cache / path.stem / "run.ipynb", as_version=4)
    for cell, ran in zip(_code(notebook), _code(run), strict=True):
        cell.outputs = ran.outputs
    return notebook


def main(path: Path, folder: Path) -> None:
    """Run one chapter. A warning fails it, as an error does."""
    notebook = nbformat.read(path, as_version=4)
    try:
        NotebookClient(notebook, timeout=600, kernel_name="python3").execute(cwd=str(path.parent))
    except CellExecutionError as error:
        raise SystemExit(str(error)) from None
    outputs = (output for cell in _code(notebook) for output in cell.outputs)
    if warnings := "".join(output.text for output in outputs if output.get("name") == "stderr"):
        raise SystemExit(warnings)
    nbformat.write(notebook, folder / "run.ipynb")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
