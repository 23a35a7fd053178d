"""The block simulator against a plain loop over days, which shares no code or formula object with it."""

import math

import numpy as np
import pytest
import sympy as sp

from models import notebook_model
from schisto.ageing import Delay, Simulator, Total, day, year
from schisto.ageing.simulator import BATCH

S, I, M, C, W, A, H = sp.symbols("S I M C W A H")
eggs, shedders, matured, forgotten, people, deaths = sp.symbols("eggs shedders matured forgotten N D")
contact, dirt, dying, gamma, T, season, cure, cull, P_h, mu_s = sp.symbols("e pi q gamma T a c k P_h mu_s")

SPARED = 1 - cull * sp.Piecewise((1, sp.Eq(day, 100)), (0, True))
DAILY = {
    S: (S + (0.055 - mu_s) * S) * SPARED,
    I: (I + sp.Symbol("r") * (S - I) - mu_s * I) * SPARED,
    M: M + 500 * eggs - 0.9 * M,
    C: C + 2500 * (1 - mu_s) ** 45 * shedders - 0.6 * C,
    W: W + matured - 0.0008 * W,
    A: A + W,
}
BIRTHDAY = {H: ((1 - dying) * H, deaths + 0.02 * (1 - people / 1000) * people), W: (W, 0), A: (A, 0)}
WHERE = {
    mu_s: 0.055 * S / (50_000 * (1 + season * sp.sin(2 * sp.pi * day / 365))),
    sp.Symbol("r"): sp.lowergamma(sp.Symbol("v"), 0.0325 * sp.log(1 + M)) / 24,
    eggs: Total(dirt * H * W),
    shedders: Delay(I, 45),
    matured: Delay(0.35 * contact * sp.log(1 + C) / (1 + gamma * (A - forgotten) / (365 * T)), P_h),
    forgotten: Delay(A, 365 * T),
    people: Total(H),
    deaths: Total(dying * H),
}
TREAT = {W: W * (1 - cure * sp.Piecewise((1, year >= 3), (0, True)))}


def start_of(ages, size=1000):
    return {S: 50_000, I: 50, M: 1e5, C: 0, W: 0, A: 0, H: np.full(ages, size / ages)}


def case_of(ages, changes=()):
    x = np.arange(1, ages + 1) / ages
    usual = {contact: 0.01 + 0.05 * np.sin(3 * x), dirt: 0.002 + 0.004 * x, dying: x**5 * (2**x - 1)}
    usual |= {gamma: 0.25, T: 2, season: 0, cure: 0, cull: 0, P_h: 21, sp.Symbol("v"): 5}
    return usual | dict(changes)


def plain_loop(start, case, years, shedding=lambda death: (1 - death) ** 45):
    """One day at a time, with people in order of age and the memory as a running sum."""
    s, i, m, c, h = (start[x] for x in (S, I, M, C, H))
    ages, span, wait = len(h), round(365 * case[T]), case[P_h]
    e, pi, q, strength, swing, kill = (case[x] for x in (contact, dirt, dying, gamma, season, cull))
    w, remembered = np.zeros(ages), np.zeros(ages)
    burdens, larvae, snails = np.zeros((span, ages)), np.zeros((wait, ages)), [0.0] * 45
    found = {x: [] for x in (S, I, M, C, W, H)}
    for number in range(years):
        if number:
            h = np.r_[q @ h + 0.02 * (1 - h.sum() / 1000) * h.sum(), ((1 - q) * h)[:-1]]
            for each in (w, remembered, burdens, larvae):
                each[..., 1:], each[..., 0] = each[..., :-1].copy(), 0
        if number >= 3:
            w = w * (1 - case[cure])
        weights = 500 * pi * h
        for t in range(365 * number, 365 * number + 365):
            death = 0.055 * s / (50_000 * (1 + swing * math.sin(2 * math.pi * t / 365)))
            mean = 0.0325 * math.log(1 + m)
            chance = 1 - math.exp(-mean) * (1 + mean + mean**2 / 2 + mean**3 / 6 + mean**4 / 24)
            entering = 0.35 * math.log(1 + c) * e / (1 + strength / span * remembered)
            left = 1 - kill if t % 365 == 100 else 1
            c = 0.4 * c + 2500 * shedding(death) * snails[t % 45]
            m = 0.1 * m + float(weights @ w)
            snails[t % 45] = i
            s, i = left * s * (1.055 - death), left * (i + chance * (s - i) - death * i)
            remembered += w - burdens[t % span]
            burdens[t % span] = w
            w = 0.9992 * w + larvae[t % wait]
            larvae[t % wait] = entering
        for x, value in zip(found, (s, i, m, c, w.copy(), h), strict=True):
            found[x].append(value)
    return found


