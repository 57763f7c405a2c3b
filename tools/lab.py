"""A private JupyterLab, driven from a browser, for the checks and for the picture of the form."""

import json
import os
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page

from tools.contents import ROOT

_OPTIONS = [
    "--no-browser",
    "--allow-root",
    "--ip=127.0.0.1",
    "--expose-app-in-browser",
    # These three would otherwise ask other hosts for news and listings.
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]
_SETTINGS = f"--LabApp.app_settings_dir={ROOT / 'book' / 'download' / 'settings'}"
_FOLDERS = "CONFIG_DIR", "RUNTIME_DIR", "DATA_DIR"
_LAB_FOLDERS = "SETTINGS_DIR", "WORKSPACES_DIR"


@contextmanager
def serving(
    folder: Path,
    command: Sequence[str] = (sys.executable, "-m", "jupyterlab", _SETTINGS),
    environment: Mapping[str, str] = os.environ,
) -> Iterator[Callable[[str], str]]:
    """Start JupyterLab in a folder, and give a function from a file's name to its address."""
    with tempfile.TemporaryDirectory() as home:
        token, runtime = secrets.token_hex(), Path(home, "RUNTIME_DIR")
        variables = {**environment, "JUPYTER_TOKEN": token}
        variables |= {f"JUPYTER_{name}": f"{home}/{name}" for name in _FOLDERS}
        variables |= {f"JUPYTERLAB_{name}": f"{home}/{name}" for name in _LAB_FOLDERS}
        server = subprocess.Popen([*command, *_OPTIONS], cwd=folder, env=variables)
        try:
            deadline = time.monotonic() + 180
            while not list(runtime.glob("jpserver-*-open.html")):
                if server.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError("JupyterLab did not start.")
                time.sleep(0.2)
            address = json.loads(next(runtime.glob("jpserver-*.json")).read_text())["url"]
            yield lambda name: f"{address}lab/tree/{name}?token={token}"
        finally:
            server.terminate()
            server.wait(60)


def run_all(page: Page) -> None:
    """Wait for the open notebook's kernel, and run every cell."""
    page.set_default_timeout(120_000)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
    page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
