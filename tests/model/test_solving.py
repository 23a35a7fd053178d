"""Numerical solutions, with and without pulses, against closed forms."""

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from hypothesis import given, strategies
from scipy.linalg import expm
from scipy.special import lambertw

from models import DECAY, ROSS, SIR, I, P, R, S, a, b, beta, g, k, mu, rates, x, y
from schisto import Every, Model, Pulse, t
from schisto.numerics.stepping import Sprinter

LOGISTIC = Model({x: k * x * (1 - x)})
STILL = Model({x: 0})


@given(rates, strategies.floats(1e-6, 3))
def test_logistic_growth(rate, start):
    times = np.linspace(0, 5, 21)
    exact = 1 / (1 + (1 / start - 1) * np.exp(-rate * times))
    assert LOGISTIC.solve({x: start}, {k: rate}, times)[x] == pytest.approx(exact, rel=1e-6)


def test_a_stiff_linear_system_follows_the_matrix_exponential():
    matrix, times = np.array([[-0.2, 3], [2e4, -1e6]]), np.array([0, 1e-6, 1, 30])
    model = Model(dict(zip((P, y), matrix @ [P, y], strict=True)))
    exact = [(expm(matrix * time) @ [1, 0])[1] for time in times]
    assert model.solve({P: 1, y: 0}, {}, times)[y] == pytest.approx(exact, rel=1e-6)


def test_the_final_size_of_an_epidemic():
    run = SIR.solve({S: 1 - 1e-9, I: 1e-9, R: 0}, {beta: 2, g: 1}, [0, 200])
    assert run[S][-1] == pytest.approx(-lambertw(-2 * np.exp(-2)).real / 2, rel=1e-6)
    assert run[S + I + R] == pytest.approx([1, 1])


def test_a_seasonal_rate():
    times = np.linspace(0, 10, 38)
    run = Model({x: k * sp.cos(2 * sp.pi * t) * x}).solve({x: 1}, {k: 3}, times)
    assert run[x] == pytest.approx(np.exp(3 * np.sin(2 * np.pi * times) / (2 * np.pi)), rel=1e-6)


@pytest.mark.parametrize(
    ("rate", "total"),
    [
        (sp.Piecewise((1, (t > 70) & (t < 70.001)), (0, True)), 0.001),
        (sp.Heaviside(t - 70) - sp.Heaviside(t - 70.001), 0.001),
        (sp.Piecewise((1, sp.Mod(t, 1) < 0.25), (0, True)), 25),
    ],
)
def test_a_short_season_is_not_stepped_over(rate, total):
    assert Model({x: rate}).solve({x: 0}, {}, [0, 100])[x][-1] == pytest.approx(total, rel=1e-5)


def test_a_solution_gives_any_expression_at_the_requested_times():
    run = DECAY.solve({x: 2 * k}, {k: 0.5}, [1, 2, 4])
    assert run.t.tolist() == [1, 2, 4]
    assert run[x * sp.exp(k * (t - 1))] == pytest.approx([1, 1, 1])
    assert run[k].tolist() == [0.5] * 3
    assert DECAY.solve({x: 3}, {k: 1}, [7])[x].tolist() == [3]


@given(strategies.lists(strategies.floats(0, 10), max_size=6), strategies.integers(2, 12))
def test_no_pulse_is_missed_whatever_the_grid(when, points):
    run = DECAY.solve({x: 1}, {k: 0.3}, np.linspace(0, 10, points), [Pulse(when, {x: x / 2})])
    assert run[x][-1] == pytest.approx(np.exp(-3) / 2 ** len(when), rel=1e-6)
    assert len(run[x]) == points


def test_at_a_pulse_the_value_is_the_one_after_it_and_the_path_drops_vertically():
    run = STILL.solve({x: 8}, {}, [0, 1, 2], [Pulse([-1, 0, 1, 2, 3], {x: x / 2})])
    assert run[x].tolist() == [4, 2, 1]
    assert np.array(run.path(x)).tolist() == [[0, 0, 1, 1, 2, 2], [8, 4, 4, 2, 2, 1]]


