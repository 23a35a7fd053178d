"""Sphinx extension: what surrounds a page: the book's templates, and none of the theme's unused weight."""

import re
from importlib.resources import files
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import logging

logger = logging.getLogger(__name__)

#: Jupyter Book loads these on every page. Thebe throws an error, and our formulas are already typeset.
UNUSED = ("thebe", "mathjax")
#: These serve cards, tabs and folding boxes. Each is left out of a page that has no class to match.
OPTIONAL = {"sphinx-design": "sd-", "design-tabs": "sd-", "togglebutton": "toggle|dropdown"}
#: Ends the theme's script. It measures every cell on the page, at once and again after each change.
MEASURING = re.compile(r'"complete"===document\.readyState\?(\w+)\(\):window\.addEventListener\("load",\1\)')


def add_templates(app: Sphinx, config: Config) -> None:
    config.templates_path = [*config.templates_path, str(files("tools.website") / "templates")]
    config.html_theme_options["article_header_end"] = ["code-switch.html", "article-header-buttons.html"]


def without_script(markup: str, name: str) -> str:
    return re.sub(rf'<script [^>]*\b{re.escape(name)}[?"][^>]*></script>', "", markup)


def add_filter(app: Sphinx) -> None:
    if app.builder.format == "html":
        templates: Any = app.builder.templates
        templates.environment.filters["without_script"] = without_script


def drop_unused(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    classes = " ".join(re.findall(r'class="([^"]*)"', context.get("body", "")))
    unused = [*UNUSED, *(name for name, sign in OPTIONAL.items() if not re.search(rf"\b({sign})", classes))]
    for kind in ("script_files", "css_files"):
        assets = ((asset, f"{asset.filename}{asset.attributes}".lower()) for asset in context.get(kind, []))
        context[kind] = [asset for asset, text in assets if not any(word in text for word in unused)]


def stop_measuring(app: Sphinx, error: Exception | None) -> None:
    """The theme does it to find what scrolls, for the Tab key. reading.js does that block by block."""
    if app.builder.format == "html" and not error:
        name = "static/scripts/pydata-sphinx-theme.js"
        original = (files("pydata_sphinx_theme") / "theme/pydata_sphinx_theme" / name).read_text("utf-8")
        script, count = MEASURING.subn("0", original)
        if count != 1:
            logger.warning("The theme's script has changed. See whether shell.py still needs to edit it.")
        Path(app.outdir, f"_{name}").write_text(script, encoding="utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", add_templates)
    app.connect("builder-inited", add_filter)
    app.connect("html-page-context", drop_unused, priority=900)
    app.connect("build-finished", stop_measuring)
    return {"parallel_read_safe": True}
