"""Writes the LaTeX of formulas and tables so that they fit the page."""

import re

from docutils import nodes
from sphinx.writers.latex import LaTeXTranslator

from .columns import GAP, LINE, Column, columns, widths

TAG = re.compile(r"\\tag\{((?:[^{}]|\{[^{}]*\})*)\}")
#: A table with more rows than this may run on to another page.
SHORT_TABLE = 12
#: Ends a row, and keeps it on the page of the next.
STAY = r"\\\noalign{\nobreak}"


def source(formula: nodes.Element) -> str:
    r"""Escape a per cent sign, which MathJax shows in \text{5%} but TeX takes for a comment."""
    return re.sub(r"(?<!\\)%", r"\\%", formula.astext())


def display(latex: str) -> str:
    """Set a formula with the tag that it was given, if any: LaTeX numbers nothing."""
    latex = re.sub(r"\\(begin|end)\{equation\*\}", "", latex)
    tag = TAG.search(latex)
    formula = re.sub(r"\n\s*\n", "\n", TAG.sub("", latex).strip())
    return f"\n\\printdisplay{{{tag[1] if tag else ''}}}{{{formula}}}\n"


def rows(table: nodes.Element, part: type[nodes.Element]) -> list[nodes.row]:
    return [row for each in table.findall(part) for row in each.children]


def layout(found: list[Column], shares: list[float] | None, flush_left: bool) -> tuple[float, str]:
    """Return the scale of a table's type, and its columns in the letters of print_style.sty."""
    right = [each.numeric and x > 0 and not flush_left for x, each in enumerate(found)]
    if not shares:
        return 1, "".join("r" if each else "l" for each in right)
    # Where even the longest words do not fit side by side, the type is made smaller.
    size = min(1, (LINE - GAP * len(found)) / sum(shares))
    pairs = zip(right, shares, strict=True)
    return size, "".join(f"{'N' if each else 'W'}{{{share * size / LINE:.4f}}}" for each, share in pairs)


class PrintTranslator(LaTeXTranslator):
    in_cell = False

    def visit_math_block(self, node: nodes.Element) -> None:
        self.body.append(display(source(node)))
        raise nodes.SkipNode

    def visit_math(self, node: nodes.Element) -> None:
        latex = source(node)
        shrinkable = self.in_cell or latex.startswith(r"\displaystyle")
        self.body.append(rf"\printformula{{{latex}}}" if shrinkable else rf"\({latex}\)")
        raise nodes.SkipNode

    def written(self, node: nodes.Element) -> str:
        """Return the LaTeX of a cell or a caption, as one paragraph."""
        self.pushbody([])
        self.in_cell = True
        for child in node.children:
            for part in child.children if isinstance(child, nodes.paragraph) else [child]:
                part.walkabout(self)
        self.in_cell = False
        return "".join(self.popbody()).strip()

    def row(self, row: nodes.row, style: str, count: int) -> str:
        cells = []
        for cell in row.children:
            text, span = f"{{{style}{self.written(cell)}}}", 1 + cell.get("morecols", 0)
            if span == count > 1:
                text = rf"\printacross{{{span}}}{text}"
            elif span > 1:
                text = rf"\multicolumn{{{span}}}{{c}}{text}"
            cells.append(text)
        return " & ".join(cells)

    def visit_table(self, node: nodes.Element) -> None:
        head, body = rows(node, nodes.thead), rows(node, nodes.tbody)
        title = next(node.findall(nodes.title), None)
        found = columns(head, body)
        count, shares = len(found), widths(found, full=title is not None)
        size, spec = layout(found, shares, title is not None)
        long = len(body) > SHORT_TABLE or title is not None
        ruled = shares or any(node.findall(nodes.math))

        top = [r"\toprule", *(self.row(row, r"\bfseries ", count) + STAY for row in head)]
        top += [r"\midrule"] if head else []
        lines = [rf"\printcaption{{{count}}}{{{self.written(title)}}}{STAY}"] if title else []
        lines += [*top, r"\endfirsthead", *top, r"\endhead"] if long else top
        for n, row in enumerate(body, 1):
            # No page ends between a result and its reason, after the first row or before the last.
            if n == len(body) or "reason" in body[n]["classes"]:
                end = STAY
            elif n in (1, len(body) - 1):
                end = STAY + (r"\printrowrule{10000}" if ruled else "")
            else:
                end = STAY + r"\printrowrule{0}" if ruled else r"\\"
            lines.append(self.row(row, "", count) + end)
        kind = "printlongtable" if long else "printtable"
        start = rf"\begin{{{kind}}}{{{size:.3f}}}{{{spec}}}"
        self.body.append("\n".join(["", start, *lines, r"\bottomrule", rf"\end{{{kind}}}", ""]))
        raise nodes.SkipNode
