"""Installing the package as a reader would, in empty environments outside the checkout.

These need a package index. They install with uv, which is quick, and keep to the pinned versions.
INSTALLER=pip uses pip with no pins, as a reader would, and takes several minutes.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
import yaml

from tools.contents import CHAPTERS, ROOT

UV = shutil.which("uv", path=Path(sys.executable).parent)
WITH_PIP = os.environ.get("INSTALLER") == "pip"


class Environment:
    def __init__(self, folder):
        self.folder, self.bin = folder, folder / "env" / "bin"
        folder.mkdir()
        self.run(sys.executable, "-m", "venv", "env", *["--without-pip"] * (not WITH_PIP))

    def run(self, *command, cwd=None):
        path = f"{self.bin}{os.pathsep}{os.defpath}"
        variables = os.environ | {"PATH": path, "PYTHONPATH": ""}
        done = subprocess.run(
            command, cwd=cwd or self.folder, env=variables, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def python(self, *arguments):
        return self.run(self.bin / "python", *arguments)

    def install(self, *arguments, cwd=None):
        python = self.bin / "python"
        with_uv = [UV, "pip", "install", "--python", python, "-c", ROOT / "requirements.txt"]
        self.run(*[python, "-m", "pip", "install"] if WITH_PIP else with_uv, *arguments, cwd=cwd)

    def check_readme(self, home):
        """Run the README's example, with the package imported from under `home`."""
        assert Path(self.python("-c", "import ssr; print(ssr.__file__)")).is_relative_to(home)
        shutil.copy(ROOT / "README.md", self.folder)
        assert "5 passed" in self.python("-m", "doctest", "-v", "README.md")

    def check_chapter(self, name):
        """Run a copy of a chapter with this environment's own Jupyter."""
        copy = shutil.copy(ROOT / f"{name}.ipynb", self.folder)
        self.run(self.bin / "jupyter", "execute", "--output=ran", copy)
        cells = nbformat.read(self.folder / "ran.ipynb", as_version=4).cells
        # A stored chapter has no widgets, so these show that it ran.
        kinds = {kind for c in cells for o in c.get("outputs", []) for kind in o.get("data", {})}
        assert "application/vnd.jupyter.widget-view+json" in kinds


@pytest.fixture
def environment(tmp_path):
    yield Environment(tmp_path / "reader")
    shutil.rmtree(tmp_path / "reader")


@pytest.fixture
def clone(tmp_path):
    """A copy of the working tree's files, so that uncommitted changes are tested too."""
    ignored = shutil.ignore_patterns(".*", "_build", "__pycache__")
    return shutil.copytree(ROOT, tmp_path / "clone", ignore=ignored)


def test_from_a_wheel(environment, clone, tmp_path):
    subprocess.run([UV, "build", "--out-dir", tmp_path / "dist", clone], check=True)
    (wheel,) = tmp_path.glob("dist/*.whl")
    environment.install(wheel)
    environment.check_readme(environment.folder)
    with pytest.raises(AssertionError, match=r"ssr.show needs .*\[notebooks\]"):
        environment.python("-c", "import ssr.show")
    environment.install(f"{wheel}[notebooks]")
    environment.check_chapter(CHAPTERS[-1])
    code = "import ssr; print(len(ssr.datasets.published('nakagami_beta')))"
    assert environment.python("-c", code).strip() == "5"


def test_from_the_pip_section_for_binder(environment, clone):
    *_, section = yaml.safe_load((clone / "environment.yml").read_text())["dependencies"]
    # Conda writes the section to a file beside environment.yml, and gives that to pip.
    (clone / "section.txt").write_text("\n".join(section["pip"]))
    # Binder starts from an environment that has a Notebook of its own.
    environment.run(UV, "pip", "install", "--python", environment.bin / "python", "notebook==7.4.7")
    environment.install("-r", "section.txt", cwd=clone)
    environment.run(UV, "pip", "check", "--python", environment.bin / "python")
    environment.check_readme(clone)
    environment.check_chapter(CHAPTERS[0])
