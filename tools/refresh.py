"""Execute notebooks in place, and store only what is the same on every run.

Usage: python -m tools.refresh NOTEBOOK...
"""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode

_KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
_KEPT = ("name", "tags")
_FOLDED = {"hide-input", "hide-cell"}


def tidy(notebook: NotebookNode) -> None:
    """Remove the traces of one run, and fold in JupyterLab the code that the site folds."""
    # Stored widget state would make the site ask another host for scripts.
    notebook.metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python"}}
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        cell.metadata = {key: cell.metadata[key] for key in _KEPT if cell.metadata.get(key)}
        if _FOLDED.intersection(tags):
            cell.metadata["jupyter"] = {"source_hidden": True}
        for output in cell.get("outputs", []):
            # Without its kernel a widget shows an error; the still picture before it does not.
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
        if "outputs" in cell:
            # That leaves nothing of that output.
            cell.outputs = [output for output in cell.outputs if output.get("data") != {}]


def refresh(path: Path) -> None:
    """Run a notebook and save it. If a cell fails, the file stays as it was."""
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(notebook, timeout=600, kernel_name="python3", coalesce_streams=True)
    client.execute(cwd=str(path.parent))
    tidy(notebook)
    draft = path.with_suffix(".partial")
    nbformat.write(notebook, draft)
    draft.replace(path)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        refresh(Path(name))
        print(f"Refreshed {name}")
