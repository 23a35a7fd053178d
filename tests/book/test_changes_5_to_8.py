"""Chapters 5 to 8 after a student's edits: each gives a right result, or a sentence that says what to do."""

import numpy as np
import pytest
from scipy import optimize, stats

from changing import run, tagged
from schisto.checks.workspace import KEPT

AGE, PROFILES, CONTROL = (f"05-age/{name}.ipynb" for name in ("model", "profiles", "control"))
MATING, CHANCE, VILLAGE = "06-mating/model.ipynb", "07-chance/model.ipynb", "08-village/decision.ipynb"


def with_keys(notebook, changes, until):
    names = run(notebook, changes, until)
    exec(tagged(notebook, "keys")[0].source, names)
    return names


def assert_solutions_stand(notebook, names, capsys):
    """Each solution, run with no other before it, passes its check and shows what the book shows."""
    after_keys = dict(names)
    for cell in tagged(notebook, "solution"):
        capsys.readouterr()
        exec(cell.source, names)
        assert capsys.readouterr().out.strip() == cell.outputs[-1].data["text/plain"]
        names.clear()
        names.update(after_keys | {KEPT: dict(after_keys[KEPT])})


def case(names, base, **changes):
    return names[base] | {names[name]: value for name, value in changes.items()}


# Chapter 5


@pytest.fixture(scope="module")
def age():
    changes = {
        "gamma: 0.25, nu_h: 0.02, K_h: 1000": "gamma: 0.5, nu_h: 0.02, K_h: 2000",
        "K_s: 50_000, mu_m": "K_s: 5000, mu_m",
        "P_s: 45, P_h: 21, v: 5": "P_s: 30, P_h: 42, v: 3",
        "T: 25,": "T: 35 / 365,",
        "values[K_h] / 76": "500 / 76",
        "spent**5": "spent**3",
        "years=100": "years=10",
    }
    return with_keys(AGE, changes, until="It matches the loop")


def test_the_plain_loop_follows_the_values(age):
    assert age["run"][age["W"]][0, 1] == pytest.approx(age["worms"], rel=1e-8)
    assert age["worms"][35] < 40
    logistic = 2000 / (1 + 3 * np.exp(-0.02 * 9))
    assert age["headcount"][-1] == pytest.approx(logistic, rel=0.002)


def test_the_age_exercises_keep_the_books_values(age, capsys):
    assert_solutions_stand(AGE, age, capsys)
    assert "That is in days" in str(age["ex_5_1"].check(866))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"T: 25,": "T: 25, mu_s: 0.1,"}, "unknown symbol, mu_s"),
        ({"T: 25,": "T: 0,"}, "whole number of days"),
        ({"mu_m: 0.9": "mu_m: 2"}, "between 0 and 1"),
        ({"S: values[K_s]": "S: 1e7"}, "kill every snail"),
    ],
)
def test_impossible_values_are_named(changes, message):
    with pytest.raises(ValueError, match=message):
        run(AGE, changes, until="# Check that the values")


def test_a_rule_that_the_loop_lacks_is_blamed():
    with pytest.raises(AssertionError, match="Give the loop any rule that you changed"):
        run(AGE, {"sigma: as_scanned}": "sigma: survival}", "years=100": "years=1"}, "It matches the loop")


def test_the_profiles_follow_the_values_and_their_exercises_do_not(capsys):
    changes = {
        "mu_w: 0.0008": "mu_w: 0.002",
        "P_h: 21": "P_h: 42",
        "Lambda: 0.35, nu_h: 0.02, K_h: 1000": "Lambda: 0.7, nu_h: 0.02, K_h: 3000",
        "[5, 10, 15, 25, 35]": "[4, 2]",
        "[0, 0.002, 0.01, 0.05, 0.25]": "[0.02, 0.003]",
    }
    names = with_keys(PROFILES, changes, until="An adult immigrant")
    cercariae = names["run"][names["C"]][0, 200]
    plateau = 0.7 * 0.295 * 10.3 / 60 * 0.57 * np.log(1 + cercariae) / 0.002
    assert names["predicted"][-1] == pytest.approx(plateau)
    assert 0.9 * plateau < names["mean_burden"][0, 200] < plateau
    with pytest.raises(ValueError, match="0 to 46"):
        names["immigrant"](0, -5)
    assert_solutions_stand(PROFILES, names, capsys)


