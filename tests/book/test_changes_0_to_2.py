"""The foundations and chapters 1 and 2, after a student has changed their values or misused a function."""

import numpy as np
import pytest
import sympy as sp
from IPython.utils.capture import capture_output
from scipy.integrate import solve_ivp

from changing import code_cells, run, tagged

TOOLKIT = "00-foundations/toolkit.ipynb"
TREATMENT, ESTIMATES, ROUNDS = (f"01-treatment/{name}.ipynb" for name in ("model", "estimates", "rounds"))
MACDONALD, PONDS, IMMUNITY = (f"02-macdonald/{name}.ipynb" for name in ("model", "ponds", "immunity"))

USUAL, PAPER = "usual = {b: 1.5, m: 0.5, c: 0.001}", "paper = {beta: 0.1, mu: 0.006}"
HAMLET, CONTACT = (
    "hamlet_rates = {alpha: 1, beta: 1.6,",
    "hamlet_contact = np.array([[0.9, 0.3], [0.2, 0.6]])",
)
SEASONS = "np.array([0.25, 0.75]), np.array([0.6, 0.09])"


def printed(notebook, names, text):
    """Run again the cell that holds the text, and return what it prints."""
    (source,) = [cell.source for cell in code_cells(notebook) if text in cell.source]
    with capture_output(display=False) as captured:
        exec(source, names)
    return captured.stdout


def solve_each_alone(notebook, names):
    """Make the keys, and run each solution with no answer or other solution before it. Return the keys."""
    names = dict(names)
    with capture_output(display=False):
        exec(tagged(notebook, "keys")[0].source, names)
        for solution in tagged(notebook, "solution"):
            exec(solution.source, dict(names))
    return {name: key.answer for name, key in names.items() if name.startswith("ex_")}


@pytest.mark.parametrize(
    ("notebook", "old", "new", "until", "sentence"),
    [
        (TOOLKIT, "new_x = (6 * x", "new_x = (2 * x", "answers = ", "no tidy answer"),
        (TOOLKIT, USUAL, "usual = {b: 1.5, m: 0.5, c: 0}", "Draw the phase line", "never fills"),
        (TREATMENT, "mu: 0.02}", "mu: 0.1}", "demography = ", "village dies out"),
        (ESTIMATES, "efficacy = 0.95", "efficacy = 95", "efficacy = ", "is a proportion"),
        (ROUNDS, "{c: 0.8, tau: 1}", "{c: 80, tau: 1}", "yearly = ", "Keep c in 0 to 1"),
        (MACDONALD, "surveyed = 0.05", "surveyed = 5", "surveyed = ", "between 0 and 1"),
        (MACDONALD, "1 / 16, beta_s: 1 / 6, mu_s", "0.1, beta_s: 0.12, mu_s", "snails = {a", "divides by"),
        (PONDS, CONTACT, "hamlet_contact = np.ones((3, 2))", "hamlet_c = ", "two people and two ponds"),
        (IMMUNITY, "np.array([0.25, 0.75])", "np.array([3, 9])", "def seasonal", "add up to 1 year"),
    ],
)
def test_a_value_with_no_result_earns_a_sentence(notebook, old, new, until, sentence):
    with pytest.raises(AssertionError, match=sentence):
        run(notebook, {old: new}, until)


@pytest.mark.parametrize(("births", "settles", "words"), [(0.4, 0, []), (2.5, 2000, ["unstable"])])
def test_the_phase_line_follows_the_usual_values(births, settles, words):
    top = run(TOOLKIT, {USUAL: USUAL.replace("1.5", str(births))}, "Draw the phase line")["top"]
    assert [text.get_text() for text in top.texts] == [*words, "stable"]
    assert top.lines[-1].get_xdata() == pytest.approx([settles])


def test_the_treatment_explorer_takes_rates_between_its_stops_and_keeps_the_village_full():
    changes = {
        "paper = {beta: 0.1, gamma: 0.8, mu: 0.006}": "paper = {beta: 0.125, gamma: 0.83, mu: 0.05}",
        'schisto.Explorer(\n    "Prevalence under': 'made = schisto.Explorer(\n    "Prevalence under',
    }
    said = repr(run(TREATMENT, changes, "Explorer: prevalence under")["made"])
    assert f"Prevalence in 2021: {0.125 / 1.005:.1%}" in said