def test_pulses_at_one_time_act_in_the_order_listed_despite_rounding():
    add, double = Pulse([3 * 0.1], {x: x + 1}), Pulse([0.3], {x: 2 * x})
    assert STILL.solve({x: 1}, {}, [0, 0.3], [add, double])[x][-1] == 4
    assert STILL.solve({x: 1}, {}, [0, 1], [double, add])[x][-1] == 3


def test_a_pulse_reads_every_state_before_it_changes_any():
    run = Model({P: 0, y: 0}).solve({P: 1, y: 2}, {}, [0, 2], [Pulse([1], {P: y, y: P})])
    assert (run[P][-1], run[y][-1]) == (2, 1)


@pytest.mark.parametrize(("every", "count"), [(Every(a), 11), (Every(a, 0.35), 7), (Every(a, 0, 3 * a), 4)])
def test_repeating_pulses(every, count):
    assert STILL.solve({x: 0}, {a: 0.1}, [0, 1], [Pulse(every, {x: x + 1})])[x][-1] == count


def test_regrowth_is_followed_from_a_tiny_value():
    run = Model({x: x}).solve({x: 1}, {}, [0, 60], [Pulse([1], {x: x * 1e-30})])
    assert run[x][-1] == pytest.approx(np.exp(60) * 1e-30, rel=1e-6, abs=0)


def test_a_second_solve_compiles_nothing(monkeypatch):
    pulses = [Pulse([1], {P: P / 7})]
    ROSS.solve({P: 0.1, y: 0}, {a: 1, b: 2, g: 1, mu: 1}, [0, 2], pulses)
    monkeypatch.delattr(sp, "lambdify")
    assert ROSS.solve({P: 0, y: 0}, {a: 3, b: 2, g: 1, mu: 1}, [0, 5], pulses)[P].tolist() == [0, 0]


def decay(initial=None, values=None, times=(0, 1), pulses=()):
    return DECAY.solve(initial or {x: 1}, values or {k: 1}, times, pulses)


@pytest.mark.parametrize(
    ("mistake", "error", "message"),
    [
        (lambda: DECAY.solve({x: 1}, {}, [0, 1]), ValueError, "no entry for k"),
        (lambda: DECAY.solve({}, {k: 1}, [0, 1]), ValueError, "no entry for x"),
        (lambda: decay(initial=[1]), TypeError, "`initial` must be a dictionary"),
        (lambda: decay(values={k: 1, a: 2}), ValueError, "unknown symbol, a"),
        (lambda: decay(values={"k": 1}), ValueError, "string 'k'"),
        (lambda: decay(values={sp.Symbol("k"): 1}), ValueError, "Two different symbols are called k"),
        (lambda: decay(values={k: "1"}), TypeError, "value of k"),
        (lambda: decay(values={k: np.array([1, 2])}), TypeError, "value of k"),
        (lambda: decay(values={k: np.nan}), ValueError, "value of k is nan"),
        (lambda: decay(values={k: 1j}), ValueError, "value of k must be a real number"),
        (lambda: decay(initial={x: np.nan}), ValueError, "x in `initial` is nan"),
        (lambda: decay(initial={x: 2 * x}), ValueError, "`initial` depends on x"),
        (lambda: decay(initial={x: 1 / (k - 1)}), ValueError, "initial value of x"),
        (lambda: decay(times=10), TypeError, "list of numbers"),
        (lambda: decay(times=pd.date_range("2020-01-01", periods=3)), TypeError, "`times` has a date"),
        (lambda: decay(times=np.array(["2020", "2021"], "datetime64[D]")), TypeError, "`times` has a date"),
        (lambda: decay(times=pd.to_timedelta([0, 1], "D")), TypeError, "`times` has a duration"),
        (lambda: decay(values={k: pd.Timedelta(days=7)}), TypeError, "value of k has a duration"),
        (lambda: Pulse([pd.Timestamp("2020-03-01")], {x: 0}), TypeError, "time has a date"),
        (lambda: decay(times=[]), ValueError, "empty"),
        (lambda: decay(times=[0, np.nan]), ValueError, "NaN"),
        (lambda: decay(times=[0, 2, 1]), ValueError, "1 follows 2"),
        (lambda: decay(pulses=Pulse([1], {x: 0})), TypeError, "list of pulses"),
        (lambda: decay(pulses=[Pulse([1], {y: 0})]), ValueError, "unknown symbol, y"),
        (lambda: decay(pulses=[Pulse([1], {x: a * x})]), ValueError, "no entry for a"),
        (lambda: decay(pulses=[Pulse([x], {x: 0})]), ValueError, "not on x"),
        (lambda: decay(pulses=[Pulse([1], {x: sp.log(x - 2)})]), ValueError, "x after a pulse"),
        (lambda: decay(pulses=[Pulse(Every(0), {x: 0})]), ValueError, "must be positive"),
        (lambda: decay(pulses=[Pulse(Every(1e-9), {x: 0})]), ValueError, "at most 20,000"),
        (lambda: Pulse(1, {x: 0}), TypeError, "list of times"),
        (lambda: Pulse([np.nan], {x: 0}), ValueError, "time is nan"),
        (lambda: decay()["x"], TypeError, "without quotes"),
        (lambda: decay()[y], ValueError, "unknown symbol, y"),
        (lambda: decay()[1 / (x - 1)], ValueError, "no finite value at t = 0"),
        (lambda: Model({x: x**2}).solve({x: 1}, {}, [0, 2]), ValueError, "x blew up"),
        (lambda: Model({x: 1000 * x}).solve({x: 1}, {}, [0, 1, 2]), ValueError, "x blew up"),
        (lambda: Model({x: -1 / x}).solve({x: 1}, {}, [0, 2]), ValueError, "solver failed"),
        (lambda: Model({x: sp.sqrt(x) - 2}).solve({x: 1}, {}, [0, 9]), ValueError, "solver failed"),
        (lambda: Model({x: (1 - t) ** k}).solve({x: 1}, {k: 0.5}, [0, 9]), ValueError, "solver failed"),
        (lambda: Model({x: sp.Function("f")(t)}).solve({x: 1}, {}, [0, 1]), ValueError, r"f\(t\)"),
    ],
)
def test_a_mistake_is_named(mistake, error, message):
    with pytest.raises(error, match=message):
        mistake()


