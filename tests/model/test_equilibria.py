"""Equilibria of models from outside the book, by algebra and by search. The values are illustrative."""

import sys

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings, strategies
from scipy.integrate import quad
from scipy.optimize import brentq

from models import ROSS, SIR, E, I, P, R, S, a, b, beta, g, k, mu, rates, y
from schisto import Model
from schisto.numerics import limits

w, x, z, T, u = sp.symbols("w x z T u")
MATING = Model({w: a * y - g * w, y: b * w * (1 - (1 + w / (2 * k)) ** (-k - 1)) * (1 - y) - mu * y})
MATING_VALUES = {a: 20, b: 0.5, g: 0.25, mu: 6, k: 0.24}
EVERYONE = S + E + I + T
REINFECTION = Model(
    {
        S: 417 - mu * S - b * S * I / EVERYONE,
        E: b * (S + 0.9 * T - 0.4 * E) * I / EVERYONE - (mu + k) * E,
        I: 0.4 * b * E * I / EVERYONE + k * E - (mu + g + 0.1) * I,
        T: g * I - 0.9 * b * T * I / EVERYONE - mu * T,
    }
)


def table(points):
    return np.array([[float(value) for value in point.values()] for point in points])


def test_with_values_the_equilibria_are_decimals():
    assert ROSS.equilibria({a: 6, b: 2, g: 0.25, mu: 12})[0] == {P: 0, y: 0}
    assert table(ROSS.equilibria({a: 6, b: 2, g: 0.25, mu: 12}))[1] == pytest.approx([0.72, 3 / 28])


def test_some_parameters_may_stay_as_symbols():
    endemic = ROSS.equilibria({b: 2, g: 0.25, mu: 12})[1]
    assert float(endemic[P].subs(a, 6)) == pytest.approx(0.72)


def test_the_search_finds_the_breakpoint_and_says_that_it_is_a_search():
    found = MATING.equilibria(MATING_VALUES, within={w: (0, 100), y: (0, 1)})

    def surplus(worms):
        return 0.5 * (1 - (1 + worms / 0.48) ** -1.24) * (1 - worms / 80) - 6 / 80

    assert table(found)[:, 0] == pytest.approx([0, brentq(surplus, 1e-6, 5), brentq(surplus, 5, 80)])
    assert [MATING.stability(each, MATING_VALUES).verdict for each in found] == [
        "stable",
        "unstable",
        "stable",
    ]
    assert "numerical search, which can miss" in repr(found)


@pytest.mark.parametrize(
    ("ends", "roots"),
    [((0, 1), [0, 0.3, 1]), ((0.3, 1), [0.3, 1]), ((0.4, 0.9), []), ((-5, 0), [0, -2]), ((1, 1), [1])],
)
def test_the_search_keeps_to_its_box_and_includes_the_edges(ends, roots):
    found = Model({x: x * (1 - x) * (x - 0.3) * (x + 2)}).equilibria({}, within={x: ends})
    assert [float(point[x]) for point in found] == pytest.approx(roots)


@pytest.mark.parametrize(
    "rate", [1 / (x - 1), sp.sign(x - 1) + 0.5, sp.exp(-30 * x), (x - 1) ** 2 + 1e-6], ids=str
)
def test_a_pole_a_jump_or_a_near_miss_is_no_equilibrium(rate):
    assert Model({x: rate}).equilibria({}, within={x: (0, 3)}) == []


def test_the_search_copes_with_states_of_very_different_sizes():
    virus = Model({T: 1e4 - 0.01 * T - b * T * z, I: b * T * z - I, z: 3000 * I - 23 * z})
    found = virus.equilibria({b: 2.4e-8}, within=dict.fromkeys(virus.states, (0, 1e9)))
    cells = 23 / (3000 * 2.4e-8)
    infected = 1e4 - 0.01 * cells
    assert table(found) == pytest.approx(np.array([[1e6, 0, 0], [cells, infected, 3000 * infected / 23]]))


@pytest.mark.parametrize(
    ("model", "values", "top"),
    [
        (REINFECTION, {b: 8.5, g: 2, k: 0.005, mu: 0.016}, 3e4),
        (Model({x: a / (1 + z**2) - x, z: b / (1 + x**3) - z}), {a: 5, b: 4.5}, 10),
        (Model({S: 50 - 0.8 * S - b * S * I, I: (b * S - 0.81) * I - 1.5 * sp.Min(I, 1)}), {b: 0.02}, 100),
    ],
    ids=["backward bifurcation", "switch", "limited treatment"],
)
def test_algebra_and_search_agree_on_three_equilibria(model, values, top):
    possible = [row for row in table(model.equilibria(values)) if row.min() >= 0]
    assert len(possible) == 3
    found = model.equilibria(values, within=dict.fromkeys(model.states, (0, top)))
    assert table(found) == pytest.approx(np.array(possible), rel=1e-6)


