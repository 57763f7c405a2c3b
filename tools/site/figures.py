"""A chapter's figures: their numbers, and what stands in for the things that need a kernel."""

from bs4 import BeautifulSoup
from PIL import Image

from tools.contents import ROOT

_RUNNING = "../book/running.html"
_FORM = """<figure class="ssr-captioned">
<img class="ssr-figure ssr-form" src="../_static/form.png" width="640" height="{height}"
alt="The form in JupyterLab. A table of loads and strengths has been read, the cells in use are
coloured, and a report begins under it.">
<figcaption><em>The form at work in JupyterLab, on a sheet of the jute fibres. It has left out a row
of means, and says so. This is a picture: to use the form on your own file,
<span class="ssr-run">run the notebook</span> and choose Run All Cells.</em></figcaption>
</figure>"""


def show_form(page: BeautifulSoup) -> None:
    """Put a picture in the form's place, and link each "run the notebook" to the way to do it."""
    for place in page("p", class_="ssr-form"):
        with Image.open(ROOT / "book" / "_static" / "form.png") as picture:
            html = _FORM.format(height=round(640 * picture.height / picture.width))
        place.replace_with(BeautifulSoup(html, "html.parser"))
    for words in page("span", class_="ssr-run"):
        words.name, words["href"] = "a", _RUNNING


def number(page: BeautifulSoup, chapter: str) -> None:
    """Begin each caption with the figure's number, which is a link to the figure."""
    for count, figure in enumerate(page("figure", class_="ssr-captioned"), start=1):
        figure.attrs = {"class": "ssr-captioned", "id": f"figure-{chapter}-{count}"}
        link = page.new_tag("a", href=f"#{figure['id']}", string=f"Figure {chapter}.{count}")
        for caption in figure("figcaption"):
            caption.insert(0, " ")
            caption.insert(0, link)
