"""What a form makes of typed text. notebook_checks.py puts the book's own exercises through forms too."""

import math

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from forms import load_form, submit
from schisto import Exercise
from tools.website.exercises.keys import key
from tools.website.exercises.markup import boxes

a, x, beta, mu, mu_m = SYMBOLS = sp.symbols("a x beta mu mu_m", positive=True)
NAMES = {symbol.name: symbol for symbol in SYMBOLS}
POINT = dict(zip(NAMES, (1.3, 0.37, 2.1, 0.83, 0.59), strict=True))
FORMULA, NUMBER = (key(Exercise("9.1", right), NAMES) for right in (sum(SYMBOLS), 0.33))
VALUE = """([text, key, point]) =>
    schistoJudge.valueOf(schistoParse(text, key), new Map(Object.entries(point)))"""


@pytest.fixture(scope="module")
def page(browser):
    return browser.new_page()


@pytest.fixture(scope="module")
def read(browser):
    page = browser.new_page()
    load_form(page, FORMULA)
    return lambda text, key=FORMULA: page.evaluate(VALUE, [text, key, POINT])


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *((text, 0.33) for text in ("0,33", ",33", ".33", "33%", "33 %", " 0.33\u00a0", "3.3e-1", "3,3E−1")),
        *((text, 0.33) for text in ("= 0.33", "answer <- 0.33", "t1/2 = 0.33", "about 0.33", "~0.33.")),
        *((text, 0.33) for text in ("０.３３", "3.3 x 10^-1", "3.3×10⁻¹", "+0.33")),
        *((text, -0.5) for text in ("−0.5", "–0,5", "-1/2", "-(1 ÷ 2)", "sp.Rational(-1, 2)", "-2^-1")),
        *((text, 12345.6) for text in ("12,345.6", "12 345,6", "12\u202f345.6")),
        *((text, math.log(2)) for text in ("ln(2)", "log(2)", "sp.log(2)", "np.log(2)", "Ln 2", "ln2")),
        ("0,125", 0.125), ("1 - 0,4*0,96", 0.616), ("2^3^2", 512), ("-2^2", -4), ("e^(-1)", 1 / math.e),
    ],
)  # fmt: skip
def test_a_number_is_read_as_people_type_it(read, typed, meant):
    assert read(typed, NUMBER) == pytest.approx(meant)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("2a", 2 * a), ("a(1-x)", a * (1 - x)), ("(1+a)(1−x)", (1 + a) * (1 - x)), ("ax", a * x),
        ("β/µ", beta / mu), ("Beta mu", beta * mu), ("βμ", beta * mu), ("μ_m + mum", 2 * mu_m),
        ("a²x", a**2 * x), ("a**2 · x", a**2 * x), ("a^2(1-x)", a**2 * (1 - x)), ("√(a)x", sp.sqrt(a) * x),
        ("1/(2a)", 1 / (2 * a)), ("1/2*a", a / 2), ("a exp(-βx)", a * sp.exp(-beta * x)),
        ("[a + x]/{1 - x}", (a + x) / (1 - x)), (r"\beta x", beta * x), ("ln2/(ß+a)", sp.log(2) / (beta + a)),
    ],
)  # fmt: skip
def test_a_formula_is_read_as_people_type_it(read, typed, meant):
    assert read(typed) == pytest.approx(float(meant.subs({NAMES[name]: v for name, v in POINT.items()})))


def grow(parts):
    pairs = st.tuples(parts, parts)
    return st.one_of(
        *(pairs.map(lambda pair, join=join: join(*pair)) for join in (sp.Add, sp.Mul, lambda p, q: p - q)),
        pairs.map(lambda pair: pair[0] / pair[1]),
        st.tuples(parts, st.sampled_from([2, 3, -2, sp.Rational(2, 3), x])).map(lambda pair: sp.Pow(*pair)),
        st.tuples(st.sampled_from([sp.log, sp.sqrt, lambda p: sp.exp(-p)]), parts).map(lambda f: f[0](f[1])),
    )


LEAVES = st.sampled_from([*SYMBOLS, *map(sp.sympify, (1, 2, 7, 0.25, "1/3"))])
SPELLINGS = [("**", "^"), ("-", "−"), ("beta", "β"), ("log", "ln"), ("exp", "sp.exp"), (".", ","), (" ", "")]


@settings(max_examples=200)
@given(st.recursive(LEAVES, grow, max_leaves=8), st.sets(st.sampled_from(range(len(SPELLINGS)))))
def test_whatever_sympy_prints_is_read_with_sympys_value_however_it_is_spelt(read, formula, changes):
    point = {NAMES[name]: value for name, value in POINT.items()}
    parts = [part.subs(point).evalf() for part in sp.preorder_traversal(formula)]
    assume(all(part.is_real and abs(part) < 1e6 for part in parts))
    text = sp.sstr(formula, full_prec=True)
    for i in sorted(changes, reverse=True):
        text = text.replace(*SPELLINGS[i])
    assume(len(text) <= 300)
    assert read(text) == pytest.approx(float(parts[0]), rel=1e-8, abs=1e-8), text


JUMBLE = st.text(st.sampled_from("ax12.,e%()[]+-*/^² β√<>\\'\"") | st.characters(codec="utf-8"), max_size=12)


