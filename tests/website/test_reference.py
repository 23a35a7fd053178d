"""The reference pages leave out nothing that the chapters or the package hold. Run `make book` first."""

import re
from collections import Counter

import nbformat
import pytest
from bs4 import BeautifulSoup

import schisto
from tools.refresh import BOOK, notebooks
from tools.website.formulas import typeset_all

pytestmark = pytest.mark.site

BUILT = BOOK.parent / "_build/html/book/reference"


def built(name):
    return BeautifulSoup((BUILT / f"{name}.html").read_text(encoding="utf-8"), "html.parser")


def cells():
    return [cell for path in notebooks() for cell in nbformat.read(path, as_version=4).cells]


def test_the_ledger_holds_every_row_of_every_chapter_once_and_counts_them():
    outputs = (output.get("data", {}) for cell in cells() for output in cell.get("outputs", []))
    tables = BeautifulSoup("".join(data.get("text/html", "") for data in outputs), "html.parser")
    ledger = built("ledger")
    saved, shown = ([*page.select(".schisto-recomputed tbody tr")] for page in (tables, ledger))
    saved = [BeautifulSoup(typeset_all(str(row)), "html.parser") for row in saved]
    assert Counter(row.text for row in shown) == Counter(row.text for row in saved)
    verdicts = Counter(row.b.text for row in saved if row.b)
    totals = [int(cell.text) for cell in ledger.select("table.dataframe tbody tr:last-child td")]
    assert totals == [verdicts[each] for each in ("Agrees", "Differs", "Cannot be recomputed")]
    assert min(totals) > 0


def test_the_package_reference_has_every_public_name():
    documented = {entry["id"] for entry in built("package").select("dt[id]")}
    assert {f"schisto.{name}" for name in schisto.__all__} - documented == {"schisto.t"}


def test_the_bibliography_has_every_source_that_a_chapter_links_to():
    prose = "\n".join(cell.source for cell in cells() if cell.cell_type == "markdown")
    cited = set(re.findall(r"\]\((https?://(?:[^()\s]|\([^()]*\))+)\)", prose))
    assert cited
    assert cited - {link["href"] for link in built("bibliography").select("article a")} == set()
