"""The addresses of the book's repository and of its site, where the build can know them."""

import os
import re
from collections.abc import Mapping
from urllib.parse import quote

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

_HOST = r"[a-z0-9.-]+(:\d+)?"
_REPOSITORY = re.compile(rf"https://{_HOST}(/[\w.~-]+)+", re.ASCII | re.IGNORECASE)
_SITE = re.compile(rf"https?://{_HOST}(/[\w.~%-]+)*", re.ASCII | re.IGNORECASE)
_GITHUB = "https://github.com/"


def repository(setting: str, environment: Mapping[str, str]) -> str:
    """Return the address from the setting, or else from GitHub's or GitLab's runner, or ""."""
    github = [environment.get(name, "") for name in ("GITHUB_SERVER_URL", "GITHUB_REPOSITORY")]
    given = setting or ("/".join(github) if all(github) else environment.get("CI_PROJECT_URL", ""))
    address = given.strip().rstrip("/").removesuffix(".git")
    if address and not _REPOSITORY.fullmatch(address):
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


def site(setting: str, environment: Mapping[str, str]) -> str:
    """Return the site's address from the setting, or else that of the runner's Pages, or ""."""
    given = setting or environment.get("CI_PAGES_URL", "")
    owner, _, name = environment.get("GITHUB_REPOSITORY", "").partition("/")
    if not given and name and f"{environment.get('GITHUB_SERVER_URL')}/" == _GITHUB:
        host = f"{owner.lower()}.github.io"
        given = f"https://{host}" if name.lower() == host else f"https://{host}/{name}"
    address = given.strip().rstrip("/")
    if address and not _SITE.fullmatch(address):
        raise ConfigError(
            "The site's address cannot be published. Set html.baseurl in _config.yml to the "
            "address of its top folder, as https://HOST/PATH, with no user or password."
        )
    return f"{address}/" if address else ""


def settle(app: Sphinx, config: Config) -> None:
    """Put both addresses where the pages find them."""
    options = config.html_theme_options
    config.html_context["book_repository"] = (
        repository(options.pop("repository_url", None) or "", os.environ),
        str(options.get("repository_branch") or "HEAD"),
    )
    config.html_baseurl = config.html_context["book_site"] = site(config.html_baseurl, os.environ)