@given(st.lists(JUMBLE, min_size=20, max_size=40))
def test_any_text_at_all_gets_a_verdict(page, texts):
    said = submit(load_form(page, FORMULA), *([text] for text in texts))
    assert {state for _, state, _ in said} <= {"wrong", "unread"}


@pytest.mark.parametrize(
    ("typed", "marked", "words"),
    [
        ("1/2a", "/2a", "below the line"),
        ("β/a(1-x)", "/a(", "below the line"),
        ("e^2x", "^2x", "power end"),
        ("1,250", "1,250", "1.250 or 1250"),
        ("a2", "a2", "power or a factor"),
        ("ln a x", "ln a x", "brackets"),
        ("(a + x", "(", "never closed"),
        ("a + x)", ")", "closes nothing"),
        ("a +", "+", "stops too soon"),
        ("a * * x", "*", "missing"),
        ("a + zeta", "zeta", "this question's symbols"),
        ("1/0", "1/0", "no value"),
        ("2 3", "2 3", "sign is missing"),
        ("a = x", "=", "one side"),
        ("1.2.3", "1.2.3", "too many points"),
        ("constructor", "constructor", "cannot be read"),
        ("<img src=x>", "<", "one side"),
        ("ln 5/3", "ln 5/", "brackets"),
        ("2A", "A", "Capitals matter"),
        ("log(8,2)", "log(8,2)", "or a base"),
    ],
)
def test_what_is_ambiguous_or_unreadable_is_pointed_out_and_not_counted_wrong(page, typed, marked, words):
    form = load_form(page, FORMULA)
    [(_, state, message)] = submit(form, [typed])
    assert (state, form.locator("[role=status] mark").text_content()) == ("unread", marked)
    assert words in message
    assert form.locator("img").count() == 0


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("1+" * 50_000 + "1", "too long"),
        ("(" * 100 + "1" + ")" * 100, "too deeply"),
        ("-" * 200 + "1", "too deeply"),
        ("9^" * 100 + "9", "too deeply"),
        ("9^9^9^9", "no value"),
    ],
    ids=["long", "brackets", "signs", "tower", "huge"],
)
def test_an_overlong_or_overnested_answer_is_refused(page, typed, words):
    [(_, state, message)] = submit(load_form(page, FORMULA), [typed])
    assert state == "unread"
    assert words in message


def test_pasted_italics_are_read_and_a_unit_or_a_stray_x_is_not_counted_wrong(page):
    product, number = (key(Exercise("9.2", right), NAMES) for right in (beta * a, 1.84))
    states = [state for _, state, _ in submit(load_form(page, product), ["𝛽𝑎"], ["β x a"], ["βa + mu"])]
    assert states == ["right", "unread", "wrong"]
    assert submit(load_form(page, number), ["1.84a"])[0][1] == "unread"


def test_a_formula_can_be_tapped_in_and_is_previewed(page):
    form = load_form(page, key(Exercise("9.2", beta / (beta + mu_m)), NAMES))
    for name in ("beta", "divided by", "open bracket", "mu_m", "plus", "beta", "close bracket"):
        form.get_by_role("button", name=name, exact=True).click()
    assert form.locator(".reading mfrac > *").all_text_contents() == ["β", "μm+β"]
    form.get_by_role("button", name="Check").click()
    assert form.get_attribute("data-state") == "right"
    form.get_by_role("textbox").press("1")
    assert form.get_attribute("data-state") is None


def test_a_matrix_has_a_labelled_box_for_each_entry_and_a_blank_one_is_named(page):
    form = load_form(page, key(Exercise("9.3", sp.Matrix([[1, a], [x, 4]])), NAMES))
    form.get_by_label("Row 1, column 2").fill("a")
    assert [box.input_value() for box in form.get_by_role("textbox").all()] == ["", "a", "", ""]
    blank, swapped, right = submit(form, ["1", "a", "", "4"], ["1", "x", "a", "4"], ["1", "a", "x", "2²"])
    assert blank[1:] == ["unread", "Exercise 9.3: not answered yet. Type your answer in row 2, column 1."]
    assert "rows and columns have been swapped" in swapped[2]
    assert right[1] == "right"


def test_a_hint_stays_text(page):
    hint = "</script><b>a < b & c</b>"
    form = load_form(page, key(Exercise("9.4", 5, hint=hint), NAMES))
    assert submit(form, ["77"])[0][2].endswith(hint)
    assert page.locator("b").count() == 0


@pytest.mark.parametrize(
    ("answer", "cause"),
    [(sp.sin(x), "formula with sin"), ({1, 2}, "lists and matrices"), ("z", "only the letters")],
)
def test_an_exercise_that_the_site_cannot_check_is_reported_to_its_author(answer, cause):
    assert cause in key(Exercise("9.5", answer), NAMES)["error"]


def test_the_parts_of_a_list_must_be_named():
    pair = key(Exercise("9.6", [1, 2]), NAMES)
    assert "Part 2: the rest" in boxes(pair, "answer = [..., ...]  # the first, then the rest")
    with pytest.raises(ValueError, match="Name its parts"):
        boxes(pair, "answer = [..., ...]")
