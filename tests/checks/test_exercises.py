"""The answer checks: any right form passes, no wrong one does, and nothing stops Run All."""

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from hypothesis import given, strategies

from models import a, b, g, mu, x
from schisto import Exercise

R0 = a * b / (g * mu)
MATRIX = sp.Matrix([[0, a], [b, 0]])


@pytest.mark.parametrize(
    ("key", "answer"),
    [
        (R0, (a / g) * (b / mu)),
        (R0, sp.sympify("a*b/(g*mu)")),
        (1 - 1 / R0, (a * b - g * mu) / (a * b)),
        (sp.log(a / b), sp.log(a) - sp.log(b)),
        (-sp.log(1 - x), sp.log(1 / (1 - x))),
        (a / 4, 0.25 * a),
        (1 / mu, sp.Integral(sp.exp(-mu * x), (x, 0, sp.oo))),
        (0, (a + b) ** 2 - a**2 - b**2 - 2 * a * b),
        (sp.Rational(1, 4), np.float64(0.25)),
        (3, np.int64(3)),
        (0.25, np.array(0.25)),
        (MATRIX, [[0, a], [b, 0]]),
        (sp.Matrix([a, b]), (a, b)),
        ([1, 2], np.array([1.0, 2.0])),
        ([1, 2], pd.Series([1.0, 2.0])),
        ({-a, -b}, [-b, -a]),
        ({x: a, g: b}, {g: b, x: a}),
        ("c", " C "),
        (True, np.True_),
    ],
)
def test_an_equivalent_form_is_accepted(key, answer):
    assert Exercise("0.1", key).check(answer)


@pytest.mark.parametrize(
    ("key", "answer"),
    [
        (R0, R0 * 1.0001),
        (R0, R0 + 1e-6),
        (R0, a * b / (g + mu)),
        (sp.Max(a, b), a),
        (sp.Abs(a - b), a - b),
        (sp.exp(-20 * a), 0),
        (1e-12, 2e-12),
        (a, sp.sqrt(-a)),
        (MATRIX, MATRIX.T),
        ([a, b], [b, a]),
        ({a, b}, [a, a]),
        ({a, b}, [a]),
        ({x: a}, {g: a}),
        ("c", "b"),
        (1, True),
    ],
)
def test_a_wrong_answer_is_rejected(key, answer):
    assert not Exercise("0.1", key).check(answer)


@given(strategies.floats(-3, 3))
def test_a_number_passes_exactly_within_the_tolerance(offset):
    feedback = Exercise("0.1", 0.3, tolerance=0.01).check(0.3 + 0.01 * offset)
    assert bool(feedback) == (abs(offset) <= 1) or abs(abs(offset) - 1) < 1e-6


@pytest.mark.parametrize(
    ("key", "answer", "hint"),
    [
        (0.1104, 11, "percentage"),
        (0.1104, "0.11 a year", "quotes"),
        (0.1104, 0.1125, "Close"),
        (0.1104, 0.8896, "which group"),
        (0.1104, a, "should not contain a"),
        (0.1104, [0.1104, -3.0], "single value"),
        (R0, sp.sqrt(R0), "full cycle"),
        (R0, 1 / R0, "which way up"),
        (R0, -R0, "sign"),
        (R0, sp.Eq(x, R0), "one side"),
        ([a, b], a, "2 parts"),
        ("c", 3, "letter in quotes"),
    ],
)
def test_a_common_mistake_gets_a_hint_and_not_the_answer(key, answer, hint):
    said = str(Exercise("0.1", key, tolerance=0.001).check(answer))
    assert hint in said
    assert key == "c" or str(key) not in said


@pytest.mark.parametrize("key", [0.5, R0, MATRIX, [1, 2], {a, b}, {x: 1}, "c"])
@pytest.mark.parametrize(
    "answer",
    [np.nan, sp.oo, sp.zoo, print, object(), {1: 2}, [], [[1, 5], 2], np.ones((2, 2, 2)), a > b, sp.sin, 1j,
     sp.Function("f")(x), sp.Symbol, pd.DataFrame({"p": [1, 2]}), b"c", sp.Interval(0, 1), sp.S.Reals],
)  # fmt: skip
def test_nonsense_never_raises(key, answer):
    assert "not yet" in str(Exercise("0.1", key).check(answer))


@pytest.mark.parametrize("blank", [..., None, [1, ...], {x: ...}])
def test_a_blank_is_neither_right_nor_wrong(blank):
    feedback = Exercise("0.1", [1, 2]).check(blank)
    assert not feedback
    assert "not answered yet" in str(feedback)


def test_a_wrong_solution_or_a_slack_key_stops_the_notebook():
    with pytest.raises(ValueError, match="its check rejects"):
        Exercise("0.1", 1).solution(2)
    with pytest.raises(ValueError, match="would accept one of its mistakes"):
        Exercise("0.1", 1, tolerance=0.2, mistakes=[(1.1, "No.")])
    with pytest.raises(ValueError, match="would reject its own answer"):
        Exercise("0.1", np.nan)


def test_a_hint_stays_text():
    assert "R0 &lt;b&gt; 1" in Exercise("0.1", 1, hint="R0 <b> 1").check(7)._repr_html_()