@pytest.fixture(scope="module")
def control():
    changes = {
        "mu_w: 0.0008": "mu_w: 0.0002",
        "Lambda: 0.35": "Lambda: 3.5",
        "P_h: 21": "P_h: 42",
        "(1, 10, 20)": "(10, 20)",
    }
    return with_keys(CONTROL, changes, until="def rebound")


def test_the_small_model_follows_the_values(control):
    cercariae = control["endemic"]["C"][control["C"]][0, -1]  # in the full model
    plateau = 3.5 * 0.295 * 10.3 / 60 * 0.57 * np.log(cercariae) / 0.0002
    assert control["high"] == pytest.approx(plateau, rel=0.02)
    low = control["low"]
    polynomial = np.r_[np.poly(np.array(control["shares"](low), float)), np.zeros(45 + 42)]
    polynomial[-1] -= control["b"](low)
    assert control["multiplier"](low) == pytest.approx(np.abs(np.roots(polynomial)).max(), abs=1e-7)


def test_a_rebound_that_outlasts_the_run_is_not_called_instant(control):
    assert control["rebound"]("C", ("Everyone", 1, 10)) == "over 11"
    assert control["rebound"]("C", ("Everyone", 1, 20)) == "over 1"
    with pytest.raises(ValueError, match="was not run with the plan"):
        control["rebound"]("C", ("everyone", 1, 10))


def test_the_control_exercises_keep_the_books_values(control, capsys):
    assert_solutions_stand(CONTROL, control, capsys)


@pytest.mark.parametrize("notebook", [PROFILES, CONTROL])
def test_a_value_for_a_placeholder_is_not_ignored(notebook):
    with pytest.raises(ValueError, match="unknown symbol, mu_s"):
        run(notebook, {"T: 25}": "T: 25, mu_s: 0.1}"}, until="def legend")


@pytest.mark.parametrize(("needed", "message"), [(1, r"239\.3 pairs.*Raise v"), (20, "always die out")])
def test_a_small_model_without_a_breakpoint_says_so(needed, message):
    with pytest.raises(ValueError, match=message):
        run(CONTROL, {"v: 5": f"v: {needed}"}, until="Equilibria: 0")


# Chapter 6


@pytest.fixture(scope="module")
def mating():
    changes = {
        "M: 80, R0: 4": "M: 20, R0: 50",
        "rng.poisson(0.3 * true_burden * rng.gamma(1, 1, 200_000))": "true_burden",
        "mean in (0.1, 0.3, 1, 3)": "mean in (0.01, 30)",
    }
    return with_keys(MATING, changes, until="breakpoints = {}")


def test_the_breakpoint_is_found_however_low(mating):
    for shape in (1e-5, 0.24):
        formula = shape * ((50 / 49) ** (1 / (shape + 1)) - 1)
        assert mating["crossings"](shape)[0] == pytest.approx(formula, rel=0.01)


def test_pairs_are_counted_in_the_heaviest_tail(mating):
    rng = np.random.default_rng(0)
    females, males = rng.poisson(300 * rng.gamma(0.06, 1 / 0.06, 200_000), (2, 200_000))
    sampled = np.minimum(females, males).sum() / females.sum()
    assert mating["paired"](300, 0.06) == pytest.approx(sampled, abs=0.002)
    assert mating["paired"](0, 0.24) == 0