def test_a_fourth_programme_is_drawn_and_the_exercises_keep_their_own_counts():
    changes = {
        '"Everyone treated": 0.95}': '"Everyone treated": 0.95, "Twice": 1.6}',
        'cohorts")\ncohorts': 'cohorts")\ncohorts["interval"] *= 20',
        PAPER: "paper = {beta: 0.125, mu: 0.05}",
    }
    names = run(ESTIMATES, changes, "Explorer: the limit", draw=True)
    assert names["limits"]["Twice"] == pytest.approx(0.125 / 1.775)
    assert names["run"][names["p0"] + names["p1"]] == pytest.approx(600)
    assert names["best"] == pytest.approx(0.090 / 20, rel=0.01)
    assert solve_each_alone(ESTIMATES, names)["ex_1_9"] == pytest.approx(0.083, abs=0.0005)


def test_the_table_of_rounds_follows_the_start_and_the_steady_rate():
    changes = {
        "start = {x: surveys.prevalence[2001]}": "start = {x: 0.3}",
        "steady = paper | {gamma: 0.8}": "steady = paper | {gamma: 0.4}",
        PAPER: "paper = {beta: 0.333, mu: 0.006}",
    }
    names = run(ROUNDS, changes, "Explorer: infection from within", draw=True)
    limit, fading = 0.333 / 0.739, np.exp(-0.739 * names["surveys"].time)
    assert list(names["predictions"].Continuous) == pytest.approx(list(limit + (0.3 - limit) * fading))
    assert solve_each_alone(ROUNDS, names)["ex_1_12"] == pytest.approx(1.84, abs=0.005)


@pytest.fixture(scope="module")
def macdonald():
    changes = {"rates | {beta: 4}": "rates | {beta: 1}", "mu_s: 0.02}": "mu_s: 0}", "{a: 9, alpha_s: 1 / 16, "
               "beta_s: 1 / 6, mu": "{a: 4, alpha_s: 1 / 16, beta_s: 1 / 6, mu"}  # fmt: skip
    return run(MACDONALD, changes, "multipliers = ")


def test_below_the_threshold_macdonalds_village_has_no_endemic_state(macdonald):
    assert not macdonald["possible"]
    assert macdonald["family"][0, ::2] == pytest.approx([1, 0.5, 0.25, 0.125])
    assert macdonald["latent_factor"] == pytest.approx(1 + 16 / 6 * np.expm1(4 / 16))
    assert solve_each_alone(MACDONALD, macdonald)["ex_2_3"] == pytest.approx(1 / 3.01, abs=0.001)


def test_macdonalds_functions_refuse_what_they_would_get_wrong(macdonald):
    u = macdonald["u"]
    for flow in (u * sp.exp(-u), 1 + sp.exp(-u), sp.exp(-macdonald["t"])):
        with pytest.raises(ValueError, match="not an exponential in u"):
            macdonald["add_up"](flow, u, 0, 1)
    with pytest.raises(ValueError, match="share between 0 and 1"):
        macdonald["after_change"](5, 1.1, [0, 1])


@pytest.fixture(scope="module")
def ponds():
    changes = {
        HAMLET: "hamlet_rates = {alpha: 0.9, beta: 1,",
        "surveys = {1954: dry / 100, 1956: wet / 100}": "surveys = {1954: dry / 100, 1956: wet / 80}",
        "geomspace(0.05, 3, 300)": "geomspace(0.05, 3, 20)",
        "sizes = np.array([1.0, 2.0, 3.0])": "sizes = np.array([1, 4, 3, 9])",
    }
    return run(PONDS, changes, "Extra worms, exact")


def test_a_hamlet_below_its_threshold_is_said_to_have_no_endemic_state():
    said = printed(PONDS, run(PONDS, {HAMLET: HAMLET.replace("1.6", "0.9")}, "def equilibrium"), "reached = ")
    assert "Disease-free: stable" in said
    assert "Endemic: there is none" in said
    assert "0.0% and 0.0%" in said


def test_the_later_ponds_and_their_exercises_do_not_lean_on_the_hamlet(ponds):
    assert ponds["simulated"][-1] == pytest.approx(ponds["wet"] / 80, abs=1e-4)
    assert ponds["extra"] == pytest.approx(ponds["predicted"], rel=0.05)
    assert solve_each_alone(PONDS, ponds)["ex_2_9"] == 18


