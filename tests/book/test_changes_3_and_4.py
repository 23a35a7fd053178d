"""Chapters 3 and 4, as a student would change them: each edit must give a result or a true sentence."""

import re

import numpy as np
import pytest
import sympy as sp
from scipy import integrate

from changing import run, tagged

ROSS, TREATMENT, ENVIRONMENT = (f"03-ross/{name}.ipynb" for name in ("model", "treatment", "environment"))
CONTACTS, TARGETING, COMMUNITIES = (
    f"04-heterogeneity/{name}.ipynb" for name in ("model", "targeting", "communities")
)
KEYS = "# The keys to the exercises"
#: A hamlet with other people and other sites, in which only four people go to the water.
HAMLET = {
    '"Ford": [4, 10, 0, 9, 0, 6, 0, 1, 2, 0, 1, 0]': '"Ford": [4, 10, 0, 9, 0, 0]',
    '"Dam": [5, 2, 1, 0, 7, 0, 0, 1, 0, 1, 0, 0]': '"Dam": [5, 2, 1, 0, 0, 0], "Well": [1, 1, 1, 1, 0, 0]',
    '"Pool": [5, 0, 10, 0, 1, 0, 4, 1, 0, 1, 0, 0]': '"Pool": [5, 0, 10, 0, 0, 0]',
    "ABCDEFGHIJKL": "ABCDEF",
}
#: Each notebook is run once, as far as its keys, with all of its edits.
EDITS = {
    ROSS: {
        "{a: 0.5, b: 48, g: 0.25": "{a: 0.01, b: 48, g: 0.05",
        "tried = [0.5, 0.9,": "tried = [0.5, 0.99, 1, 1.01,",
        "{P1: 0.6, P2: 0.25, y: 0.05}": "{P1: 0.9, P2: 0.5, y: 0.05}",
        "{g1: 0.25, g2: 0.5, mu: 12}": "{g1: 0.5, g2: 0.4, mu: 6}",
        "passing = [20, 2]": "passing = [2, 2]",
    },
    TREATMENT: {
        "village = {a: 0.5": "village = {a: 0.1",
        "strong = village | {f: 0.1, i: 0.1}": "strong = village | {f: 0.9, i: 0.9}",
        "missing = 12, 0.05": "missing = 30, 0.1",
    },
    ENVIRONMENT: {
        "village = {a: 0.5, b: 48": "village = {a: 0.6, b: 20",
        "r: 4, k: 0.1": "r: 1, k: 0.2",
        "duration = 60, 0.35, 60": "duration = 600, 1, 10",
    },
    CONTACTS: HAMLET
    | {
        "beta: 0.005": "beta: 0.05",
        '("Even", 140)]': '("Even", 140), ("Even", 5)]',
        "[9, 1, 2]": "[4, 4, 4]",
        "[(2, 10, 18),": "[(10, 10, 10), (5, 10, 60), (2, 10, 18),",
        '"Even": 6,': '"Even": 6, "Between": 10,',
    },
    TARGETING: HAMLET | {"(100_000, 50,": "(400, 50,", "range(200)": "range(5)"},
    COMMUNITIES: {"seeds = range(6)": "seeds = [7, 99]"},
}


@pytest.fixture(scope="module")
def edited():
    """Give the names that a notebook holds after its edits."""
    done = {}

    def names(notebook):
        if notebook not in done:
            done[notebook] = run(notebook, EDITS[notebook], until=KEYS, draw=True)
        return done[notebook]

    return names


def numbers_in(text):
    return [float(each) for each in re.findall(r"(?<![\w.])-?\d+(?:\.\d+)?", text)]


def dominant(table):
    """Epsilon by another route: the square of the largest singular value."""
    return np.linalg.norm(table, 2) ** 2


