"""Numerical solution of a model, restarting at every pulse."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy as sp

from ..numerics.stepping import Rates, Sprinter, advance
from ..symbols import (
    Symbolic,
    as_expressions,
    as_numbers,
    as_times,
    check_keys,
    compiled,
    evaluate,
    expression,
    names,
    ordered,
    symbols_in,
    t,
)
from .pulses import SAME_TIME, Pulse, schedule
from .system import System

#: An inflow to every state that is above zero. It keeps a dying one from being rounded to nothing.
TRICKLE = 1e-230
HELD = (
    "A switch may be holding a state at its threshold, by turning on and off for ever. If so, make it a "
    "steep curve: for P > 0.5, multiply by 1 / (1 + sp.exp(-500 * (P - 0.5)))."
)
TOO_LOW = (
    "{} fell below 1e-200, too low for a computer to follow, and then began to grow again. "
    "So little is extinction: end the run sooner, or add a small inflow, such as 1e-9."
)


@dataclass(frozen=True, eq=False)
class Solution:
    """What `Model.solve` returns.

    `solution.t` holds the requested times, and `solution[expression]` the value at each of any
    expression in the states, the parameters and `t`. At a pulse, it is the value just after.

    Examples
    --------
    >>> from schisto import Model
    >>> P = sp.Symbol("P")
    >>> solution = Model({P: 1}).solve({P: 0}, {}, [0, 1, 2], pulses=[Pulse([1], {P: P/4})])
    >>> solution[100*P].round(6).tolist()
    [0.0, 25.0, 125.0]
    >>> [part.round(6).tolist() for part in solution.path(P)]
    [[0.0, 1.0, 1.0, 2.0], [0.0, 1.0, 0.25, 1.25]]
    """

    t: np.ndarray = field(repr=False)
    states: tuple[sp.Symbol, ...]
    values: dict[sp.Symbol, float]
    #: Time and each state, at the requested times and on both sides of every pulse.
    columns: dict[sp.Symbol, np.ndarray] = field(repr=False)

    def __getitem__(self, wanted: Any) -> np.ndarray:
        return self._compute(wanted, np.searchsorted(self.columns[t], self.t, side="right") - 1)

    def path(self, wanted: Any) -> tuple[np.ndarray, np.ndarray]:
        """Return times and values for `ax.plot`, with both ends of each pulse: the drop is vertical."""
        return self.columns[t].copy(), self._compute(wanted, np.arange(len(self.columns[t])))

    def _compute(self, wanted: Any, rows: np.ndarray) -> np.ndarray:
        wanted = expression(wanted, "What goes in solution[...]")
        if wanted in self.columns:
            return self.columns[wanted][rows]
        known = self.values | {symbol: column[rows] for symbol, column in self.columns.items()}
        check_keys(dict.fromkeys(wanted.free_symbols), "solution[...]", known)
        function = compiled(tuple(known), wanted, True)
        with np.errstate(all="ignore"):
            result = function(*map(np.asarray, known.values())) + np.zeros(len(rows))
        if not np.isfinite(result).all():
            when = self.columns[t][rows][~np.isfinite(result)][0]
            raise ValueError(f"{wanted} has no finite value at t = {when:g}. Look for a division by zero.")
        return result


def solve(
    model: System, initial: Symbolic, values: Symbolic, times: Any, pulses: Sequence[Pulse]
) -> Solution:
    """Do the work of `Model.solve`."""
    check_keys(initial, "initial", model.states, model.states)
    start = as_expressions(initial, "initial")
    needed = parameters_of(model, start, pulses)
    check_keys(values, "values", needed, needed)
    numbers, times = as_numbers(values), as_times(times)
    state = evaluate([start[x] for x in model.states], numbers, f"The initial value of {_label(model)}")
    events = schedule([*pulses, *model.switches], numbers, times)

    table, lost = _run(model, state, numbers, times, events, TRICKLE)
    if lost:
        # If a larger trickle changes the result, it was the trickle that brought the state back.
        other, _ = _run(model, state, numbers, times, events, 1e20 * TRICKLE)
        if not np.allclose(table, other, rtol=1e-4, atol=1e-9 * abs(table).max(axis=0)):
            raise ValueError(TOO_LOW.format(names(lost)))
    table[abs(table) < 1e10 * TRICKLE] = 0
    solution = Solution(times, model.states, numbers, dict(zip((t, *model.states), table.T, strict=True)))
    for root in model.roots:
        if (solution[root.exp] % 1).any():
            _check_root(solution, root)
    return solution


def _check_root(solution: Solution, root: sp.Pow) -> None:
    """Refuse the root of a negative number, unless that is a state which overshot zero in dying out."""
    when, base = solution.path(root.base)
    if (negative := base < -1e-9 * abs(base).max()).any():
        raise ValueError(
            f"The solver failed by t = {when[negative][0]:g}: {root.base} became negative, so {root} is "
            "undefined. Check the signs in the rates."
        )
    if root.base in solution.states:
        solution.columns[root.base][base < 0] = 0


def _run(
    model: System, state: list[float], numbers: dict, times: np.ndarray, events: dict, trickle: float
) -> tuple[np.ndarray, list[sp.Symbol]]:
    """Return rows of time and the states, and the states that came back from near the smallest number."""
    now = times[0]
    pieces = [np.array([[now, *state]])]
    seen = [*pieces]
    is_smooth = not (model.depends_on_time or model.jumps)
    sprinter = Sprinter(model.numerical, model.constants(numbers)) if events and is_smooth else None
    for stop in sorted({*events, times[-1]}):
        if stop > now:
            grid = np.concatenate([[now], times[(times > now) & (times < stop)], [stop]])
            # A solver at rest takes long steps, and could miss a short season altogether.
            longest = min((times[-1] - times[0]) / 2000, (stop - now) / 10) if model.depends_on_time else 0
            if sprinter and (rows := sprinter.cross(state, grid)) is not None:
                seen.append(rows)
            else:
                rows = _integrate(model, _rates(model, numbers, grid, trickle), state, grid, longest, seen)
            pieces.append(rows[np.searchsorted(rows[:, 0], grid[1:])])
            now, state = stop, rows[-1, 1:].tolist()
        for pulse in events.get(stop, ()):
            before = numbers | dict(zip(model.states, state, strict=True)) | {t: float(now)}
            after = [pulse.changes.get(x, x) for x in model.states]
            state = evaluate(after, before, f"The value of {_label(model)} after a pulse")
        if stop in events:
            pieces.append(np.array([[now, *state]]))
    return np.concatenate(pieces), _returned(model, seen)


def _returned(model: System, seen: list[np.ndarray]) -> list[sp.Symbol]:
    sizes = abs(np.concatenate(seen)[:, 1:])
    sunk = np.logical_or.accumulate((sizes > 0) & (sizes < 1e-150))
    return [model.states[i] for i in np.flatnonzero((sunk & (sizes > 1e-100)).any(axis=0))]


def parameters_of(model: System, initial: Symbolic, pulses: Sequence[Pulse]) -> set[sp.Symbol]:
    """Collect the symbols that need a value before the model can be solved."""
    if not isinstance(pulses, Sequence) or not all(isinstance(pulse, Pulse) for pulse in pulses):
        raise TypeError("`pulses` must be a list of pulses, such as [Pulse([1, 2], {P: P/5})].")
    symbols = symbols_in(initial.values())
    if circular := symbols & {t, *model.states}:
        raise ValueError(
            f"`initial` depends on {names(circular)}. Give numbers, or formulas in the parameters."
        )
    for pulse in pulses:
        check_keys(pulse.changes, "changes", model.states)
        symbols |= pulse.symbols
    if not symbols <= {t, *model.states, *model.parameters}:
        ordered([*symbols, *model.states, *model.parameters])
    return (symbols | set(model.parameters)) - {t, *model.states}


def _label(model: System) -> str:
    return " or ".join(state.name for state in model.states)


def _rates(model: System, numbers: dict, grid: np.ndarray, trickle: float) -> Rates:
    function, constants = model.numerical, model.constants(numbers)
    close = SAME_TIME * max(abs(grid[0]), abs(grid[-1]))
    first, last = float(grid[0] + close), float(grid[-1] - close)

    def anywhere(y: np.ndarray, since: float, start: float) -> Any:
        try:  # Python's numbers are the faster kind, but only NumPy's can pass through infinity.
            return function(y.tolist(), start + since, constants, trickle)
        except ArithmeticError:
            return function(y, np.float64(start + since), constants, trickle)

    def between_switches(y: np.ndarray, since: float, start: float) -> Any:
        return anywhere(y, 0, min(max(start + since, first), last))

    return between_switches if model.switches else anywhere


def _integrate(model: System, rates: Rates, state: list, grid: np.ndarray, longest: float, seen: list) -> Any:
    """Return rows of time and the states. They are added to `seen` too, even if the solver then fails."""
    before = len(seen)
    try:
        with np.errstate(all="ignore"):
            seen.extend(advance(rates, state, grid, longest))
        return np.concatenate(seen[before:])
    except (ArithmeticError, ValueError, TypeError):  # A TypeError means that a rate became complex.
        if lost := _returned(model, seen):
            raise ValueError(TOO_LOW.format(names(lost))) from None
        causes = HELD if model.jumps else "If it cycles, shorten the run."
        raise ValueError(
            f"The solver failed between t = {grid[0]:g} and t = {grid[-1]:g}: {_label(model)} blew up, "
            f"or its rate became undefined or kept jumping. {causes} Otherwise check the signs in the rates, "
            "and look for a division by zero or the root or logarithm of a negative number."
        ) from None
