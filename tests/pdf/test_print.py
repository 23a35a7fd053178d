"""The printed book's conversions and messages. Nothing here needs TeX or builds the book."""

import pandas as pd
import pytest
import sympy as sp
from docutils import nodes

from schisto import Exercise, Result, recomputed
from tools.pdf import book as print_book
from tools.pdf import html as print_html
from tools.pdf.columns import GAP, LINE, columns, formula_width, widths
from tools.pdf.writer import display, rows, source


def converted(*parts, parent=nodes.section):
    page = parent()
    page += [nodes.raw("", part, format="html") if isinstance(part, str) else part for part in parts]
    print_html.convert_html(page)
    assert not list(page.findall(nodes.raw))
    return page


def cells(table):
    return [[cell.astext() for cell in row.children] for row in table.findall(nodes.row)]


def test_a_solution_encloses_its_words_and_result():
    result = nodes.container(
        "", nodes.raw("", Exercise("1.1", "b").solution("b")._repr_html_(), format="html")
    )
    opening = '<details class="solution">\n<summary>Solution</summary>\n'
    box, after = converted(
        opening, nodes.paragraph(text="Why"), result, "</details>", nodes.paragraph(text="On")
    )
    assert box["classes"] == ["printsolution"]
    assert [part.astext() for part in box.children] == ["Solution", "Why", "Result: b"]
    assert after.astext() == "On"


def test_an_admonition_keeps_its_kind_title_and_formula():
    opening = '<div class="admonition warning">\n<p class="admonition-title"><b>Care</b></p>\n'
    (box,) = converted(opening, nodes.math_block(text="x"), "</div>")
    assert box["classes"] == ["printwarning"]
    assert (box[0]["classes"], box[0].astext()) == (["printtitle"], "Care")
    assert isinstance(box[1], nodes.math_block)


def test_inline_tags_enclose_the_text_between_them():
    line = converted(nodes.Text("R"), "<sub>", nodes.Text("0"), "</sub>", parent=nodes.paragraph)
    assert str(line) == "<paragraph>R<subscript>0</subscript></paragraph>"


def test_a_data_frame_keeps_its_columns_in_line():
    index = pd.MultiIndex.from_product([["Mali"], [1, 2]], names=["land", "site"])
    (table,) = converted(pd.DataFrame({"n": [5, 7]}, index)._repr_html_())
    assert cells(table) == [["land", "site", "n"], ["Mali", "1", "5"], ["", "2", "7"]]
    assert widths(columns(rows(table, nodes.thead), rows(table, nodes.tbody)), full=False) is None


def test_recomputed_results_keep_formulas_and_reasons_and_fit_the_line():
    x = sp.Symbol("x")
    (table,) = converted(recomputed("A", [Result("Long name " * 20, "(1)", x, x**2, "Why")])._repr_html_())
    assert [each.astext() for each in table.findall(nodes.math)] == [
        r"\displaystyle x",
        r"\displaystyle x^{2}",
    ]
    assert table[0].astext().startswith("A beside our results")
    assert cells(table)[-1] == ["Why"]
    shares = widths(columns(rows(table, nodes.thead), rows(table, nodes.tbody)), full=True)
    assert sum(shares) + 5 * GAP == pytest.approx(LINE)


def test_unknown_html_is_reported(monkeypatch):
    said = []
    monkeypatch.setattr(print_html.logger, "warning", lambda message, **_: said.append(message))
    assert converted("<!-- unseen --><video>A film</video>").astext() == "A film"
    assert len(said) == 1 and "<video>" in said[0]


def test_a_formula_keeps_its_tag_and_per_cent_sign():
    block = nodes.math_block(text=r"\begin{equation*}x = \text{5%} \tag{2.1}\end{equation*}")
    assert display(source(block)).strip() == r"\printdisplay{2.1}{x = \text{5\%}}"


def test_a_fraction_is_as_wide_as_its_longer_half():
    assert formula_width(r"\frac{\alpha_{1}}{a + \frac{b}{c}}") == formula_width("a + b")


def test_without_tex_the_message_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SystemExit, match=r"(?s)missing: xelatex, latexmk.*apt-get install.*texlive-xetex"):
        print_book.main()


def test_faults_in_the_log_are_found():
    bad = [
        r"Overfull \hbox (12.5pt too wide) in paragraph at lines 3--4",
        "Missing character: There is no ₀ in font x!",
        "LaTeX Warning: Reference `a' on page 1 undefined on input line 2.",
        "! Undefined control sequence.",
    ]
    harmless = [r"Overfull \hbox (0.4pt too wide)", r"Underfull \hbox (badness 10000)"]
    assert print_book.faults("\n".join(harmless + bad)) == bad
