"""The manual's examples run, and its links lead somewhere."""

import re

import pytest

from tools.refresh import BOOK

ROOT = BOOK.parent


def test_the_examples_of_the_package_run():
    examples = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs/package.md").read_text(encoding="utf-8"))
    namespace = {}
    exec("\n".join(examples), namespace)
    assert namespace["prevalence"][1] == pytest.approx(namespace["prevalence"][0] / 5)


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name)
def test_links_to_files_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
