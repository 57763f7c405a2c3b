"""How `make` finds a Python, and how the tools find a browser."""

import shutil
import subprocess

import pytest

from tools import chromium
from tools.contents import ROOT


@pytest.mark.parametrize(
    ("pythons", "named", "expected"),
    [
        ({"python3": "good"}, "", "made by python3"),
        ({"python3": "old", "python": "old", "python3.15": "good"}, "", "made by python3.15"),
        ({"python3": "good", "mine": "good"}, "mine", "made by mine"),
        ({"python3": "good", "mine": "old"}, "mine", "PYTHON=mine does not start Python 3.11"),
        ({"python3": "old"}, "", "needs Python 3.11 or later"),
        ({}, "", "needs Python 3.11 or later"),
        ({"python3": "no venv"}, "", "python3-venv"),
    ],
)
def test_any_recent_python_serves_and_a_lack_is_named(tmp_path, pythons, named, expected):
    for name, kind in pythons.items():
        version, venv = int(kind == "old"), int(kind == "no venv")
        script = f'[ "$1" = -c ] && exit {version}\necho "made by {name}"\nexit {venv}\n'
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}")
        (tmp_path / name).chmod(0o755)
    command = [shutil.which("sh"), ROOT / "tools" / "environment.sh", named]
    done = subprocess.run(command, env={"PATH": str(tmp_path)}, capture_output=True, text=True)
    made = expected.startswith("made")
    assert (done.returncode == 0) == made
    assert expected in (done.stdout if made else done.stderr)


def test_chrome_is_found_where_macos_keeps_it(monkeypatch):
    path = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"
    monkeypatch.setattr(shutil, "which", lambda name: name if name == path else None)
    assert chromium.find() == path
