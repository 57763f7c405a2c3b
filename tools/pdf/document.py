"""Gathering the site's pages into one document for print.

Paper cannot fold. So what the site folds goes to the back, and leaves a page reference behind.
"""

import json
import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from html import escape
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag

from tools.contents import CHAPTERS, PAGES

_SOLUTIONS, _TABLES, _CODE = "Solutions", "The long tables", "The folded code"
_NOT_ON_PAPER = ".headerlink, .toctree-wrapper, noscript, script, .ssr-hero, .ssr-actions, .ssr-pdf"


def _parse(html: str) -> BeautifulSoup:
    return BeautifulSoup(html, "html.parser")


def _one(parent: Tag, selector: str) -> Tag:
    return parent.select(selector, limit=1)[0]


def _anchor(page: str, fragment: str = "") -> str:
    """Return an id that is unique in the whole book."""
    return f"{page.replace('/', '-')}--{fragment}"


def _pointer(anchor: str, words: str, title: str = "") -> str:
    return (
        f'<a href="#{anchor}" title="{escape(title)}">{words} <span class="page-number"></span></a>'
    )


def _article(site: Path, name: str) -> Tag:
    """Return a page's text, with its ids, links and pictures made to work among the others."""
    article = _one(_parse((site / f"{name}.html").read_text("utf-8")), "article.bd-article")
    for unwanted in article.select(_NOT_ON_PAPER):
        unwanted.decompose()
    for element in article(id=True):
        element["id"] = _anchor(name, str(element["id"]))
    article["id"] = _anchor(name)

    def resolve(path: str) -> str:
        return posixpath.normpath(posixpath.join(posixpath.dirname(name), path))

    for link in article("a", href=True):
        address = urlsplit(str(link["href"]))
        if address.path.endswith(".zip"):
            link.unwrap()
        elif not address.scheme:
            page = resolve(address.path).removesuffix(".html") if address.path else name
            link["href"] = "#" + _anchor(page, unquote(address.fragment))
    for image in article("img"):
        image["src"] = (site / resolve(str(image["src"]))).as_uri()
    for controls in article("fieldset"):
        chosen = ".ssr-value, option[selected], [aria-pressed=true]"
        settings = "; ".join(
            f"{_one(control, 'span').text}: {_one(control, chosen).text}"
            for control in controls.select(".ssr-control")
        )
        note = f"An explorer, which you can move on the site. Here it is at {settings}."
        controls.replace_with(_parse(f'<p class="aside">{escape(note)}</p>'))
    return article


def _folds(article: Tag) -> Iterator[tuple[str, str, Tag]]:
    """Yield each folded part's appendix, its title, and the part. Others are opened in place."""
    for fold in article("details"):
        summary = _one(fold, "summary")
        if fold.has_attr("open"):
            continue
        if summary.text.startswith("Solution"):
            yield _SOLUTIONS, summary.text, fold
        elif fold.find(class_="ssr-scroll"):
            yield _TABLES, summary.decode_contents(), fold
        elif fold.find(class_="cell_input"):
            summary.clear()
            yield _CODE, "Code", fold
        fold["open"] = ""


def _contents(articles: list[Tag]) -> str:
    lines = []
    for article in articles:
        chapter = any(article["id"] == _anchor(name) for name in CHAPTERS)
        for heading in article(["h1", "h2"] if chapter else "h1"):
            place = article if heading.name == "h1" else heading.find_parent("section")
            assert isinstance(place, Tag)
            words = f"<span>{heading.decode_contents()}</span>"
            link = _pointer(str(place["id"]), words, re.sub(r"\\[()]", "", heading.text))
            lines.append(f'<li class="{heading.name}">{link}</li>')
    return f'<nav><p class="title">Contents</p><ul>{"".join(lines)}</ul></nav>'


def _running_heads(articles: list[Tag]) -> str:
    """Give each article a kind of page of its own, and return the rules that head those pages."""
    rules = []
    for number, article in enumerate(articles):
        article["style"] = f"page: part-{number}"
        title = json.dumps(_one(article, "h1").text, ensure_ascii=False)
        rules.append(f"@page part-{number} {{ @top-right {{ content: {title} }} }}")
    return "\n".join(rules)


def assemble(site: Path) -> str:
    """Return the whole book as one HTML page."""
    articles = [_article(site, name) for name in PAGES]
    back: dict[str, dict[str, list[Tag]]] = {
        title: defaultdict(list) for title in (_SOLUTIONS, _TABLES, _CODE)
    }
    for article in articles:
        for number, (appendix, title, fold) in enumerate(list(_folds(article))):
            there, here = (f"{article['id']}{end}-{number}" for end in ("folded", "pointer"))
            pointer = f'<p class="aside" id="{here}">{_pointer(there, f"{title} → page")}</p>'
            fold.replace_with(_parse(pointer))
            fold["id"] = there
            _one(fold, "summary").append(_parse(f" {_pointer(here, 'From page')}"))
            back[appendix][_one(article, "h1").text].append(fold)
    for number, (title, parts) in enumerate(back.items()):
        html = f'<article class="back" id="back-{number}"><h1>{title}</h1></article>'
        articles.append(_one(_parse(html), "article"))
        for name, folds in parts.items():
            articles[-1].extend([_parse(f"<h2>{escape(name)}</h2>"), *folds])

    heading = _one(articles[0], "h1")
    title, heading.string = escape(heading.text), "Preface"
    style = Path(__file__).with_name("print.css").read_text("utf-8") + _running_heads(articles)
    return f"""<!doctype html>
<html lang="en" data-theme="light"><meta charset="utf-8"><title>{title}</title>
<link rel="stylesheet" href="{(site / "_static/pygments.css").as_uri()}">
<style>{style}</style>
<script>MathJax = {{options: {{processHtmlClass: "math"}}}}</script>
<script defer src="{next(site.glob("_static/**/tex-chtml.js")).as_uri()}"></script>
<body class="mathjax_ignore">
<header><p class="title">{title}</p>
<p>How to estimate <i>R</i> = <i>P</i>(stress &lt; strength), and how far to trust the estimate</p>
<img src="{(site / "_static/cover.svg").as_uri()}" alt="">
</header>
{_contents(articles)}{"".join(map(str, articles))}
</body></html>"""
