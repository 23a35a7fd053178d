"""Sphinx extension: what surrounds a page. It loads the book's scripts and styles, and no others unused."""

import re
from importlib.resources import files
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

#: Jupyter Book loads these on every page. Thebe throws an error, and our formulas are already typeset.
UNUSED = ("thebe", "mathjax")
#: These serve sphinx-design's cards and tabs, whose classes start with "sd-".
DESIGN = ("sphinx-design", "design-tabs")
#: Each uses those before it.
EXPLORER_SCRIPTS = ("compute.js", "plot.js", "cursor.js", "present.js", "explorer.js")


def add_static_files(app: Sphinx, config: Config) -> None:
    config.templates_path = [*config.templates_path, str(files("tools.website") / "templates")]
    config.html_static_path += [
        str(files(package) / "static") for package in ("schisto.explorer", "tools.website")
    ]
    config.html_theme_options["article_header_end"] = ["code-switch.html", "article-header-buttons.html"]
    for script in ("page.js", "progress.js"):
        app.add_js_file(script, loading_method="defer")
    for style in ("book.css", "formulas.css", "exercise.css", "explorer.css"):
        app.add_css_file(style, priority=900)


def without_script(markup: str, name: str) -> str:
    return re.sub(rf'<script [^>]*\b{re.escape(name)}[?"][^>]*></script>', "", markup)


def add_filter(app: Sphinx) -> None:
    if app.builder.format == "html":
        templates: Any = app.builder.templates
        templates.environment.filters["without_script"] = without_script


def add_explorers(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    if 'class="schisto-explorer"' in context.get("body", ""):
        for script in EXPLORER_SCRIPTS:
            app.add_js_file(script, loading_method="defer", priority=600)


def drop_unused(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    unused = UNUSED if re.search(r'class="(?:[^"]* )?sd-', context.get("body", "")) else UNUSED + DESIGN
    for kind in ("script_files", "css_files"):
        assets = ((asset, f"{asset.filename}{asset.attributes}".lower()) for asset in context.get(kind, []))
        context[kind] = [asset for asset, text in assets if not any(word in text for word in unused)]


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", add_static_files)
    app.connect("builder-inited", add_filter)
    app.connect("html-page-context", add_explorers)
    app.connect("html-page-context", drop_unused, priority=900)
    return {"parallel_read_safe": True}
