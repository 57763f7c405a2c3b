"""Running chapters for the site: side by side, and only those whose results may have changed.

Each run is kept in a folder of its own, with the figures that it drew.
"""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import time
from multiprocessing.pool import ThreadPool
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellControlSignal
from nbformat import NotebookNode

from tools.contents import ROOT

# The chapters have a core each, so further threads would only get in each other's way.
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OPENBLAS", "OMP", "MKL")}
# Otherwise glibc hands each large array's memory back and asks for it again, at 8% of the time.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**30)}
# Each frame is a great many small objects, and looking for garbage so often takes 4% of the time.
_COLLECT_SELDOM = "--IPKernelApp.exec_lines=import gc; gc.set_threshold(100_000)"
_EXPLORERS = ROOT / "tools" / "site" / "explorers.py"
_DRAW_AHEAD = (
    f"--IPKernelApp.exec_lines=import runpy; runpy.run_path({str(_EXPLORERS)!r})['install']()"
)


def _code(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def _sources(path: Path) -> list[str]:
    return [cell.source for cell in _code(nbformat.read(path, as_version=4))]


def shared_inputs(root: Path = ROOT) -> str:
    """Return a digest of all that every run depends on: Python, the pins and the package."""
    digest = hashlib.sha256(sys.version.encode() + Path(__file__).read_bytes())
    digest.update(_EXPLORERS.read_bytes())
    for path in [root / "requirements.txt", *sorted((root / "ssr").rglob("*"))]:
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.relative_to(root).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()


def _execute(path: Path, folder: Path) -> str:
    """Run one chapter, and return its error or its warnings, if it has any."""
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(
        notebook, timeout=600, kernel_name="python3", extra_arguments=[_COLLECT_SELDOM, _DRAW_AHEAD]
    )
    variables = os.environ | _ONE_THREAD | _KEEP_MEMORY | {"SSR_SITE": str(folder)}
    try:
        client.execute(cwd=str(path.parent), env=variables, stderr=subprocess.DEVNULL)
    except (CellControlSignal, RuntimeError) as error:
        return str(error)
    nbformat.write(notebook, folder / "run.ipynb")
    outputs = (output for cell in _code(notebook) for output in cell.outputs)
    return "".join(output.text for output in outputs if output.get("name") == "stderr")


def _run(path: Path, folder: Path, shared: str) -> str:
    """Bring one chapter's folder up to date, and return the error if there is one."""
    key, stamp = json.dumps([shared, _sources(path)]), folder / "inputs.json"
    if stamp.exists() and stamp.read_text("utf-8") == key:
        return ""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    start = time.monotonic()
    if error := _execute(path, folder):
        return f"{path.name} failed.\n{error}"
    stamp.write_text(key, "utf-8")
    print(f"Ran {path.name} in {time.monotonic() - start:.0f} s", flush=True)
    return ""


def update(chapters: list[Path], cache: Path, shared: str) -> list[str]:
    """Run each chapter that has no run of its present code in `cache`, and return the errors."""
    # Those with the most code go first, so that no core is left with a long chapter at the end.
    order = sorted(chapters, key=lambda path: -len("".join(_sources(path))))
    jobs = [(path, cache / path.stem, shared) for path in order]
    # Each thread only waits for its kernel. Unlike an executor's, these threads let Ctrl-C through.
    with ThreadPool(os.cpu_count()) as pool:
        return [error for error in pool.starmap(_run, jobs, chunksize=1) if error]


def with_outputs(path: Path, cache: Path) -> NotebookNode:
    """Return a chapter as it is written now, with the outputs of its run."""
    notebook = nbformat.read(path, as_version=4)
    run = nbformat.read(cache / path.stem / "run.ipynb", as_version=4)
    for cell, ran in zip(_code(notebook), _code(run), strict=True):
        cell.outputs = ran.outputs
    return notebook
