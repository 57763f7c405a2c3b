"""The book's pages, in reading order, and where they are built."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
SITE = ROOT / "_build" / "html"
PAGES: list[str] = re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text("utf-8"))
NOTEBOOKS = [name for name in PAGES if name.startswith("notebooks/")]
#: The other notebooks are appendices, which compare a paper's printed figures with ours.
CHAPTERS = [name for name in NOTEBOOKS if re.match(r"notebooks/\d", name)]
