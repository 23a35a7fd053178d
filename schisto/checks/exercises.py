"""Exercises that check a student's answer, and give a hint instead of the answer."""

from collections.abc import Callable, Iterator, Sequence, Sized
from dataclasses import dataclass
from html import escape
from typing import Any

import sympy as sp

from ..symbols import names
from ..typesetting import Output, html, plain
from .equivalence import equivalent

#: Slips that can happen in any exercise: what each does to the right answer, and the hint for it.
SLIPS: list[tuple[Callable[[sp.Expr], sp.Expr], str]] = [
    (lambda x: 100 * x, "That looks like a percentage. Give a proportion: 0.25 for 25%."),
    (lambda x: x / 100, "Check the scale: have you given a proportion where a percentage is wanted?"),
    (lambda x: -x, "Check the sign: should this be a gain or a loss?"),
    (lambda x: 1 / x, "Check which way up your ratio is. A rate and a duration are easily swapped."),
    (lambda x: 1 - x, "Check which group the question asks about: you may have counted the rest."),
    (sp.sqrt, "Look for a square root too many. For R0, count the full cycle: host to snail to host."),
    (
        lambda x: x**2,
        "Look for a square too many. For R0, check whether one step or the full cycle is wanted.",
    ),
]


@dataclass(frozen=True, repr=False)
class Feedback(Output):
    """What a check says. It is true if the answer was right."""

    correct: bool

    def __bool__(self) -> bool:
        return self.correct


@dataclass(frozen=True, repr=False, eq=False)
class Exercise:
    """The key to one exercise.

    Parameters
    ----------
    id : str
        The exercise's number in the book, such as "1.3".
    answer
        A number, a formula, a matrix, a word or letter; or a list, dictionary or set (any order) of them.
    tolerance : float
        How far a number may be from the answer. State it in the question.
    mistakes : list of (wrong answer, hint)
        Errors peculiar to this exercise. Per cents, signs and square roots are recognised without it.
    hint : str
        What to say to any other wrong answer.

    Examples
    --------
    >>> exercise = Exercise("0.1", sp.Rational(1, 3), tolerance=0.005)
    >>> exercise.check(0.33)
    Exercise 0.1: correct.
    >>> exercise.check(33.3)
    Exercise 0.1: not yet. That looks like a percentage. Give a proportion: 0.25 for 25%.
    """

    id: str
    answer: Any
    tolerance: float = 0
    mistakes: Sequence[tuple[Any, str]] = ()
    hint: str = "Go through your steps again, or open the worked solution."

    def __post_init__(self) -> None:
        if not equivalent(self.answer, self.answer):
            raise ValueError(f"Exercise {self.id} would reject its own answer, {self.answer}.")
        if any(equivalent(wrong, self.answer, self.tolerance) for wrong, _ in self.mistakes):
            raise ValueError(f"Exercise {self.id} would accept one of its mistakes. Tighten the tolerance.")

    def __repr__(self) -> str:
        return f"Exercise {self.id}. Call its check(...) with your answer."

    def check(self, answer: Any) -> Feedback:
        """Say whether `answer` is right. This never raises an error, so Run All goes on."""
        parts = (
            answer.values()
            if isinstance(answer, dict)
            else answer
            if isinstance(answer, list | tuple | set)
            else []
        )
        if any(part is ... or part is None for part in (answer, *parts)):
            return self._say("waiting", "not answered yet. Put your answer in place of the three dots.")
        try:
            if equivalent(answer, self.answer, self.tolerance):
                return self._say("right", "correct.")
            hint = next(self._hints(answer), self.hint)
        except (TypeError, ValueError, ArithmeticError):
            hint = (
                "That could not be compared with the answer. Give it in the form that the question asks for."
            )
        return self._say("wrong", f"not yet. {hint}")

    def solution(self, answer: Any) -> Output:
        """End a worked solution: fail unless `answer` passes the check, and show it folded."""
        if not (feedback := self.check(answer)):
            raise ValueError(
                f"The worked solution gives {answer}, which its check rejects. If you changed a value that "
                f"it uses, put that back and run the cells again. {feedback}"
            )
        # JupyterLab unfolds a cell's output when it runs, so the result carries a fold of its own.
        summary = f"Result of the solution to exercise {self.id}"
        markup = (
            f'<details class="schisto-result"><summary>{escape(summary)}</summary>{html(answer)}</details>'
        )
        return Output(f"{summary}: {plain(answer)}", markup)

    def _hints(self, answer: Any) -> Iterator[str]:
        yield from (hint for wrong, hint in self.mistakes if equivalent(answer, wrong, self.tolerance))
        if isinstance(self.answer, str):
            if not isinstance(answer, str):
                yield 'Give a word or a letter in quotes, such as "x".'
        elif isinstance(answer, str):
            yield "Leave out the quotes and any % sign: give a number or a SymPy expression."
        elif isinstance(self.answer, Sized):
            if not isinstance(answer, Sized) or len(answer) != len(self.answer):
                yield f"The answer has {len(self.answer)} parts. Give them all."
        elif isinstance(answer, Sized):
            yield "Give a single value. If this came from sp.solve, pick one item of its list."
        elif isinstance(answer, sp.Eq):
            yield "Give one side of the equation, not the whole of it."
        else:
            right, given = sp.sympify(self.answer), sp.sympify(answer, strict=True)
            if extra := set(map(str, given.free_symbols)) - set(map(str, right.free_symbols)):
                yield f"The answer should not contain {names(extra)}."
            if right.is_number and equivalent(given, right, 3 * self.tolerance):
                yield f"Close, but not within {self.tolerance:g}. Check each step, and round only at the end."
            for slip, hint in SLIPS:
                slack = abs(slip(right + self.tolerance) - slip(right)) if right.is_number else 0
                if slip(right).is_finite is not False and equivalent(given, slip(right), slack):
                    yield hint

    def _say(self, state: str, message: str) -> Feedback:
        text = f"Exercise {self.id}: {message}"
        color = {"right": "#009E73", "wrong": "#D55E00", "waiting": "#999999"}[state]
        markup = f'<p style="border-left: 4px solid {color}; padding: 0.3em 0.7em">{escape(text)}</p>'
        return Feedback(text, markup, state == "right")
