"""Equilibria, Jacobians, R0 and stability, against closed forms."""

import numpy as np
import pytest
import sympy as sp
from hypothesis import assume, given

from models import (
    FULL_CYCLE,
    NOBODY,
    ROSS,
    SEIR,
    SIR,
    E,
    I,
    P,
    R,
    S,
    a,
    b,
    beta,
    g,
    k,
    mu,
    rates,
    sigma,
    x,
    y,
)
from schisto import Model, t

SEIR_R0 = beta * sigma / ((sigma + mu) * (g + mu))
ROSS_ENDEMIC = {P: (a * b - g * mu) / (b * (a + g)), y: (a * b - g * mu) / (a * (b + mu))}


def same(first, second):
    return sp.simplify(first - second) == 0


def test_states_keep_their_order_and_time_is_no_parameter():
    model = Model({y: a * sp.sin(t) - y, P: b * y})
    assert (model.states, model.parameters) == ((y, P), (a, b))


def test_a_model_displays_as_its_equations():
    assert repr(Model({x: -k * x})) == "dx/dt = -k*x"
    assert r"\frac{dx}{dt} &= - k x" in Model({x: -k * x})._repr_latex_()


def test_jacobian():
    assert ROSS.jacobian() == sp.Matrix([[-a * y - g, a * (1 - P)], [b * (1 - y), -b * P - mu]])
    assert ROSS.jacobian(at=NOBODY) == sp.Matrix([[-g, a], [b, -mu]])


def test_positive_symbols_do_not_hide_the_disease_free_state():
    free, endemic = ROSS.equilibria()
    assert free == NOBODY
    assert all(same(endemic[state], ROSS_ENDEMIC[state]) for state in (P, y))


def test_seir_equilibria_and_r0():
    free, endemic = SEIR.equilibria()
    assert free == {S: 1, E: 0, I: 0, R: 0}
    assert same(endemic[S], 1 / SEIR_R0)
    assert same(endemic[I], mu * (SEIR_R0 - 1) / beta)
    assert same(SEIR.r0({E: beta * S * I, I: 0}, at=free), SEIR_R0)


def test_a_family_of_equilibria_keeps_its_free_states():
    assert SIR.equilibria() == [{S: S, I: 0, R: R}]
    assert SIR.r0({I: beta * S * I}, at={S: 1, I: 0, R: 0}) == beta / g


@pytest.mark.parametrize(
    ("rate", "roots"),
    [
        (x * (1 - x) * (x - k), {0, 1, k}),
        (1 + x**2, set()),
        (0.1 * x * (1 - x / 2.5), {0, sp.Rational(5, 2)}),
        (a * x / (1 + x) - x, {0, a - 1}),
        (x * sp.log(k / x), {0, k}),
        (k - sp.exp(x), {sp.log(k)}),
    ],
)
def test_all_real_roots_are_found(rate, roots):
    assert {point[x] for point in Model({x: rate}).equilibria()} == roots


def test_a_root_with_no_formula_is_not_dropped():
    (point,) = Model({x: x**5 - x - 1}).equilibria()
    assert float(point[x]) == pytest.approx(max(np.roots([1, 0, 0, 0, -1, -1]).real))
    with pytest.raises(ValueError, match="No formula was found for all the equilibria of x"):
        Model({x: x * (x**5 - a * x - 1)}).equilibria()


def test_the_full_cycle_r0_is_the_square_of_the_one_step_r0():
    both = {P: a * y * (1 - P), y: b * P * (1 - y)}
    assert ROSS.next_generation(both, at=NOBODY) == sp.Matrix([[0, a / mu], [b / g, 0]])
    assert ROSS.r0(FULL_CYCLE, at=NOBODY) == a * b / (g * mu)
    assert same(ROSS.r0(both, at=NOBODY) ** 2, a * b / (g * mu))


def test_r0_of_two_hosts_adds_up_and_of_two_strains_is_the_larger():
    hosts = Model({P: a * y - g * P, x: k * y - sigma * x, y: b * P + beta * x - mu * y})
    r0 = hosts.r0({P: a * y, x: k * y, y: 0}, at={P: 0, x: 0, y: 0})
    assert same(r0, a * b / (g * mu) + k * beta / (sigma * mu))
    strains = Model({P: a * P - g * P, y: b * y - mu * y})
    assert strains.r0({P: a * P, y: b * y}, at=NOBODY) == sp.Max(a / g, b / mu)


MIXING = Model({P: a * P + b * y - P, y: g * P + mu * y - y})
MIXING_R0 = MIXING.r0({P: a * P + b * y, y: g * P + mu * y}, at=NOBODY)


