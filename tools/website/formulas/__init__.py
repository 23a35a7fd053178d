"""Sphinx extension: typesets every formula while the site is built, so that no phone has to."""

import re
from functools import cache
from html import unescape
from pathlib import Path
from shutil import copytree
from typing import Any

from sphinx.application import Sphinx
from sphinx.util import logging

from . import layout
from .engine import FONTS, Engine

logger = logging.getLogger(__name__)

#: A formula as Sphinx, MyST-NB and `schisto` leave it for a browser's MathJax.
FORMULA = re.compile(r'(?s)(<(span|div) class="(?:[^"]* )?math(?: [^"]*)?"[^>]*>)(.*?)</\2>')
FONT_FOLDER = "_static/formula-fonts"


@cache
def engine() -> Engine:
    return Engine()


def typeset_all(markup: str) -> str:
    def typeset(match: re.Match[str]) -> str:
        opening, tag, tex = match.groups()
        tex = re.sub(r"(?s)^\\[(\[](.*)\\[)\]]$", r"\1", unescape(tex).strip())
        return f"{opening}{(layout.inline if tag == 'span' else layout.block)(engine(), tex)}</{tag}>"

    return FORMULA.sub(typeset, markup)


def typeset_page(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    if not FORMULA.search(context.get("body", "")):
        return
    try:
        context["body"] = typeset_all(context["body"])
    except ValueError as error:
        logger.warning(str(error), location=page)
    context["formula_styles"] = engine().end_page(context["pathto"](FONT_FOLDER, resource=True))


def copy_fonts(app: Sphinx, error: Exception | None) -> None:
    if app.builder.format == "html":
        copytree(FONTS, Path(app.outdir, FONT_FOLDER), dirs_exist_ok=True)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", typeset_page)
    app.connect("build-finished", copy_fonts)
    return {"parallel_read_safe": True}
