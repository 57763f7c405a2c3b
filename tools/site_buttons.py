"""A Sphinx extension that adds Binder and repository buttons when the book's address is known.

The theme's own buttons refuse any host but three, and make a wrong link for a GitLab subgroup.
"""

import os
import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

_ADDRESS = re.compile(r"https://[a-z0-9.-]+(:\d+)?(/[\w.~-]+)+", re.ASCII | re.IGNORECASE)
_GITHUB = "https://github.com/"


def repository(setting: str, environment: Mapping[str, str]) -> str:
    """Return the address from the setting, or else from GitHub's or GitLab's runner, or ""."""
    github = [environment.get(name, "") for name in ("GITHUB_SERVER_URL", "GITHUB_REPOSITORY")]
    given = setting or ("/".join(github) if all(github) else environment.get("CI_PROJECT_URL", ""))
    address = given.strip().rstrip("/").removesuffix(".git")
    if address and not _ADDRESS.fullmatch(address):
        # The address is left out of the message, since it may hold a password.
        raise ConfigError(
            "The repository's address cannot be published. Set repository.url in _config.yml to "
            "the page that a browser shows, as https://HOST/OWNER/NAME, with no user or password."
        )
    if address.startswith(_GITHUB) and address.count("/") != 4:
        raise ConfigError(f"{address} is not a repository. Give {_GITHUB}OWNER/NAME.")
    return address


def binder(address: str, branch: str, path: str) -> str:
    """Return the link that opens one file of a repository in JupyterLab on Binder."""
    if address.startswith(_GITHUB):
        source = f"gh/{address.removeprefix(_GITHUB)}"
    else:
        source = f"git/{quote(address, safe='')}"
    return f"https://mybinder.org/v2/{source}/{quote(branch, safe='')}?urlpath=lab/tree/{path}"


def _take_setting(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    config.html_context["book_repository"] = (
        repository(options.pop("repository_url", None) or "", os.environ),
        str(options.get("repository_branch") or "HEAD"),
    )


def _add_buttons(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    address, branch = context["book_repository"]
    if not address or "header_buttons" not in context:
        return
    buttons = [("repository", address, "fas fa-code-branch", "The book's repository", "")]
    if context.get("page_source_suffix") == ".ipynb":
        link = binder(address, branch, f"{page}.ipynb")
        buttons.insert(0, ("binder", link, "fas fa-rocket", "Run this chapter on Binder", "Binder"))
    keys = "label", "url", "icon", "tooltip", "text"
    context["header_buttons"][:0] = [
        {"type": "link", **dict(zip(keys, button, strict=True))} for button in buttons
    ]


def setup(app: Sphinx) -> dict[str, bool]:
    """Connect the buttons, after the theme has made its own."""
    app.connect("config-inited", _take_setting)
    app.connect("html-page-context", _add_buttons, priority=900)
    return {"parallel_read_safe": True}