@given(rates, rates, rates, rates)
def test_r0_is_the_spectral_radius(p, q, r, s):
    radius = np.abs(np.linalg.eigvals([[p, q], [r, s]])).max()
    assert float(MIXING_R0.subs({a: p, b: q, g: r, mu: s})) == pytest.approx(radius)


@given(rates, rates, rates, rates)
def test_the_two_equilibria_swap_stability_at_the_threshold(p, q, r, s):
    values, r0 = {a: p, b: q, g: r, mu: s}, p * q / (r * s)
    assume(abs(r0 - 1) > 1e-3)
    verdicts = [ROSS.stability(point, values).verdict for point in (NOBODY, ROSS_ENDEMIC)]
    assert verdicts == (["unstable", "stable"] if r0 > 1 else ["stable", "unstable"])


def test_a_zero_real_part_decides_nothing():
    assert ROSS.stability(NOBODY, {a: 0.3, b: 0.7, g: 0.1, mu: 2.1}).verdict == "undecided"
    circle = Model({P: y, y: -4 * P}).stability(NOBODY, {})
    assert circle.verdict == "undecided"
    assert circle.eigenvalues == pytest.approx([2j, -2j])


OTHER_A, OTHER_T = sp.Symbol("a"), sp.Symbol("t", positive=True)
ONES = {a: 1, b: 1, g: 1, mu: 1}
SEASONAL = Model({x: sp.sin(t) * x - x})


@pytest.mark.parametrize(
    ("mistake", "error", "message"),
    [
        (lambda: Model([x, -x]), TypeError, "must be a dictionary"),
        (lambda: Model({}), ValueError, "at least one state"),
        (lambda: Model({"x": -x}), ValueError, "string 'x' as a key"),
        (lambda: Model({x: "-x"}), TypeError, "entry for x.*without quotes"),
        (lambda: Model({0.5: -x}), TypeError, "not a symbol"),
        (lambda: Model({x: float("nan")}), ValueError, "entry for x.*nan"),
        (lambda: Model({x: x * float("nan")}), ValueError, "entry for x.*nan"),
        (lambda: Model({x: x / 0}), ValueError, "entry for x.*division by zero"),
        (lambda: Model({x: a - OTHER_A * x}), ValueError, "Two different symbols are called a"),
        (lambda: Model({x: OTHER_T}), ValueError, "from schisto import t"),
        (lambda: Model({S: -b * S * sp.I}), ValueError, "imaginary unit.*sp.Symbol"),
        (lambda: Model({sp.I: -b}), ValueError, "imaginary unit.*sp.Symbol"),
        (lambda: Model({sp.Function("S")(t): -b}), TypeError, r"not S\(t\)"),
        (lambda: Model({S: -sp.Function("S")(t)}), ValueError, r"not S\(t\)"),
        (lambda: Model({x: x * sp.log(x)}).stability({x: 0}, {}), ValueError, "undefined at `at`"),
        (lambda: Model({x: sp.sqrt(x) - x}).stability({x: 0}, {}), ValueError, "no finite slope"),
        (lambda: ROSS.jacobian(at={P: 0}), ValueError, "no entry for y"),
        (lambda: ROSS.r0(FULL_CYCLE, at={P: 1, y: 0}), ValueError, "not an equilibrium.*rate of P"),
        (lambda: ROSS.r0(FULL_CYCLE, at=ROSS_ENDEMIC), ValueError, "nobody is infected"),
        (lambda: ROSS.r0({P: 0, y: 0}, at=NOBODY), ValueError, "counts nothing"),
        (lambda: ROSS.r0({P: a * y}, at=NOBODY), ValueError, "y.*infected"),
        (lambda: ROSS.r0({P: -a * y, y: 0}, at=NOBODY), ValueError, "negative"),
        (lambda: ROSS.r0({P: k * y, y: 0}, at=NOBODY), ValueError, "unknown symbol, k"),
        (lambda: Model({x: a * x}).r0({x: a * x}, at={x: 0}), ValueError, "never ends"),
        (lambda: ROSS.stability({P: 0.5, y: 0.5}, ONES), ValueError, "not an equilibrium"),
        (lambda: ROSS.stability(NOBODY, {a: 1}), ValueError, "no entry for b, g, mu"),
        (lambda: ROSS.stability(NOBODY, ONES | {a: np.nan}), ValueError, "value of a is nan"),
        (lambda: SEASONAL.equilibria(), ValueError, "change with t"),
        (lambda: SEASONAL.stability({x: 0}, {}), ValueError, "change with t"),
        (lambda: SEASONAL.r0({x: sp.sin(t) * x}, at={x: 0}), ValueError, "change with t"),
    ],
)
def test_a_mistake_is_named(mistake, error, message):
    with pytest.raises(error, match=message):
        mistake()