def as_loop_arguments(model, scenario):
    """Translate one of the notebook's scenarios for `plain_loop`, which the benchmark also times."""
    given = {name: scenario[model[name]] for name in ("alpha", "tau", "phi", "kappa", "mu_j", "gamma", "T")}
    hours = given["tau"] * given["phi"]
    changes = {contact: given["alpha"] * hours, dirt: given["kappa"] * hours, dying: given["mu_j"]}
    changes |= {gamma: given["gamma"], T: given["T"]}
    shedding = sp.lambdify(model["mu_s"], model["as_scanned"].subs(model["P_s"], 45), "math")
    return {"start": start_of(76), "case": case_of(76, changes), "shedding": shedding}


@pytest.fixture(scope="module")
def village():
    return Simulator(DAILY, BIRTHDAY, WHERE, TREAT)


VARIED = [
    {},
    {gamma: 0, contact: 0.03},
    {T: 5, season: 0.6},
    {cure: np.array([0, 1, 1, 0.5, 0, 0, 0]), P_h: 30},
    {cull: 0.9, P_h: 8, T: 35 / 365},
    {cull: 1},
]


@pytest.fixture(scope="module")
def batch(village):
    """Seven classes for ten years, so that every cohort is replaced and every history wraps round."""
    return village.run(start_of(7, 600), [case_of(7, each) for each in VARIED], 10, [S, I, M, C, people])


@pytest.mark.parametrize("k", range(len(VARIED)))
def test_each_case_of_a_batch_equals_the_plain_loop(batch, k):
    for x, expected in plain_loop(start_of(7, 600), case_of(7, VARIED[k]), 10).items():
        np.testing.assert_allclose(batch[x][k, 1:], expected, rtol=1e-7, atol=1e-12, err_msg=str(x))


def test_76_classes_equal_the_plain_loop(village):
    run = village.run(start_of(76), [case_of(76)], 8)
    for x, expected in plain_loop(start_of(76), case_of(76), 8).items():
        np.testing.assert_allclose(run[x][0, 1:], expected, rtol=1e-7, err_msg=str(x))


def test_the_notebooks_own_model_equals_the_plain_loop_for_longer_than_its_memory():
    model = notebook_model()
    scenario = model["scenarios"]["D"]
    run = Simulator(model["daily"], model["birthday"], model["where"]).run(model["start"], [scenario], 30)
    expected = plain_loop(years=30, **as_loop_arguments(model, scenario))
    np.testing.assert_allclose(run[model["W"]][0, 1:], expected[W], rtol=1e-7)


@pytest.mark.parametrize("k", range(len(VARIED)))
def test_a_batch_equals_its_members_run_singly(village, batch, k):
    alone = village.run(start_of(7, 600), [case_of(7, VARIED[k])], 10)
    for x in village.states:
        np.testing.assert_allclose(batch[x][k], alone[x][0], rtol=1e-10, atol=1e-12, err_msg=str(x))


def test_more_cases_than_one_batch_holds_keep_their_order():
    run = Simulator({W: W + gamma}, {W: (W, 0)}).run({W: [0, 0]}, [{gamma: k} for k in range(BATCH + 1)], 1)
    np.testing.assert_allclose(run[W][:, 1, 0], 365 * np.arange(BATCH + 1))


