"""Installing the package as a reader would, in empty environments outside the checkout.

These need a package index. They install with uv, which is quick, and keep to the pinned versions.
INSTALLER=pip uses pip with no pins, as a reader would, and takes several minutes.
"""

import os
import re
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
    environment.check_chapter(CHAPTERS[9])
    code = "import ssr; print(len(ssr.datasets.published('nakagami_beta')))"
    assert environment.python("-c", code).strip() == "5"


def test_from_the_pip_section_for_binder(environment, clone):
    *_, section = yaml.safe_load((clone / "environment.yml").read_text())["dependencies"]
    # Conda writes the section to a file beside environment.yml, and gives that to pip.
    (clone / "section.txt").write_text("\n".join(section["pip"]))
    # Binder starts from an environment that has a Notebook of its own.
    environment.run(UV, "pip", "install", "--python", environment.bin / "python", "notebook==7.4.7")
    environment.install("-r", "section.txt", cwd=clone)
    assert "mypy" not in environment.run(UV, "pip", "list", "--python", environment.bin / "python")
    environment.run(UV, "pip", "check", "--python", environment.bin / "python")
    environment.check_readme(clone)
    environment.check_chapter(CHAPTERS[0])
    environment.run("sh", "postBuild", cwd=clone)
    assert (environment.bin.parent / "share/jupyter/lab/settings/overrides.json").exists()
    threads = "import os; print(os.environ['OPENBLAS_NUM_THREADS'])"
    assert environment.run(clone / "start", "python", "-c", threads).strip() == "1"
    chapter = nbformat.read(clone / f"{CHAPTERS[0]}.ipynb", as_version=4)
    page = re.search(r"\[Run the book\]\((.*?)\)", chapter.cells[0].source)[1]
    text = nbformat.read(clone / "notebooks" / page, as_version=4).cells[0].source
    assert "pip install -r requirements.txt" in text and ":start-at:" not in text


@pytest.mark.parametrize(
    ("platform", "python"),
    [
        ("x86_64-apple-darwin", "3.11"),
        ("aarch64-apple-darwin", "3.11"),
        ("x86_64-pc-windows-msvc", "3.11"),
        ("aarch64-pc-windows-msvc", "3.13"),
    ],
)
def test_the_download_needs_no_compiler(platform, python):
    command = [
        UV,
        "pip",
        "compile",
        "pyproject.toml",
        "--extra=notebooks",
        "-c",
        "requirements.txt",
    ]
    command += ["--only-binary=:all:", f"--python-platform={platform}"]
    for version in python, "3.14":
        done = subprocess.run(
            [*command, f"--python-version={version}"], cwd=ROOT, capture_output=True
        )
        assert done.returncode == 0, done.stderr.decode()


def test_nbgrader_takes_the_assignments(environment):
    environment.install("nbgrader")
    for path in ROOT.glob("assignments/*.ipynb"):
        (environment.folder / "source" / path.stem).mkdir(parents=True)
        shutil.copy(path, environment.folder / "source" / path.stem)
        environment.python("-m", "nbgrader", "generate_assignment", path.stem, "--course=book")
        assert (environment.folder / "release" / path.stem / path.name).exists()


def test_from_a_git_url(environment, clone):
    who = ["-c", "user.name=test", "-c", "user.email="]
    for command in ["init"], ["add", "."], [*who, "commit", "-m", "The working tree"]:
        subprocess.run(["git", *command], cwd=clone, check=True, capture_output=True)
    environment.install(f"git+{clone.as_uri()}")
    environment.check_readme(environment.folder)


def test_on_the_lowest_versions_that_are_allowed(environment, clone):
    install = [UV, "pip", "install", "--python", environment.bin / "python"]
    environment.run(*install, "--resolution=lowest-direct", f"{clone}[notebooks]")
    environment.run(*install, "pytest", "mpmath")
    versions = "import numpy, scipy; print(numpy.__version__, scipy.__version__)"
    assert environment.python("-c", versions).split() == ["2.0.0", "1.15.0"]
    # Every example in the package, and the tests that lean most on NumPy and SciPy.
    tests = [f"tests/unit/test_{name}.py" for name in ("fit", "any_family", "censoring", "values")]
    environment.run(environment.bin / "python", "-m", "pytest", "-q", "ssr", *tests, cwd=clone)
    environment.check_chapter(CHAPTERS[1])