@pytest.mark.parametrize(
    ("contact", "expected"),
    [
        ("np.diag([1, 2])", [1 - 1 / 1.6, 1 - 1.5 / 3.2]),
        ("np.diag([1, 1])", [1 - 1 / 1.6, 0]),
        ("np.sqrt(1.002 / 0.8) * np.array([[0.25, 0.75]] * 2)", [1 - 1 / 1.002] * 2),
    ],
    ids=["separate ponds", "one pond dies out", "just above the threshold"],
)
def test_hamlets_that_are_macdonald_models_settle_at_his_level(contact, expected):
    names = run(PONDS, {CONTACT: f"hamlet_contact = {contact}"}, "reached = ")
    assert names["hamlet_p"] == pytest.approx(expected, abs=1e-8)
    assert names["hamlet"].stability(names["rest"], names["hamlet_rates"]).verdict == "stable"


@pytest.mark.parametrize(
    ("call", "sentence"),
    [
        ("community([[1, 1]], [1, 2, 3], [50, 50])", "a column, an area and a density"),
        ("transmission(hamlet_contact, np.array([1]))", "one area"),
        ("equilibrium(hamlet_U, [50, 0])", "one density"),
        ("lower_bound(3 * wet / 100)", "highest share infected is 1.17"),
        ("fit_to_survey(np.ones((15, 10)), wet)", "share between 0 and 1"),
        ("cheapest(plans, wet / 100, 0)", "No plan"),
    ],
)
def test_the_ponds_functions_refuse_what_they_would_get_wrong(ponds, call, sentence):
    with pytest.raises(ValueError, match=sentence):
        eval(call, ponds)


def test_one_animals_contacts_need_no_second_pair_of_brackets(ponds):
    assert eval("dominant(transmission([0.8, 0.6], [0.5, 1.5], c=0.8))", ponds) == pytest.approx(1.216)


@pytest.fixture(scope="module")
def immunity():
    changes = {
        SEASONS: "np.array([0.5, 0.5]), np.array([0.05, 0.01])",
        "rates = {alpha: 1, gamma: 0.25, delta: 8}": "rates = {alpha: 3, gamma: 1, delta: 6}",
        "{h: 0.25, D: 15}": "{h: 2, D: 3}",
        "{x: 0.8, y: 0.5}": "{x: 0.63, y: 0.04}",
    }
    return run(IMMUNITY, changes, "Draw the climb", draw=True)


def test_the_true_threshold_stops_growth_for_other_seasons_and_rates(immunity):
    threshold, state, sizes = immunity["true_threshold"](1), [1, 0], []
    for _ in range(4):
        for beta in immunity["betas"].values():
            matrix = np.array([[-1, 3], [beta / threshold, -6]])
            state = solve_ivp(lambda _, v, m: m @ v, (0, 0.5), state, args=[matrix], rtol=1e-9).y[:, -1]
        sizes.append(state[0])
    assert sizes[-1] == pytest.approx(sizes[-2], rel=1e-4)
    assert immunity["true_threshold"](1 / 12) < 1
    assert immunity["measured_growth"](1) == pytest.approx(immunity["growth_rate"](1), abs=1e-5)


def test_a_run_that_has_not_settled_says_so(immunity):
    assert "Not settled" in printed(IMMUNITY, immunity, "wait = 60")


def test_short_infections_reach_their_long_run_level_and_the_exercises_stand(immunity):
    at_sixty = immunity["fixed"].subs(immunity["childhood"] | {immunity["t"]: 60})
    assert float(at_sixty) == pytest.approx(3 / (3 + 1 / 2), abs=0.001)
    assert immunity["found"][immunity["eta"]] == pytest.approx(1 / (0.37 * 0.96))
    assert solve_each_alone(IMMUNITY, immunity)["ex_2_13"] == pytest.approx(0.70, abs=0.005)


@pytest.mark.parametrize(
    ("call", "sentence"),
    [
        ("seasonal([0.25, 0.75], [60, 9])", "Levels are shares"),
        ("seasonal([0.25, 0.75], [0.6])", "each season one level"),
        ("effective(3 * wet / 100)", "highest share infected is 1.17"),
        ("growth_rate(1, worm_life=0)", "life above 0"),
        ("measured_growth(5000)", "no longer rare"),
    ],
)
def test_the_seasons_functions_refuse_what_they_would_get_wrong(immunity, call, sentence):
    with pytest.raises(ValueError, match=sentence):
        eval(call, immunity)
