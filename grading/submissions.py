"""Finding the files that a class handed in: whose each is, which assignment it is, and what it holds."""

import hashlib
import json
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from schisto.assignments import as_typed

from . import Problem
from .sources import Assignment

MOST_BYTES = 20_000_000
#: What operating systems and Jupyter leave beside a student's files.
LITTER = re.compile(r"(?i)\._.*|\.DS_Store|__MACOSX|\.ipynb_checkpoints|Thumbs\.db|desktop\.ini")
KINDS = {b"%PDF": "a PDF", b"PK\x03\x04": "a zip archive or an Office document", b"<": "a web page"}


@dataclass(frozen=True)
class Cell:
    """A submitted cell. Its `name` is that of the assignment's cell, or "" if the student added it."""

    name: str
    is_code: bool
    source: str


@dataclass(frozen=True)
class Submission:
    student: str
    file: str
    assignment: Assignment
    cells: tuple[Cell, ...]

    @property
    def digest(self) -> str:
        """Changes when the text of any cell does."""
        return hashlib.sha256(json.dumps([cell.source for cell in self.cells]).encode()).hexdigest()[:8]

    def typed(self, setting: str) -> str:
        """What the student typed for STUDENT_ID or COURSE_KEY. It is compared, and never trusted."""
        code = "\n".join(cell.source for cell in self.cells if cell.is_code)
        found = re.findall(rf"""(?m)^{setting}\s*=\s*(["'])(.*)\1""", code)
        return found[-1][1] if found else ""


@dataclass
class Student:
    """What one student handed in: the notebooks, by assignment, and a line on each other file."""

    id: str
    notebooks: dict[str, list[Submission]] = field(default_factory=lambda: defaultdict(list))
    problems: list[str] = field(default_factory=list)


def printable(text: str) -> str:
    """Write a name in one Unicode form, on one line, without what no file or terminal can hold."""
    return "".join(
        "?" if unicodedata.category(each) in ("Cc", "Cs") else each
        for each in unicodedata.normalize("NFC", text)
    ).strip()


def collect(folder: Path, assignments: list[Assignment]) -> tuple[list[Student], list[str]]:
    """Return the class, and a line on each file that belongs to nobody. Nothing is written."""
    if not folder.is_dir():
        raise Problem(f"{folder} is not a folder. Make it, with one folder inside for each student.")
    students: dict[str, Student] = {}
    strays: list[str] = []

    def student(name: str) -> Student:
        return students.setdefault(as_typed(name), Student(name))

    for entry in _entries(folder):
        owner = student(printable(entry.name)) if entry.is_dir() else None
        for path in _files(entry):
            file = printable(path.relative_to(folder).as_posix())
            try:
                assignment, cells = _recognised(_read(path), assignments)
                found = Submission(owner.id if owner else "", file, assignment, cells)
                its_owner = owner or student(_owner_of_loose(found))
                its_owner.notebooks[assignment.name].append(replace(found, student=its_owner.id))
            except Problem as problem:
                (owner.problems if owner else strays).append(f"{file}: {problem}")
    return list(students.values()), strays


def _entries(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if not LITTER.fullmatch(path.name))


def _files(path: Path) -> Iterator[Path]:
    if path.is_dir() and not path.is_symlink() and os.access(path, os.R_OK | os.X_OK):
        for entry in _entries(path):
            yield from _files(entry)
    else:
        yield path


def _owner_of_loose(found: Submission) -> str:
    """A file outside any folder is named for its student. Only the id typed inside can confirm that."""
    name = re.sub(r"(?i)(\s*\(\d+\))?(\.ipynb|\.txt|\.json)*$", "", found.file)
    label = re.escape(found.assignment.name)
    name = re.sub(rf"(?i)^{label}([\s_-]+|$)|[\s_-]+{label}$", "", name)
    if not as_typed(name) or as_typed(name) != as_typed(found.typed("STUDENT_ID")):
        raise Problem(
            f"whose is it? It is in no student's folder, and its name does not match the id typed in it, "
            f"{printable(found.typed('STUDENT_ID'))!r}. Move it into a folder named with the student's id."
        )
    return name


def _read(path: Path) -> list[dict[str, Any]]:
    """Read a notebook's cells. Editors break the format in harmless ways, so nothing else is looked at."""
    try:
        if path.is_symlink() or not path.is_file():
            raise Problem("it is a link, or cannot be opened. Put the file itself here.")
        if (size := path.stat().st_size) > MOST_BYTES:
            raise Problem(
                f"it is {size / 1e6:.1f} MB, and the limit is {MOST_BYTES / 1e6:g} MB. Clear its outputs."
            )
        content = path.read_bytes()
    except OSError as error:
        raise Problem(f"it cannot be read: {error.strerror}.") from None
    start = content.removeprefix(b"\xef\xbb\xbf").lstrip()
    if kind := next(
        (kind for mark, kind in KINDS.items() if start.startswith(mark)), "" if start else "empty"
    ):
        raise Problem(f"it is {kind}, not a notebook. Ask for the .ipynb file.")
    try:
        notebook = json.loads(content, strict=False)  # Given bytes, this detects UTF-16 and byte-order marks.
    except (ValueError, RecursionError) as error:
        if start.startswith(b"{") and isinstance(error, UnicodeDecodeError):
            raise Problem("it is not in UTF-8. Save it again in that encoding.") from None
        cause = f"it is damaged or cut short ({error})" if start.startswith(b"{") else "it is not a notebook"
        raise Problem(f"{cause}. Ask for the .ipynb file again.") from None
    cells = notebook.get("cells") if isinstance(notebook, dict) else None
    if not isinstance(cells, list) or not all(isinstance(cell, dict) for cell in cells):
        raise Problem("it is JSON, but not a notebook: it has no list of cells.")
    return cells


def _recognised(cells: list[dict], assignments: list[Assignment]) -> tuple[Assignment, tuple[Cell, ...]]:
    """Tell the assignment from its questions' cells, since the file may have any name."""
    readings = [(each, tuple(_named(cell, each) for cell in cells)) for each in assignments]
    # Every assignment has an answer_1, so answers are no evidence.
    counts = [sum(bool(re.fullmatch(r"q\d+|intro|village", c.name)) for c in named) for _, named in readings]
    if sum(count > 0 for count in counts) > 1:
        mixed = " and ".join(each.name for (each, _), count in zip(readings, counts, strict=True) if count)
        raise Problem(f"it mixes the questions of {mixed}. Split it into one notebook for each.")
    if not any(counts):
        raise Problem("it is a notebook, but none of the assignments.")
    return readings[counts.index(max(counts))]


def _named(cell: dict, assignment: Assignment) -> Cell:
    """Know a cell by its ids or, where an editor has dropped those, by its text."""
    source = cell.get("source") or ""
    source = "".join(map(str, source)) if isinstance(source, list) else str(source)
    source = source.encode(errors="replace").decode().replace("\r\n", "\n").strip()
    is_code = cell.get("cell_type") == "code"
    label: Any = cell
    for key in ("metadata", "nbgrader", "grade_id"):
        label = label.get(key) if isinstance(label, dict) else None
    texts = assignment.handed_out
    names = [name for name in texts if f"{assignment.name}-{name}" in (label, cell.get("id"))]
    names += [name for name, text in texts.items() if text.strip() == source]
    if is_code:
        names += [f"q{n}-answer" for n in re.findall(r"(?m)^answer_(\d+)\s*=", source)]
        names += ["student"] * bool(re.search(r"(?m)^STUDENT_ID\s*=", source))
    return Cell(next((name for name in names if name in texts), ""), is_code, source)
