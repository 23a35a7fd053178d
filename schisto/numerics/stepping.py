"""Carrying a state through time, with an error that is small beside each state however small that gets."""

import warnings
from collections.abc import Callable, Iterator

import numpy as np
from scipy.integrate import ODEintWarning, ode, odeint

#: From the states, and the time as so long since a start, to the rates.
Rates = Callable[[np.ndarray, float, float], list[float]]

TOLERANCE = 1e-10
#: The solver stops to take stock after so many steps, and gives up after so many stops.
STEPS, STOPS = 1000, 2000
#: A sprint has at most so many times to report, and so many steps to each.
SPRINT = 12


def advance(rates: Rates, state: list[float], grid: np.ndarray, longest: float) -> Iterator[np.ndarray]:
    """Yield tables of time and the states: at each time in `grid` but the first, and at some between.

    Raises ArithmeticError if the solver can go no further.
    """
    now, end = grid[0], grid[-1]
    span = end - now
    reach = least = 1e-12 * max(abs(now), abs(end))
    for _ in range(STOPS):
        is_plain = reach == least and min(map(abs, state)) > 1e-9  # The usual case, after a pulse.
        moment = min(reach, max(1e-6 * span, least))
        floors = np.zeros(len(state)) if is_plain else _floors(rates, now, state, moment, reach)
        # A floor would hide a trough, so it holds only for a short reach, and is then worked out again.
        stop = min(end, now + reach) if floors.any() else end
        times = np.append(grid[(grid > now) & (grid < stop)], stop)
        # The solver's own choice of a first step can be too bold for a stiff model.
        options = {"atol": floors + 1e-245, "hmax": longest, "h0": 1e-3 * least if reach > least else 0}
        yield (table := _attempt(rates, now, state, times, options))
        reached, *state = table[-1]
        if not np.isfinite(table).all():
            break
        if reached == end:
            return
        if reach > span and reached - now < 1e-6 * span:
            break
        # In a very long run, the brisk first years are no sign of being stuck.
        is_slow = reached - now <= max(reach, min(span / STOPS, (now - grid[0]) / 100))
        now, reach = reached, min(10 * reach, 2 * span) if is_slow else least
    raise ArithmeticError


class Sprinter:
    """Crosses the short, smooth stretches between pulses by an explicit method of high order.

    `advance` starts afresh from the lowest order after each pulse, which takes it several times the work. But
    only it can cope with a stiff model or a trough, so after one failure a sprinter leaves the rest to it.
    """

    def __init__(self, function: Callable[..., list[float]], constants: list[float]) -> None:
        self.function, self.constants = function, constants
        self.has_failed = self.was_interrupted = False
        # This method overstates its error so much that, at this tolerance, it is as accurate as `advance`.
        self.solver = ode(self._slopes)
        self.solver.set_integrator("dop853", rtol=100 * TOLERANCE, atol=1e-245, nsteps=SPRINT)

    def _slopes(self, time: float, y: np.ndarray) -> np.ndarray:
        try:
            return np.array(self.function(y.tolist(), time, self.constants, 0), dtype=float)
        except (ArithmeticError, ValueError, TypeError, KeyboardInterrupt) as error:
            self.was_interrupted |= isinstance(error, KeyboardInterrupt)
            return np.full(len(y), np.nan)  # This solver cannot pass an error on, but it gives up at this.

    def cross(self, state: list[float], grid: np.ndarray) -> np.ndarray | None:
        """Return a row for each time in `grid` but the first, or None."""
        if self.has_failed or len(grid) > SPRINT or min(map(abs, state)) < 1e-9:
            return None
        self.solver.set_initial_value(state, grid[0])
        with warnings.catch_warnings(action="ignore"):
            table = np.array([[time, *self.solver.integrate(time).tolist()] for time in grid[1:].tolist()])
        if self.was_interrupted:
            raise KeyboardInterrupt
        self.has_failed = not (self.solver.successful() and abs(table[:, 1:]).min() > 1e-9)
        return None if self.has_failed else table


def _floors(rates: Rates, now: float, state: list[float], moment: float, reach: float) -> np.ndarray:
    """Allow an absolute error in each state that is dwarfed by the flows into it, and none in the rest.

    Such a state starts from nothing, is about to reach it, or is what remains of large terms that cancel.
    """
    y, floors = np.array(state), np.zeros(len(state))
    for _ in state:  # One state that starts from nothing may start the next.
        here, later = np.array(rates(y, 0, now)), np.array(rates(y, moment, now))
        nudged = y + np.diag(1e-8 * np.copysign(y, here))
        terms = abs(np.array([rates(each, 0, now) for each in nudged]) - here) / 1e-8
        flows = abs(here) + abs(later) + terms.sum(axis=0)
        others = np.maximum(flows - 1e3 * terms.diagonal(), abs(here) - terms.diagonal())
        dwarfed = (others * reach > 1e3 * abs(y) + 1e-220) & (floors == 0)
        if not dwarfed.any():
            break
        floors[dwarfed] = TOLERANCE * moment * flows[dwarfed]
        y[dwarfed] += moment * flows[dwarfed]
    return floors


def _attempt(rates: Rates, now: float, state: list[float], times: np.ndarray, options: dict) -> np.ndarray:
    """Return a row for each of the `times` that the solver reaches, and for the place where it stops."""
    # Counted from now, time is fine enough to step across a jump at which the last attempt stuck.
    ahead = times - now
    options = options | {"rtol": TOLERANCE, "mxstep": STEPS, "tcrit": ahead[-1:]}
    with warnings.catch_warnings(action="ignore", category=ODEintWarning):
        rows, report = odeint(rates, state, np.append(0, ahead), (float(now),), full_output=True, **options)
    table = np.column_stack([times, rows[1:]])
    if (short := np.flatnonzero(~(report["tcur"] >= ahead * (1 - 1e-12)))).size:
        table = table[: short[0] + 1]
        table[-1, 0] = now + report["tcur"][short[0]]
    if "Illegal" in report["message"]:
        table[-1] = np.nan
    return table