def test_people_are_conserved_through_ageing(village, batch):
    counts, q = batch[H][0, 1:], case_of(7)[dying]
    np.testing.assert_allclose(counts[1:, 1:], ((1 - q) * counts[:-1])[:, :-1], rtol=1e-13)
    size = counts.sum(1)
    np.testing.assert_allclose(np.diff(size), (0.02 * (1 - size / 1000) * size)[:-1], rtol=1e-10)
    full = village.run(start_of(76), [case_of(76)], 5, [people])
    np.testing.assert_allclose(full.daily[people], 1000, rtol=1e-13)


def test_no_state_goes_negative_even_when_all_snails_are_killed(batch):
    assert all(values.min() >= 0 for values in (*batch.yearly.values(), *batch.daily.values()))
    assert batch[S][-1, -1] == 0


def test_daily_records_meet_the_yearly_ones(batch):
    np.testing.assert_array_equal(batch.daily[C][:, ::365], batch[C][:, :-1])


def test_carrying_on_equals_one_long_run_and_leaves_the_first_run_alone():
    untreated, cases = Simulator(DAILY, BIRTHDAY, WHERE), [case_of(7)]
    whole, first = (untreated.run(start_of(7), cases, years) for years in (9, 4))
    for _ in range(2):
        rest = untreated.run(first, cases * 2, 5)
        for x in untreated.states:
            np.testing.assert_allclose(rest[x][1], whole[x][0, 4:], rtol=1e-10, err_msg=str(x))


def test_a_total_of_something_without_ages_counts_it_once_for_each_class():
    simulator = Simulator({S: S + people}, {H: (H, 1)}, {people: Total(gamma)})
    run = simulator.run({S: 0, H: [1, 1, 1]}, [{gamma: 2}, {gamma: 5}], 1)
    np.testing.assert_allclose(run[S][:, 1], [365 * 3 * 2, 365 * 3 * 5])


def test_a_loss_that_differs_by_age():
    run = Simulator({W: (1 - dying) * W}, {W: (W, 0)}).run({W: [1, 1]}, [{dying: [0.001, 0.002]}], 1)
    np.testing.assert_allclose(run[W][0, 1], [0.999**365, 0.998**365])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({gamma: np.nan}, "Give gamma one finite number"),
        ({gamma: "strong"}, "Give gamma one finite number"),
        ({contact: [1, 2]}, "one for each of 7 ages"),
        ({P_h: 0}, "Delay matured by one whole number"),
        ({P_h: 20.5}, "Delay matured by one whole number"),
        ({P_h: np.arange(1, 8)}, "Delay matured by one whole number"),
        ({cull: 1.5}, "S is negative"),
        ({cure: 2}, "W is negative"),
        ({season: np.linspace(0, 0.5, 7)}, "S has no ages"),
    ],
)
def test_bad_values_are_named(village, changes, message):
    with pytest.raises(ValueError, match=message):
        village.run(start_of(7), [case_of(7, changes)], 4)


def test_bad_calls_are_explained(village, batch):
    start, case = start_of(7), case_of(7)
    calls = {
        "list of cases": lambda: village.run(start, case, 1),
        "whole number of years": lambda: village.run(start, [case], 1.5),
        "`cases` has no entry": lambda: village.run(start, [{gamma: 0}], 1),
        "`start` has no entry": lambda: village.run({W: 0}, [case], 1),
        "I is negative": lambda: village.run(start | {I: -1}, [case], 1),
        "`watch` has an unknown": lambda: village.run(start, [case], 1, [W]),
        "must have one case": lambda: village.run(batch, [case], 1),
        "what a past run kept": lambda: village.run(village.run(start, [case], 1), [case | {T: 3}], 1),
        "unknown symbol, gamma": lambda: batch[gamma],
        "needs a pair": lambda: Simulator(DAILY, {W: W}, WHERE),
        "Put a Delay in it": lambda: Simulator(DAILY, BIRTHDAY, WHERE | {matured: C, shedders: I}),
        "`where` has an unknown symbol, S": lambda: Simulator(DAILY, BIRTHDAY, WHERE | {S: 1}),
    }
    for message, call in calls.items():
        with pytest.raises(ValueError, match=message):
            call()
