"""From a setting or a host's environment to the addresses behind the buttons."""

import pytest
from sphinx.errors import ConfigError

from tools.site.addresses import binder, repository, site

GITHUB = {"GITHUB_SERVER_URL": "https://github.com", "GITHUB_REPOSITORY": "OWNER/NAME"}
OTHER = "https://example.org/group/subgroup/book"


@pytest.mark.parametrize(
    ("setting", "environment", "expected"),
    [
        ("", {}, ""),
        ("", {"GITHUB_SERVER_URL": "https://github.com"}, ""),
        ("", GITHUB, "https://github.com/OWNER/NAME"),
        ("", {"CI_PROJECT_URL": OTHER}, OTHER),
        (OTHER, GITHUB, OTHER),
        (f" {OTHER}.git/", {}, OTHER),
    ],
)
def test_the_setting_comes_first_and_then_the_host(setting, environment, expected):
    assert repository(setting, environment) == expected


@pytest.mark.parametrize(
    "setting",
    [
        "OWNER/NAME",
        "git@example.org:group/book.git",
        "https://user:secret@example.org/group/book",
        'https://example.org/book"><b>',
        "https://github.com/OWNER",
        "https://github.com/OWNER/NAME/tree/main",
    ],
)
def test_an_address_that_would_make_a_bad_link_is_refused(setting):
    with pytest.raises(ConfigError, match="OWNER/NAME") as refusal:
        repository(setting, {})
    assert "secret" not in str(refusal.value)


def test_another_host_and_a_branch_with_a_slash_are_escaped_for_binder():
    assert binder(OTHER, "course/2027", "notebooks/a.ipynb") == (
        "https://mybinder.org/v2/git/https%3A%2F%2Fexample.org%2Fgroup%2Fsubgroup%2Fbook"
        "/course%2F2027?urlpath=lab/tree/notebooks/a.ipynb"
    )


@pytest.mark.parametrize(
    ("setting", "environment", "expected"),
    [
        ("", {}, ""),
        ("", GITHUB, "https://owner.github.io/NAME/"),
        ("", GITHUB | {"GITHUB_REPOSITORY": "OWNER/owner.github.io"}, "https://owner.github.io/"),
        ("", GITHUB | {"GITHUB_SERVER_URL": "https://example.org"}, ""),
        ("", {"CI_PAGES_URL": OTHER}, f"{OTHER}/"),
        (" https://example.org/ ", GITHUB, "https://example.org/"),
    ],
)
def test_the_site_is_at_its_setting_or_else_on_the_hosts_pages(setting, environment, expected):
    assert site(setting, environment) == expected


@pytest.mark.parametrize("setting", ["example.org", "https://me:secret@example.org", f'{OTHER}"'])
def test_a_bad_address_of_the_site_is_refused_and_not_repeated(setting):
    with pytest.raises(ConfigError, match=r"html\.baseurl") as caught:
        site(setting, {})
    assert setting not in str(caught.value)