@pytest.mark.parametrize("notebook", EDITS)
def test_each_solution_runs_alone_and_gives_the_books_answer_after_the_edits(edited, notebook):
    for cell in tagged(notebook, "solution"):
        names, shown = dict(edited(notebook)), []
        names["_shown"] = shown
        exec(re.sub(r"(ex_\w+\.solution\(.*\))\Z", r"_shown.append(\1)", cell.source, flags=re.S), names)
        saved = cell.outputs[-1].data["text/plain"]
        assert numbers_in(repr(shown[0])) == pytest.approx(numbers_in(saved), rel=1e-3)


def test_the_matrix_given_in_exercise_3_15_is_the_papers_example(edited):
    names = dict(edited(ENVIRONMENT))
    exec(tagged(ENVIRONMENT, "answer")[-1].source, names)
    assert names["ex_3_15"].check(1 - 1 / names["long_run"](names["intense"], [0, 1], 1))


@pytest.mark.parametrize(
    ("notebook", "exercise", "formula"),
    [
        (ROSS, "ex_3_3", "g1 * (R1 / (1 - R2) - 1)"),
        (ROSS, "ex_3_5", "a * b * Sigma * sigma / (g * mu * (sigma + mu))"),
        (TREATMENT, "ex_3_8", "R * (f + (1 - f) * i**2)"),
        (ENVIRONMENT, "ex_3_13", "mu * (R - 1)"),
        (CONTACTS, "ex_4_3", "(1 - h + h * w**2) / (1 - h + h * w)**2"),
    ],
)
def test_a_formula_is_right_in_new_symbols_named_as_in_the_question(edited, notebook, exercise, formula):
    symbols = {name: sp.Symbol(name) for name in re.findall(r"[A-Za-z]\w*", formula)}
    assert edited(notebook)[exercise].check(eval(formula, symbols))


