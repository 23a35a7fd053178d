"""The lecturer's two commands, on a course's folder: hand out the assignments, and mark a class."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat

from schisto.assignments import as_typed

from . import Problem
from .pages import write_pages
from .results import Results
from .rows import CHANGED
from .sheet import Sheet
from .sources import assignments
from .submissions import Student, collect

KEPT = "No notebook was found this time, so the earlier marks stand."


def course_key(course: Path, given: str) -> str:
    """Return the course's key. The first one given is stored, since another would change every village."""
    path = course / "key.txt"
    stored = path.read_text(encoding="utf-8-sig").strip() if path.exists() else ""
    if not as_typed(stored or given):
        raise Problem("Choose a course key, such as: make assignments COURSE_KEY=spring-2027")
    if stored and given and as_typed(given) != as_typed(stored):
        raise Problem(
            f"{course} has the key {stored!r}, and another would change every student's numbers. "
            f"For a new class, add COURSE=another-folder. If nothing has been handed out, delete {path}."
        )
    if not stored:
        course.mkdir(parents=True, exist_ok=True)
        path.write_text(given.strip() + "\n", encoding="utf-8")
    return stored or given.strip()


def hand_out(course: Path, key: str) -> None:
    for folder in ("handouts", "submissions"):
        (course / folder).mkdir(exist_ok=True)
    for assignment in assignments():
        path = course / "handouts" / f"{assignment.name}.ipynb"
        nbformat.write(assignment.handout(key), path)
        print(f"{path}  {assignment.title}")
    print(f"The course key is {key!r}. Put each student's work in {course / 'submissions'}/ID/.")


def grade(course: Path, folder: Path, key: str, seconds: float) -> None:
    began, marks, known = time.monotonic(), course / "marks", assignments()
    if marks.resolve().is_relative_to(folder.resolve()):
        raise Problem(f"{folder} holds the marks as well. Name a folder that holds only submissions.")
    students, problems = collect(folder, known)
    if not students and not problems:
        raise Problem(f"{folder} is empty. Put each student's notebooks in a folder named with their id.")
    sheets = {each: marks / f"{each.name}.csv" for each in known}
    begun = [
        each for each in known if sheets[each].exists() or any(each.name in s.notebooks for s in students)
    ]
    for assignment in begun:
        Sheet(sheets[assignment], assignment)  # A slip in a sheet is better found now.

    results = {each.name: Results(marks / ".results" / f"{each.name}.json") for each in begun}
    _mark_all(students, results, key, seconds)
    marks.mkdir(parents=True, exist_ok=True)
    problems += [line for student in students for line in student.problems]
    for assignment in begun:
        # Read again: the lecturer may have saved marks while the notebooks ran.
        sheet = Sheet(sheets[assignment], assignment)
        problems += _enter(sheet, students, results[assignment.name])
        sheet.write()
        write_pages(sheet, results[assignment.name])
        statuses = [row.status for row in sheet.rows.values()]
        print(f"{sheet.path}: " + ", ".join(f"{statuses.count(s)} {s}" for s in sorted(set(statuses))))
    report = "".join(f"{line}\n" for line in problems)
    (marks / "problems.txt").write_text(report, encoding="utf-8")
    if problems:
        print(f"\nTo look at ({len(problems)}), also in {marks / 'problems.txt'}:\n{report}")
    print(f"Finished in {time.monotonic() - began:.0f} s. The feedback pages are in {marks / 'feedback'}.")


def _mark_all(students: list[Student], results: dict[str, Results], key: str, seconds: float) -> None:
    """Mark every notebook, a few at a time, into `results`."""
    jobs = [copies for student in students for copies in student.notebooks.values()]
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    pool = ThreadPoolExecutor(min(cores, 4))
    try:
        print(f"Marking {len(jobs)} notebook(s).", flush=True)
        outcomes = pool.map(
            lambda copies: results[copies[0].assignment.name].mark(copies, key, seconds), jobs
        )
        for done, ((first, *_), marked) in enumerate(zip(jobs, outcomes, strict=True), 1):
            most = sum(question.points for question in first.assignment.questions if question.test)
            score = f"{sum(marked.marks.values()):g} of {most:g} automatic marks"
            print(
                f"[{done}/{len(jobs)}] {marked.file}: {score if marked.marks else 'not marked'}", flush=True
            )
    finally:
        pool.shutdown(cancel_futures=True)
        for each in results.values():
            each.save()


def _enter(sheet: Sheet, students: list[Student], results: Results) -> list[str]:
    """Give every student of the class a row. Return the lines that the lecturer should read."""
    name, lines, absent, present = sheet.assignment.name, [], [], set()
    for student in students:
        row = sheet.row(student.id)
        if name in student.notebooks and (marked := results.get(student.id)):
            row.update(marked)
            lines += [f"{row.file}: {note}" for note in row.notes]
            present.add(row.student)
        elif not row.automatic:
            row.notes, row.file = [f"No notebook for {name} was found."], ""
            if not row.by_hand:
                absent.append(student.id)
        row.notes += [line for line in student.problems if line not in row.notes]
    kept = [row for row in sheet.rows.values() if row.automatic and row.student not in present]
    for row in kept:
        if KEPT not in row.notes:
            row.notes.append(KEPT)
    lines += [f"{name}, {row.student}: {CHANGED}" for row in sheet.rows.values() if CHANGED in row.reminders]
    if absent:
        lines.append(f"{name}: no notebook was found for {', '.join(absent)}.")
    if kept:
        lines.append(f"{name}: only earlier marks were found for {', '.join(row.student for row in kept)}.")
    return lines
