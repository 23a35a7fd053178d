"""What earlier runs found, kept so that an unchanged notebook is not run again.

This is only a cache. The marks are in the sheet, and deleting it loses none of them.
"""

import hashlib
import json
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path

import schisto
from schisto.assignments import as_typed

from .marking import Marked, mark
from .submissions import Submission


@cache
def _code() -> list[str]:
    folders = (Path(__file__).parent, Path(schisto.__file__).parent)
    return [path.read_text(encoding="utf-8") for folder in folders for path in sorted(folder.rglob("*.py"))]


class Results:
    """The latest result for each student in one assignment."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            saved = json.loads(path.read_bytes())
            self.known = {student: (stamp, Marked(**fields)) for student, (stamp, fields) in saved.items()}
        except (OSError, ValueError, TypeError, AttributeError):
            self.known = {}

    def get(self, student: str) -> Marked | None:
        return self.known.get(as_typed(student), (None, None))[1]

    def mark(self, copies: list[Submission], key: str, seconds: float) -> Marked:
        """Mark a student's work, unless it, the assignment, the settings and the grader are all as before."""
        first, student = copies[0], as_typed(copies[0].student)
        work = [[asdict(cell) for cell in copy.cells] for copy in copies]
        everything = [work, first.student, key, seconds, first.assignment.notebook, _code()]
        stamp = hashlib.sha256(json.dumps(everything).encode()).hexdigest()
        earlier, marked = self.known.get(student, ("", None))
        if marked is None or earlier != stamp or not marked.marks:
            marked = mark(copies, key, seconds)
        self.known[student] = stamp, replace(marked, file=", ".join(copy.file for copy in copies))
        return self.known[student][1]

    def save(self) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        saved = {student: (stamp, asdict(marked)) for student, (stamp, marked) in self.known.items()}
        self.path.write_text(json.dumps(saved), encoding="utf-8")
