"""Forwarding the addresses of a released site to where their content is now."""

import json
import posixpath
import shutil
from pathlib import Path
from typing import Any

import yaml
from sphinx.application import Sphinx

MOVED: dict[str, str] = yaml.safe_load(Path(__file__).with_suffix(".yml").read_text("utf-8"))

# A server never sees the fragment, so only the browser can forward it.
_SCRIPT = """<script>{{
const page = {page}, parts = {parts};
const forward = () => {{
  const target = parts[location.hash] ?? (page && page + location.search + location.hash);
  if (target) location.replace(target);
}};
forward();
window.addEventListener("hashchange", forward);
}}</script>"""
_PAGE = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>This page has moved</title>
<link rel="canonical" href="{target}">{script}
<noscript><meta http-equiv="refresh" content="0; url={target}"></noscript>
<p>This page has moved to <a href="{target}">a new address</a>.</p></html>
"""


def _seen_from(page: str, address: str) -> str:
    return posixpath.relpath(address, posixpath.dirname(page))


def _script(page: str) -> str:
    """Return the script that forwards what has left a page, or "" if nothing has."""
    targets = {
        old.removeprefix(page): _seen_from(page, new)
        for old, new in MOVED.items()
        if old.partition("#")[0] == page
    }
    if not targets:
        return ""
    whole = targets.pop("", "")
    return _SCRIPT.format(page=json.dumps(whole), parts=json.dumps(targets))


def forward_parts(app: Sphinx, name: str, template: str, context: dict[str, Any], _: Any) -> None:
    """Let a page forward the fragments that it no longer has."""
    context["metatags"] = context.get("metatags", "") + _script(f"{name}.html")


def write_pages(app: Sphinx, error: Exception | None) -> None:
    """Put a forwarding page at the root and each old address, and downloads under old names."""
    if error is not None:
        return
    site, home = Path(app.outdir), f"{app.config.root_doc}.html"
    script = _SCRIPT.format(page=json.dumps(home), parts="{}")
    (site / "index.html").write_text(_PAGE.format(target=home, script=script), "utf-8")
    for old, new in MOVED.items():
        if "#" in old:
            continue
        html = _PAGE.format(target=_seen_from(old, new), script=_script(old))
        (site / old).write_text(html, "utf-8")
        was, now = ((site / "_sources" / page).with_suffix(".ipynb") for page in (old, new))
        if now.exists():
            shutil.copyfile(now, was)
