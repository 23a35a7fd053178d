"""Chooses the widths of a printed table's columns, much as a browser does."""

import re
from dataclasses import dataclass

from docutils import nodes

#: The width of the page's text, and of the gap between two columns, in digits of a table's type.
LINE, GAP = 98, 2.3
#: A formula wider than this is shrunk, if its column has no room for it.
WIDEST_FORMULA = 22
#: Words that together are narrower than this, such as "Section 3.2", stay on one line.
PHRASE = 12
#: A column of sentences is given at least this.
NARROWEST_PROSE = 20
GROUP = re.compile(r"\\frac\{([^{}]*)\}\{([^{}]*)\}|(?<!\\frac)(?<!\})\{([^{}]*)\}")
NUMBER = re.compile(r"[-−–+<>]?[\d.,]*(e[-+]?\d+)?%?")


@dataclass(frozen=True)
class Column:
    """The widths of a column's longest word, of its longest cell below the head, and of its longest cell."""

    least: float
    body: float
    most: float
    numeric: bool


def text_width(text: str) -> float:
    return sum(
        0.6 if each in " .,:;'()fijlrt" else 1.7 if each in "mw%" or each.isupper() else 1.05 for each in text
    )


def formula_width(latex: str) -> float:
    latex = re.sub(r"\\(displaystyle|left|right|text|mathrm|(begin|end)\{\w+\})", "", latex)
    latex = re.sub(r"\\(?!frac)[a-zA-Z]+", "x", latex.replace(r"\\", "\n"))
    latex = re.sub(r"[-+=&]", "xx", re.sub(r"[ ^_]", "", latex))
    # From the inside out, drop the braces and keep the longer half of each fraction.
    while (shorter := GROUP.sub(lambda found: max(found.groups(""), key=len), latex)) != latex:
        latex = shorter
    return 1.05 * max(map(len, latex.split("\n")))


def measure(cell: nodes.Element) -> tuple[float, float]:
    """Estimate the widths of a cell's longest word and of its whole text."""
    least = most = 0.0
    for text in cell.findall(nodes.Text):
        if isinstance(text.parent, nodes.math):
            whole = formula_width(str(text))
            word = min(whole, WIDEST_FORMULA)
        else:
            bold = 1.1 if isinstance(text.parent, nodes.strong | nodes.literal) else 1
            whole = bold * text_width(text)
            word = whole if whole < PHRASE else bold * max(map(text_width, text.split()), default=0)
        least, most = max(least, word), most + whole
    return least, most


def columns(head: list[nodes.row], body: list[nodes.row]) -> list[Column]:
    """Measure the columns. A cell that spans several counts for none of them."""
    cells: dict[int, list[tuple[bool, nodes.Element]]] = {}
    for y, row in enumerate(head + body):
        x = 0
        for cell in row.children:
            span = 1 + cell.get("morecols", 0)
            for each in range(x, x + span):
                cells.setdefault(each, []).append((y < len(head), cell if span == 1 else nodes.entry()))
            x += span
    found = []
    for column in cells.values():
        sizes = [[(1.08 if in_head else 1) * size for size in measure(cell)] for in_head, cell in column]
        least = max(1, *(word for word, _ in sizes))
        below = max([least, *(whole for _, whole in sizes[len(head) :])])
        least = max(least, min(below / 3, NARROWEST_PROSE)) + 0.5
        below = max(below, least)
        numeric = all(NUMBER.fullmatch(cell.astext()) for in_head, cell in column if not in_head)
        found.append(Column(least, below, max(least, *(whole for _, whole in sizes)), numeric))
    return found


def widths(found: list[Column], full: bool) -> list[float] | None:
    """Share out the line, wrapping heads before other cells. None means that TeX can choose."""
    room = LINE - GAP * len(found)
    least, body, most = ([getattr(each, size) for each in found] for size in ("least", "body", "most"))
    if sum(most) <= 0.95 * room and not full:
        return None
    if sum(most) <= room:
        return [each * room / sum(most) for each in most]
    low, high = (body, most) if sum(body) <= room else (least, body)
    share = max(0, room - sum(low)) / max(sum(high) - sum(low), 1)
    return [a + share * (b - a) for a, b in zip(low, high, strict=True)]