def test_k_is_found_or_said_not_to_exist(mating):
    assert mating["k_from_zeros"](2, stats.nbinom.pmf(0, 500, 500 / 502)) == pytest.approx(500, rel=1e-4)
    with pytest.raises(ValueError, match=r"between 0\.135 and 1"):
        mating["k_from_zeros"](2, 0.1)
    with pytest.raises(ValueError, match="variance must exceed the mean"):
        mating["k_from_variance"](4, 3)
    with pytest.raises(ValueError, match="add up to 3/4"):
        mating["summary"]((2 + mating["s"]) / 4)


def test_the_mating_exercises_keep_the_books_values(mating, capsys):
    assert_solutions_stand(MATING, mating, capsys)


def test_below_the_fold_there_is_no_breakpoint():
    with pytest.raises(ValueError, match="always die out, so there is no breakpoint"):
        run(MATING, {"M: 80, R0: 4": "M: 80, R0: 0.9"}, until="low, high = crossings")


# Chapter 7


@pytest.fixture(scope="module")
def chance():
    changes = {"b: 48, g: 0.25": "b: 12, g: 0.3", "{C: 6.0}": "{C: 22}", "J >= 10": "J >= 8"}
    return with_keys(CHANCE, changes, until="Draw the burden after reinfection")


def test_below_the_threshold_the_trials_still_give_their_table(chance):
    theory, simulated, _ = chance["agreement"].loc["Our village"]
    ruin = 1 - (1.2 - 1) / (1.2**8 - 1)  # a gambler's, who starts with 1 and stops at 8
    assert theory == 1
    assert simulated == pytest.approx(ruin, abs=0.02)


def test_large_clumps_keep_the_mean_burden_and_their_rival_keeps_their_k(chance):
    n = chance["n"]
    arriving = sum(rate.subs(chance["in_clumps"]) * change[n] for rate, change in chance["clumps"][:-1])
    assert float(arriving) == pytest.approx(5 * 0.25, rel=0.001)
    assert chance["cured"][chance["u"]].var() == pytest.approx(21 / 5, rel=0.25)


