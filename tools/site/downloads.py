"""What the site offers to take away: the book to run, the handouts, each chapter, and the PDF."""

import re
import tempfile
from pathlib import Path
from urllib.parse import unquote
from zipfile import ZIP_DEFLATED, ZipFile

import nbformat
from bs4 import BeautifulSoup, Comment
from hatchling.builders.wheel import WheelBuilder
from nbformat import NotebookNode
from sphinx.application import Sphinx

from tools import pages
from tools.contents import NOTEBOOKS, ROOT
from tools.copies import Address, place, relinked
from tools.handouts import handout

_PDF = "downloads/stress-strength.pdf"
_WITHHELD = re.compile(r"<!--pdf (.*?)-->", re.DOTALL)


def with_pdf_withheld(page: BeautifulSoup) -> str:
    """Return a page with its offers of the PDF in comments, since that is made after the site."""
    for offer in page(class_="ssr-pdf"):
        offer.replace_with(Comment(f"pdf {offer}"))
    return str(page)


def offer_pdf(site: Path, pdf: bytes) -> None:
    """Put the PDF in a built site, and let the pages offer it."""
    (site / _PDF).write_bytes(pdf)
    for path in site.glob("book/*.html"):
        path.write_text(_WITHHELD.sub(r"\1", path.read_text("utf-8")), "utf-8")


def _published(app: Sphinx) -> Address:
    """Return a function from a page and a heading to their address, or to "" if it is unknown."""

    def address(page: str, heading: str) -> str:
        if not app.config.html_baseurl:
            return ""
        fragment = (
            f"#{app.env.metadata[page]['myst_slugs'][unquote(heading)][1]}" if heading else ""
        )
        return f"{app.config.html_baseurl}{page}.html{fragment}"

    return address


def _pack(path: Path, notebooks: dict[str, NotebookNode], wheel: Path, address: Address) -> None:
    files = {
        f"notebooks/{place(name)}": nbformat.writes(relinked(name, notebooks, address))
        for name in notebooks
    }
    for name in "README.txt", "settings/overrides.json":
        files[name] = (ROOT / "book" / "download" / name).read_text("utf-8")
    files["versions.txt"] = (ROOT / "requirements.txt").read_text("utf-8")
    files["requirements.txt"] = f"-c versions.txt\n./{wheel.name}[notebooks]\n"
    files["LICENSE"] = (ROOT / "LICENSE").read_text("utf-8")
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        archive.write(wheel, f"{path.stem}/{wheel.name}")
        for name, text in files.items():
            archive.writestr(f"{path.stem}/{name}", text)


def write(app: Sphinx, error: Exception | None) -> None:
    """Write the two archives, and make each chapter's own download stand by itself."""
    if error is not None:
        return
    site, address = Path(app.outdir), _published(app)
    paths = {name: ROOT / f"{name}.ipynb" for name in NOTEBOOKS}
    chapters = {name: nbformat.read(path, as_version=4) for name, path in paths.items()}
    for name, chapter in chapters.items():
        nbformat.write(
            relinked(name, {name: chapter}, address), site / "_sources" / f"{name}.ipynb"
        )
    (site / "downloads").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        (wheel,) = WheelBuilder(str(ROOT)).build(directory=folder, versions=["standard"])
        handouts, prose = (
            {name: handout(path) for name, path in paths.items()},
            pages.as_notebooks(),
        )
        for stem, own in ("stress-strength", chapters), ("stress-strength-handouts", handouts):
            _pack(site / "downloads" / f"{stem}.zip", own | prose, Path(wheel), address)