@pytest.mark.parametrize("speed", [3, 300, 3e6], ids=["gentle", "brisk", "stiff"])
def test_many_close_pulses_follow_the_matrix_exponential(speed):
    matrix, week = np.array([[-0.2, 3], [speed / 4, -speed]]), 1 / 52
    model = Model(dict(zip((P, y), matrix @ [P, y], strict=True)))
    run = model.solve({P: 1, y: 1}, {}, [0, 1.5 * week, 5], [Pulse(Every(week), {y: 0.9 * y})])
    kick = np.diag([1, 0.9])
    cycle = kick @ expm(matrix * week)
    between, last = expm(matrix * week / 2) @ cycle, np.linalg.matrix_power(cycle, 260)
    assert run[y][1:] == pytest.approx([(each @ kick @ [1, 1])[1] for each in (between, last)], rel=1e-7)


@pytest.mark.parametrize(
    "rate", [-1 - sp.log(x) ** 2, 5 * x**2, (-k) ** x], ids=["log", "blow-up", "complex"]
)
def test_a_rate_that_fails_between_close_pulses_is_refused(rate):
    with pytest.raises(ValueError, match="solver failed"):
        Model({x: rate - k * x}).solve({x: 0.5}, {k: 1}, [0, 5], [Pulse(Every(0.1), {x: x})])


def test_an_interruption_between_pulses_is_not_lost():
    def interrupted(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Sprinter(interrupted, []).cross([1.0], np.array([0, 1]))


def test_a_constant_part_of_a_rate_is_worked_out_only_where_it_applies():
    share = (1 - sp.exp(-k)) / k
    guarded = Model({x: sp.Piecewise((-share * x, (k > 0.5) & (x > 0)), (-x, True))})
    assert guarded.solve({x: 1}, {k: 0}, [0, 1])[x][1] == pytest.approx(np.exp(-1))
    bare = Model({x: -x * (1 - share)})
    assert bare.solve({x: 1}, {k: 1}, [0, 1])[x][1] == pytest.approx(np.exp(-np.exp(-1)))
    with pytest.raises(ValueError, match="division by zero"):
        bare.solve({x: 1}, {k: 0}, [0, 1])