def test_the_simulator_ignores_nothing(chance):
    simulate, ross, village, start = (chance[x] for x in ("simulate", "ross", "village", "one_case"))
    J, Y = start
    for events, first, values, times, message in [
        (ross, start, village | {"b": 18}, [0, 1], "with no quotes"),
        (ross, start, village | {18: 18}, [0, 1], "Was its name reassigned"),
        (ross, start, village | {chance["A"]: 12}, [0, 1], "unknown symbol, A"),
        (ross, start, village | {chance["b"]: 0}, [0, 1], "above 0"),
        ([*ross, (J, {"J": -1})], start, village, [0, 1], "with no quotes"),
        (ross, {J: 1}, village, [0, 1], "no entry for Y"),
        (ross, {J: 0.6, Y: 0}, village, [0, 1], "whole number"),
        (ross, {J: 600, Y: 5}, village, [0, 1], "rate is negative"),
        (ross, start, village, [1, 0], "increasing times"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            simulate(events, first, values, times, 5, 1)
    with pytest.raises(ValueError, match="No event changes 'J'"):
        chance["drift"](ross, "J")
    with pytest.raises(ValueError, match="cannot reach J >= 8"):
        chance["died_out"](case(chance, "village", H=6), start, 5, 1)


def test_the_chance_exercises_keep_the_books_values(chance, capsys):
    assert_solutions_stand(CHANCE, chance, capsys)


# Chapter 8


@pytest.fixture(scope="module")
def village():
    changes = {
        "{P0: 0.6, H0: 0.1, y0: 0.05}": "{P0: 0.3, H0: 0.04, y0: 0.1}",
        "{gamma: 1 / 5.7, mu: 12, k: 0.24, e: 0.863}": "{gamma: 1 / 4, mu: 10, k: 0.5, e: 0.8}",
        "yearly = nothing | {c: 0.75}": "yearly = nothing | {c: 0.95}",
        "[[10, 20], [6, 3], [1, 1]]": "[[10, 20, 1], [6, 3, 0], [1, 1, 4]]",
    }
    return with_keys(VILLAGE, changes, until="def heavy_at_ten")


def test_all_five_models_are_calibrated_to_another_village(village):
    for table in (*village["left_alone"].values(), village["control"], village["still"]):
        assert table.prevalence.to_numpy() == pytest.approx(0.3, abs=0.001)
    burdens = village["found"][:3]
    assert 1 - stats.nbinom.pmf(0, 0.5, 0.5 / (0.5 + burdens)) @ [0.1, 0.3, 0.6] == pytest.approx(0.3)
    assert village["found"][3:6].mean() == pytest.approx(0.1)


@pytest.mark.parametrize("model", ["Constant rate", "Macdonald", "Ross", "Heterogeneous", "Age"])
def test_no_forecaster_ignores_a_key_or_takes_a_per_cent(village, model):
    yearly = village["yearly"]
    for cases, message in [
        ([yearly | {"w": 0.5}], "Use the symbol w, with no quotes"),
        ([yearly | {0.5: 0.5}], "Was its name reassigned"),
        ([yearly | {village["Lambda"]: 0.5}], "unknown symbol, Lambda"),
        ([{village["w"]: 0.5}], "has no entry for"),
        ([case(village, "yearly", e=86.3)], "0.25 for 25%"),
        ([case(village, "yearly", w=50)], "0.25 for 25%"),
        ([case(village, "yearly", n=0.1)], "cannot exceed 1 - n"),
        (yearly, "square brackets"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            village["models"][model](cases)


@pytest.mark.parametrize("model", ["Heterogeneous", "Age"])
def test_a_model_calibrated_once_refuses_another_village(village, model):
    for name in ("P0", "y0", "k", "gamma", "mu"):
        with pytest.raises(ValueError, match=r"cannot change it for one case|Leave mu alone"):
            village["models"][model]([case(village, "yearly", **{name: 0.2})])


def test_the_heavy_line_is_found_however_high(village):
    (table,) = village["models"]["Macdonald"]([case(village, "yearly", P0=0.8, k=0.15)])
    mean = optimize.brentq(lambda m: (1 + m / 0.15) ** -0.15 - 0.2, 1, 1e6)
    assert table.line[0] == pytest.approx(stats.nbinom.isf(0.04, 0.15, 0.15 / (0.15 + mean)), abs=1.5)


def test_a_readers_own_forecaster_is_checked(village):
    forecaster, ross, fits, x, yearly = (village[z] for z in ("forecaster", "ross", "fits", "x", "yearly"))
    with pytest.raises(ValueError, match="counts_worms=False"):
        forecaster(ross, fits["Ross"], [x])([yearly])
    with pytest.raises(ValueError, match="unknown symbol, alpha"):
        forecaster(ross, fits["Macdonald"], [x], counts_worms=False)
    with pytest.raises(ValueError, match="more of a group are missed than it holds"):
        village["fishers_missed"]([case(village, "yearly", c=0.5, n=0.2)])

    share, y = village["sp"].Symbol("share"), village["y"]
    upstream = ross.rates[x].subs(y, (1 - share) * y + share * village["y0"])
    model = village["Model"]({x: upstream, y: ross.rates[y]})
    forecast = forecaster(model, fits["Ross"], [x], counts_worms=False)
    (table,) = forecast([village["book_case"] | {share: 0.2}])
    assert table.prevalence[10] == pytest.approx(village["ex_8_7"].answer, abs=1e-5)


def test_the_village_exercises_keep_the_books_values(village, capsys):
    assert_solutions_stand(VILLAGE, village, capsys)
    assert "percentage" in str(village["ex_8_1"].check([1.5, 23.7]))
    assert "A formula is wanted" in str(village["ex_8_4"].check(0.288))