def test_an_integral_in_a_rate():
    model = Model({w: sp.Integral(sp.exp(-w * sp.cos(u) ** 2), (u, 0, 1)) - w})
    truth = brentq(lambda worms: quad(lambda s: np.exp(-worms * np.cos(s) ** 2), 0, 1)[0] - worms, 0, 1)
    assert model.solve({w: 1}, {}, [0, 50])[w][-1] == pytest.approx(truth)
    assert model.stability({w: truth}, {}).verdict == "stable"


@settings(max_examples=8)
@given(rates, rates, strategies.floats(1e-5, 0.1))
def test_decimals_lose_no_equilibrium_of_a_constant_total(spread, recovery, death):
    new = spread * S * I / (S + I + R)
    model = Model(
        {
            S: death * (S + I + R) - new - death * S,
            I: new - (recovery + death) * I,
            R: recovery * I - death * R,
        }
    )
    free, endemic = model.equilibria()
    assert free == {S: S, I: 0, R: 0}
    share = sp.cancel(endemic[S] / sum(endemic.values()))
    assert float(share) == pytest.approx((recovery + death) / spread)


def test_a_constant_total_keeps_its_equilibria_beside_an_exponential():
    new = b * S * I * sp.exp(-I)
    model = Model({S: mu * (I + R) - new, I: new - (g + mu) * I, R: g * I - mu * R})
    _, endemic = model.equilibria({b: 0.517, g: 0.123, mu: 0.0007})
    (free,) = sp.Tuple(*endemic.values()).free_symbols
    susceptible, infected, _ = (float(value.subs(free, 1)) for value in endemic.values())
    assert 0.517 * susceptible * np.exp(-infected) == pytest.approx(0.1237)


def test_decimals_that_should_cancel_do():
    assert Model({x: 0.1 * x + 0.2 * x - 0.3 * x, z: x - z}).equilibria() == [{x: z, z: z}]


def test_a_cubics_three_real_roots_can_be_judged():
    budworm, values = Model({x: a * x * (1 - x / k) - x**2 / (1 + x**2)}), {a: 0.5, k: 10}
    verdicts = {
        round(complex(point[x].subs(values)).real, 3): budworm.stability(point, values).verdict
        for point in budworm.equilibria()
    }
    assert verdicts == {0: "unstable", 0.683: "stable", 2: "unstable", 7.317: "stable"}


def test_a_power_with_a_symbol_keeps_the_root_at_zero():
    assert Model({x: x**k - a * x}).equilibria()[0] == {x: 0}


@pytest.mark.parametrize("rate", [x * sp.exp(-x) - a, 1 - sp.exp(-a * x) - x, sp.sin(x) - a], ids=str)
def test_a_formula_for_only_some_of_the_roots_is_refused(rate):
    with pytest.raises(ValueError, match="No formula"):
        Model({x: rate}).equilibria()


def test_long_algebra_is_stopped_and_its_advice_works(monkeypatch):
    tracer = sys.gettrace()
    with monkeypatch.context() as patch:
        patch.setattr(limits, "SECONDS", 0.5)
        with pytest.raises(ValueError, match=r"equilibria\(values, within=") as refusal:
            REINFECTION.equilibria()
    assert sys.gettrace() is tracer
    advice = str(refusal.value).split("with ")[1].split(", putting")[0].replace("...", "3e4")
    values = {b: 8.5, g: 2, k: 0.005, mu: 0.016}
    assert len(eval(f"REINFECTION.{advice}", globals() | {"values": values})) == 3


@pytest.mark.parametrize(
    ("values", "within", "message"),
    [
        ({a: 1}, {P: (0, 1), y: (0, 1)}, "no entry for b, g, mu"),
        (None, {P: (0, 1), y: (0, 1)}, "no entry for a, b"),
        ({k: 1}, None, "unknown symbol, k"),
        ({"a": 1}, None, "string 'a'"),
        (dict.fromkeys(ROSS.parameters, 1), {P: (0, 1)}, "`within` has no entry for y"),
        (dict.fromkeys(ROSS.parameters, 1), {P: (1, 0), y: (0, 1)}, "lowest and the highest value of P"),
        (dict.fromkeys(ROSS.parameters, 1), {P: 1, y: (0, 1)}, "lowest and the highest value of P"),
        (dict.fromkeys(ROSS.parameters, 1), {P: (0, np.inf), y: (0, 1)}, "finite"),
        ({a: 0, b: 1, g: 0, mu: 1}, {P: (0, 1), y: (0, 1)}, "whole line"),
    ],
)
def test_a_mistake_is_named(values, within, message):
    with pytest.raises(ValueError, match=message):
        ROSS.equilibria(values, within)


