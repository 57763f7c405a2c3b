"""The home page's pictures, its citation, and the way to it from the site's root."""

from pathlib import Path, PurePosixPath

from bs4 import BeautifulSoup
from sphinx.application import Sphinx
from sphinx.config import Config

import ssr
from tools.site import pictures

# A server never sees the fragment, so only a script can keep it.
_ROOT = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>{title}</title>
<link rel="canonical" href="{home}">
<script>location.replace("{home}" + location.search + location.hash)</script>
<noscript><meta http-equiv="refresh" content="0; url={home}"></noscript>
<p><a href="{home}">{title}</a></p></html>
"""


def illustrate(page: BeautifulSoup) -> None:
    """Give each entry in the list of chapters its picture."""
    for entry in page.select(".ssr-chapters li"):
        name = PurePosixPath(str(entry("a")[0]["href"])).stem
        size = {"width": "300", "height": "150"}
        entry.insert(
            0, page.new_tag("img", attrs=size, src=f"../_static/chapters/{name}.svg", alt="")
        )


def write_pictures(app: Sphinx, error: Exception | None) -> None:
    """Draw the chapters' pictures, the social card and the PDF's cover."""
    if error is None:
        pictures.write(Path(app.outdir, "_static"), app.config.html_title)


def write_root(app: Sphinx, error: Exception | None) -> None:
    """Make the site's root lead to the home page."""
    if error is None:
        page = _ROOT.format(home=f"{app.config.root_doc}.html", title=app.config.html_title)
        Path(app.outdir, "index.html").write_text(page, "utf-8")


def define_citation(app: Sphinx, config: Config) -> None:
    """Give the pages ``{{ citation }}``, which has the site's address if that is known."""
    title, year, address = config.html_title, config.copyright, config.html_baseurl
    fields = {"author": "{The book's contributors}", "title": title, "year": year}
    fields["note"] = f"Version {ssr.__version__}"
    line = f"The book's contributors ({year}). *{title}*, version {ssr.__version__}."
    if address:
        fields["url"] = address
        line += f" <{address}>"
    entry = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items())
    config.myst_substitutions["citation"] = (
        f"{line}\n\n```bibtex\n@book{{stress-strength,\n{entry}}}\n```"
    )
