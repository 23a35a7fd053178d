"""Sphinx extension: gives the site the repository's address when it is known, and invents none."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

#: What the notebooks and the front page say in place of the address.
PLACEHOLDER = "REPOSITORY_ADDRESS"
#: A passage of a page that holds only when the address is, or is not, known.
PASSAGE = r"(?s)<!-- if {0} -->\n.*?<!-- end -->\n"


def address(setting: str | None, environment: Mapping[str, str]) -> str:
    """Return the address in `_config.yml`, or else the one that GitHub Actions gives, or else ""."""
    if not setting and environment.get("GITHUB_REPOSITORY") and environment.get("GITHUB_SERVER_URL"):
        setting = f"{environment['GITHUB_SERVER_URL']}/{environment['GITHUB_REPOSITORY']}"
    url = (setting or "").strip().rstrip("/").removesuffix(".git")
    if url and not re.fullmatch(r"https://[\w.:-]+(/[\w.~-]+){2,}", url):
        raise ConfigError(f"repository.url in _config.yml is {url!r}. Write it as https://HOST/OWNER/NAME.")
    return url


def add_buttons(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    options["repository_url"] = url = address(options.get("repository_url"), os.environ)
    options["use_repository_button"] = bool(url)
    options["launch_buttons"]["binderhub_url"] = "https://mybinder.org" if url else ""
    config.repository_address = url


def fill_in(app: Sphinx, page: str, source: list[str]) -> None:
    url = app.config.repository_address
    source[0] = re.sub(PASSAGE.format("no repository" if url else "repository"), "", source[0])
    if url and app.env.doc2path(page).endswith(".md"):
        source[0] = source[0].replace(PLACEHOLDER, url)


def fill_in_downloads(app: Sphinx, error: Exception | None) -> None:
    """Let a downloaded notebook say exactly how to install the helper package."""
    if url := app.config.repository_address:
        for path in Path(app.outdir).rglob("*.ipynb"):
            path.write_bytes(path.read_bytes().replace(PLACEHOLDER.encode(), url.encode()))


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("repository_address", "", "env")  # so that a new address has every page read again
    app.connect("config-inited", add_buttons, priority=100)
    app.connect("source-read", fill_in)
    app.connect("build-finished", fill_in_downloads)
    return {"parallel_read_safe": True}