def test_the_advice_for_a_line_of_equilibria_works():
    values = {beta: 0.3, g: 0.1}
    with pytest.raises(ValueError, match="leave out `within`"):
        SIR.equilibria(values, within=dict.fromkeys(SIR.states, (0, 1)))
    assert SIR.equilibria(values) == [{S: S, I: 0, R: R}]


HALF_LIFE = np.log(2)


@pytest.mark.parametrize(
    ("rate", "roots"),
    [
        (3 - sp.exp(HALF_LIFE * x), [np.log2(3)]),
        (2 * x * sp.exp(-HALF_LIFE * x) - x, [0, 1]),
        (2 * x * 0.9993**x - x, [0, -np.log(2) / np.log(0.9993)]),
        (2.5 * x * 0.9**x - 1.1 * x, [0, np.log(0.44) / np.log(0.9)]),
        (HALF_LIFE * sp.log(x) - np.pi, [np.exp(np.pi / HALF_LIFE)]),
        (sp.tanh(HALF_LIFE * x) - 0.123456, [np.arctanh(0.123456) / HALF_LIFE]),
    ],
    ids=str,
)
def test_decimals_beside_an_exponential_lose_no_root_and_cause_no_hang(rate, roots):
    assert table(Model({x: rate}).equilibria({}))[:, 0] == pytest.approx(roots)


def test_survival_through_a_delay_may_have_long_decimals():
    new = a * sp.exp(-mu * k) * x * (1 - x)
    model, values = Model({x: new - x}), {a: 3, mu: HALF_LIFE, k: 0.0821}
    r0 = 3 / 2**0.0821
    assert float(model.r0({x: new}, {x: 0}, values)) == pytest.approx(r0)
    assert table(model.equilibria(values))[:, 0] == pytest.approx([0, 1 - 1 / r0])


@pytest.mark.parametrize("shape", [1e6, HALF_LIFE])
def test_a_long_exponent_is_left_to_the_search(shape):
    values = MATING_VALUES | {k: shape}
    with pytest.raises(ValueError, match="within"):
        MATING.equilibria(values)
    found = MATING.equilibria(values, within={w: (0, 100), y: (0, 1)})
    assert [MATING.stability(each, values).verdict for each in found] == ["stable", "unstable", "stable"]


WATERBORNE = Model(
    {S: 0.01 - (0.06 * w + 0.2 * I + 0.01) * S, I: (0.06 * w + 0.2 * I) * S - 0.26 * I, w: 0.05 * (I - w)}
)
RIVALS = Model({x: x * (1 - x - y - 1.5 * z), y: y * (1 - 1.5 * x - y - z), z: z * (1 - x - 1.5 * y - z)})


@pytest.mark.parametrize("size", [1, 1000])
@pytest.mark.parametrize(
    "model",
    [WATERBORNE, RIVALS, Model({x: x * (1 - x) - 0.25}), Model({x: y - x, y: x / (1 + x**2) - y})],
    ids=["R0 of 1", "rivals in balance", "a fold", "a pitchfork"],
)
def test_exactly_at_a_threshold_the_search_finds_each_equilibrium_once(model, size):
    found = model.equilibria({}, within=dict.fromkeys(model.states, (0, size)))
    assert table(found) == pytest.approx(table(model.equilibria({})), abs=1e-6)


def test_a_search_does_not_take_a_slow_decline_near_zero_for_an_equilibrium():
    tumour = Model(
        {x: -0.192 * x * sp.log(x / y), y: 5.85 * x - 0.00873 * y * x ** sp.Rational(2, 3) - k * y}
    )
    size, box = (4.85 / 0.00873) ** 1.5, {x: (0, 3e4), y: (0, 3e4)}
    assert table(tumour.equilibria({k: 1}, within=box)) == pytest.approx(np.array([[size, size]]))
    assert tumour.equilibria({k: 5.85}, within=box) == []


@pytest.mark.parametrize("slope", [1, 1.0123456789])
@pytest.mark.parametrize(("level", "count"), [(0.1, 3), (1, 1), (-1, 1)])
def test_a_run_can_start_from_the_formula_for_a_cubics_root_wherever_that_is_real(level, count, slope):
    model, starts = Model({x: k + slope * x - x**3}), []
    for point in model.equilibria():
        for start in (point, {x: point[x].subs(k, level)}):
            try:
                starts.append(model.solve(start, {k: level}, [0, 1])[x][0])
            except ValueError as error:
                assert "real number" in str(error)
    roots = np.roots([-1, 0, slope, level])
    assert len(starts) == 2 * count
    assert sorted(starts) == pytest.approx(sorted(roots[roots.imag == 0].real.repeat(2)))
