"""A check reads an answer as it was meant, and names a fault of form before any of mathematics."""

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from hypothesis import given, strategies

from models import a, b, g, x
from schisto import Exercise

R = sp.Symbol("R_0", positive=True)
CHANCE = Exercise("0.1", 1 - np.exp(-0.4), tolerance=0.002, hint="General.")
YEARS = Exercise("0.2", 2.3727, tolerance=0.02, mistakes=[(866.09, "In days.")], hint="General.")
PAIR = Exercise("0.3", [0.01511, 0.23711], tolerance=0.002, hint="General.")
MATRIX = Exercise("0.4", sp.Matrix([[-1 - b, 3 - a], [2, -4]]), hint="General.")
FORMULA = Exercise("0.5", sp.log(2) * R / g, hint="General.")
CHOICES = Exercise("0.6", {"b", "c"}, hint="General.")
THIRD = Exercise("0.7", sp.Rational(1, 3), hint="General.")


@pytest.mark.parametrize(
    ("exercise", "answer"),
    [
        (CHANCE, "33%"),
        (CHANCE, " 33.0 % "),
        (CHANCE, "0.33"),
        (CHANCE, [0.33]),
        (CHANCE, np.array([0.33])),
        (CHANCE, pd.Series([0.33], index=[7])),
        (CHANCE, [{x: 0.33}]),
        (CHANCE, sp.FiniteSet(0.33)),
        (PAIR, ["1.5%", "23.7%"]),
        (PAIR, np.array([[0.015], [0.237]])),
        (FORMULA, sp.log(2) * sp.Symbol("R") / g),
        (FORMULA, sp.solve(g * x - sp.log(2) * R, x)),
        (CHOICES, "c and b"),
        (CHOICES, "BC"),
        (Exercise("0.8", "a"), ["a"]),
    ],
)
def test_a_plain_meaning_is_accepted(exercise, answer):
    assert exercise.check(answer)


@pytest.mark.parametrize(
    ("exercise", "answer", "hint"),
    [
        (CHANCE, 0.3, "rounded too far. Give it to within 0.002"),
        (CHANCE, "30%", "rounded too far"),
        (CHANCE, 0, "General."),
        (CHANCE, 0.4, "General."),
        (CHANCE, (0, 33), "decimal point"),
        (CHANCE, "0,33", "decimal point"),
        (CHANCE, "0.33%", "scale"),
        (CHANCE, [0.33, 0.67], "single value"),
        (CHANCE, [], "single value"),
        (CHANCE, 1 - sp.exp(-a), "should not contain a. Give a number."),
        (THIRD, 0.333, "rounded too far. Give it exactly"),
        (YEARS, 866, "In days."),
        (YEARS, 870, "In days."),
        (YEARS, 2, "rounded too far"),
        (PAIR, [1.5, 23.7], "percentage"),
        (PAIR, [0.015, 23.7], "Look again at part 2. The rest is right. That looks like a percentage"),
        (PAIR, [0.237, 0.015], "not in the order"),
        (PAIR, [23.7, 1.5], "order that the question asks for. Give proportions"),
        (PAIR, [0.015, 0.2], "part 2. The rest is right. That is a rough guess"),
        (PAIR, [0.5, 0.237], "part 1. The rest is right. General."),
        (PAIR, [0.5, 0.6], "not yet. General."),
        (PAIR, [0.015, 0, 237], "decimal point"),
        (PAIR, [0.015, a], "Look at part 2. The answer should not contain a"),
        (PAIR, {a: 0.015, b: 0.237}, "square brackets"),
        (MATRIX, [[-1 - b, 3 - a], [2, 4]], "row 2, column 2. The rest is right. Check the sign"),
        (MATRIX, sp.Matrix([[-1, 3 - a], [2, -4]]), "row 1, column 1. A formula is wanted"),
        (MATRIX, MATRIX.answer.T, "rows and columns have been swapped"),
        (MATRIX, [-1 - b, 3 - a, 2, -4], "2 rows"),
        (MATRIX, [[-1 - b, 3 - a], [2]], "Look at row 2. The answer has 2 parts"),
        (MATRIX, [[-1 - b, ...], [2, -4]], "not answered yet"),
        (FORMULA, 2.5, "A formula is wanted"),
        (FORMULA, 0.693 * R / g, "has been rounded"),
        (FORMULA, "log(2)*R/g", "quotes"),
        (FORMULA, g < R, "one side"),
        (CHOICES, "a, b", "General."),
        (CHOICES, "abc", "2 parts"),
    ],
)
def test_a_fault_of_form_is_named(exercise, answer, hint):
    feedback = exercise.check(answer)
    assert not feedback
    assert hint in str(feedback)


@given(strategies.floats(0, 1), strategies.sampled_from(["{:.3f}", "{:.1%}", "[{:.3f}]", "{{x: {:.3f}}}"]))
def test_no_form_lets_a_wrong_number_pass(value, form):
    written = form.format(value)
    answer = eval(written) if written[0] in "[{" else written
    assert bool(CHANCE.check(answer)) == (abs(round(value, 3) - CHANCE.answer) <= 0.002)