@pytest.mark.parametrize(
    ("notebook", "call", "message"),
    [
        (ROSS, "routh_hurwitz(lam**2 + 1)", "Give a cubic in lam"),
        (ROSS, "routh_hurwitz(pattern)", "Give a cubic in lam"),
        (ROSS, "settle([20, 2], [0.1])", "each host one t_SM and one t_MS"),
        (ROSS, "growth_rate([20, 2], [0.1, 0.1], [1], 0, [0, 0])", "one entry for each host"),
        (TREATMENT, "two_groups({'a': i * a}, f)", "Use the symbol a, with no quotes"),
        (TREATMENT, "two_groups({0.5: i * a}, f)", "not a symbol"),
        (TREATMENT, "two_groups({mu: 2 * mu}, f)", "unknown symbol, mu.*a, b, g"),
        (TREATMENT, "extreme('Type 4', {i: 0})", "Choose from .'Type 1'"),
        (TREATMENT, "extreme('Type 1', {'i': 0})", "with no quotes"),
        (TREATMENT, "extreme('Type 1', {i: 0.5})", "either f or i to 0"),
        (TREATMENT, "long_run(A3, [0, 1, 1], 1)", "holds symbols"),
        (TREATMENT, "longest_interval(intense_split, [0, 1])", "one share for each state"),
        (ENVIRONMENT, "effect({'a': f * a})", "with no quotes"),
        (ENVIRONMENT, "effect({K: 1})", "unknown symbol, K"),
        (ENVIRONMENT, "settled({0.5: f * a}, 0.5)", "not a symbol"),
        (ENVIRONMENT, "settled(focal, 25)", "at most 1"),
        (ENVIRONMENT, "settled(searching, 0.5)", "K.*Put a number in its place"),
        (ENVIRONMENT, "longest_interval(90)", "below 1"),
        (CONTACTS, "system(eta, kappa.row_join(kappa))", "same people and sites"),
        (CONTACTS, "epsilon(contacts, contacts[:, :1])", "same people and sites"),
        (CONTACTS, "average(1 + a, {'a': 0})", "needs a key for a"),
        (CONTACTS, "two_by_two(3)", "from 6 to 12"),
        (TARGETING, "left_gamma(20, 1)", "from 0 to 1"),
        (TARGETING, "dialled('b', 0)", "Name one person from .'A'"),
        (TARGETING, "r0(contacts, contacts[:, :1])", "one shape"),
        (TARGETING, "left_after(contacts, ['A'])", "row numbers, 0 to 5"),
        (TARGETING, "left_after(contacts, [1, 1])", "twice"),
        (TARGETING, "best_group(town, 10)", "too many groups"),
        (COMMUNITIES, "draw_totals(900, 100, 2, np.random.default_rng(0))", "Chance alone gives an SD of 3"),
        (COMMUNITIES, "first_pattern([5, 3], [1])", "make 8 contacts, and the sites receive 1"),
        (COMMUNITIES, "synthesise('Nahoon', 1)", "Give a row of Table 1"),
        (COMMUNITIES, "largest_error(blunt, 'Nahon')", "Choose from"),
        (COMMUNITIES, "left_by_sites(blunt, 'Busiest')", "rank from 1 to 5"),
        (COMMUNITIES, "left_by_sites(blunt, 6)", "rank from 1 to 5"),
        (COMMUNITIES, "left_by_people(blunt, [1, 1])", "twice"),
        (COMMUNITIES, "left_at(0.2, 'Contacts', 'Nahoon')", "whole percentage"),
        (COMMUNITIES, "left_at(20, 'contacts', 'Nahoon')", "Choose from .'Contacts'"),
        (COMMUNITIES, "r0_after_missing(blunt, [116])", "places 0 to 115"),
    ],
)
def test_a_function_refuses_what_it_does_not_know(edited, notebook, call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        eval(call, edited(notebook))


@pytest.mark.parametrize(
    ("notebook", "old", "new", "message"),
    [
        (ROSS, "b: 48", "b: 0", "every value in `village` above 0"),
        (TREATMENT, "village = {a: 0.5", "village = {'a': 0.5", "Use the symbol a"),
        (TREATMENT, "village = {a: 0.5", "village = {a: 0", "every value in `village` above 0"),
        (ENVIRONMENT, "village = {a: 0.5", "village = {a: 0.1", "R₀ is 0.80.*no infection to control"),
        (ENVIRONMENT, "r: 4, k: 0.1", "r: 4, k: 0", "above 0: u/D needs snails"),
        (CONTACTS, "mu: 12}", "mu: 12, N: 50}", "unknown symbol, N"),
    ],
)
def test_a_value_that_cannot_work_is_refused_in_the_cell_that_sets_it(notebook, old, new, message):
    with pytest.raises((ValueError, AssertionError), match=message):
        run(notebook, {old: new}, until=old)


def test_a_village_below_the_threshold_has_no_negative_prevalence(edited):
    assert list(edited(ROSS)["survey"].values()) == [0, 0]
    names = edited(TREATMENT)
    assert not any(each[names["P"]].any() for each in names["runs"].values())


def test_the_gap_closes_at_the_leading_eigenvalue_when_that_is_fast(edited):
    names = edited(ROSS)
    leading = names["loops"].stability(names["seen"], names["shared"]).eigenvalues[0]
    assert leading < -0.5
    assert names["closing"] == pytest.approx(-leading, rel=0.01)


def test_the_bound_is_exact_for_hosts_that_catch_infection_alike(edited):
    assert edited(ROSS)["bound"] == pytest.approx(edited(ROSS)["actual"])


def test_routh_hurwitz_takes_the_determinant_either_way_round(edited):
    names = edited(ROSS)
    backwards = (sp.diag(-1, -2, -3) - names["lam"] * sp.eye(3)).det()
    assert list(names["routh_hurwitz"](backwards).values()) == [6, 6, 60]


def test_the_longest_interval_is_found_on_either_side_of_each_threshold(edited):
    names = edited(TREATMENT)
    assert names["longest"] == np.inf
    assert names["limit"] == 0  # the loop of those never reached is 3
    assert names["longest_interval"](names["intense"], [1, 1]) == 0
    assert names["longest_interval"](names["intense"], [0, 0]) == np.inf
    # A round that halves both states is undone in one doubling time, which is centuries at R0 = 1.008.
    for r0 in (1.008, 4, 100):
        rate = max(np.roots([1, 12.25, 3 * (1 - r0)]))
        matrix = np.array([[-0.25, r0 / 8], [24, -12]])
        assert names["longest_interval"](matrix, [0.5, 0.5]) == pytest.approx(np.log(2) / rate)


def test_the_simulated_factor_is_the_eigenvalue_under_intense_transmission(edited):
    names = edited(TREATMENT)
    snails = names["run"][names["y"]]
    assert snails[-1] / snails[-2] == pytest.approx(names["exact"]["Same 10%"]["Exact, long run"], rel=1e-4)


def test_a_vaccine_that_leaves_the_village_exactly_at_its_threshold_is_drawn():
    names = run(TREATMENT, {"village = {a: 0.5": "village = {a: 0.125 / 0.46"}, until="ninety = ")
    assert names["run"][names["P2"]][-1] == pytest.approx(0, abs=1e-8)


def test_periodic_control_uses_the_students_poison(edited):
    def rates(_, state):
        people, infected, snails, _ = state
        return [
            0.6 * infected * (1 - people) - 0.25 * people,
            10 * people * (1 - infected / snails) - 12 * infected,
            20 - snails,
            people,
        ]

    state = [0.5, 1, 20, 0]
    for _ in range(120):
        state = integrate.odeint(rates, np.multiply(state, [1, 0.2, 0.2, 0]), [0, 0.5], tfirst=True)[-1]
    assert edited(ENVIRONMENT)["periodic_prevalence"](0.5) == pytest.approx(state[3] / 0.5, abs=5e-4)


def test_every_measure_is_compared_in_a_village_barely_above_its_threshold():
    names = run(ENVIRONMENT, {"village = {a: 0.5": "village = {a: 0.126"}, until="ranked = ")
    assert names["table"]["Focal"] == pytest.approx([0, 0, 1 - 1 / 1.008])
    assert names["periodic"][-2][1] == pytest.approx(names["today"], rel=0.1)


def test_large_hamlets_stay_near_the_equilibrium(edited):
    assert edited(ENVIRONMENT)["histories"][:, -1].mean() == pytest.approx(0.5 / (1 + 1 / 48), abs=0.05)


def test_the_even_hamlet_follows_the_students_hamlet(edited):
    names = edited(CONTACTS)
    assert names["epsilon"](names["even"], names["even"]) == pytest.approx(50**2 / (6 * 4))


def test_simulated_growth_is_as_predicted_however_fast(edited):
    predicted, simulated = np.transpose(list(edited(CONTACTS)["growth"].values()))
    assert predicted.max() > 1 and predicted.min() < -0.1
    assert simulated == pytest.approx(predicted, abs=0.002)


def test_what_does_not_vary_has_no_effect_and_snails_need_not_number_thirty(edited):
    names = edited(CONTACTS)
    assert float(names["by_3"]) == pytest.approx(1)
    assert names["changes"][10, 10, 10] == pytest.approx([0, 0])
    assert names["changes"][5, 10, 60][1] == pytest.approx((5 + 160 + 49 * 60) / (25 * 66) - 1)


@pytest.mark.parametrize(("notebook", "name"), [(TARGETING, "contacts"), (COMMUNITIES, "blunt")])
def test_fresh_shares_choose_nobody_twice_when_the_contacts_run_out(edited, notebook, name):
    table = edited(notebook)[name]
    assert sorted(edited(notebook)["by_fresh_shares"](table, len(table) + 1)) == list(range(len(table)))


def test_more_than_a_third_of_a_community_can_be_protected(edited):
    names = edited(COMMUNITIES)
    table = names["synthetic"]["Nahoon"]
    quieter_half = table[np.argsort(-table.sum(axis=1), kind="stable")[425:]]
    expected = dominant(quieter_half) / dominant(table)
    assert names["left_at"](50, "Contacts", "Nahoon")[0] == pytest.approx(expected)
