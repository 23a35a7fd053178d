"""Sudden changes to a model's states, such as a round of treatment, and when they fall."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from ..symbols import Symbolic, as_expressions, check_keys, evaluate, expression, symbols_in, t

#: Times closer than this share of their size count as one, so that 3 * 0.1 falls at 0.3.
SAME_TIME = 1e-12
MOST_PULSES = 20_000


@dataclass(frozen=True)
class Every:
    """Regular times for a `Pulse`: `start`, `start + interval`, and so on, up to and including `stop`.

    Each may be a number or an expression in parameters. Without `stop`, they go on for ever.
    """

    interval: Any
    start: Any = 0
    stop: Any = None


class Pulse:
    """An instant change of some states, at each of the given times.

    Parameters
    ----------
    times : list or Every
        When it happens. Times outside the period being solved are passed over.
    changes : dict
        States, and their new values in terms of the states just before.

    Examples
    --------
    >>> P, cured, T = sp.symbols("P cured T")
    >>> three_rounds = Pulse([1, 2, 3], {P: 0.2*P})
    >>> Pulse(Every(T), {P: (1 - cured)*P}).times_until(5, {T: 2})
    [0.0, 2.0, 4.0]
    """

    def __init__(self, times: Any, changes: Symbolic) -> None:
        check_keys(changes, "changes", None)
        self.changes = as_expressions(changes, "changes")
        self.repeats = isinstance(times, Every)
        if self.repeats:
            times = [times.interval, times.start] + ([] if times.stop is None else [times.stop])
        elif isinstance(times, str | Mapping) or not isinstance(times, Iterable):
            raise TypeError(
                f"A pulse takes a list of times first, such as [1, 2] or Every(1); got {times!r}."
            )
        self.times = tuple(expression(time, "A pulse's time") for time in times)
        self.symbols = symbols_in([*self.times, *self.changes.values()])

    def __repr__(self) -> str:
        return f"Pulse({Every(*self.times) if self.repeats else list(self.times)}, {self.changes})"

    def times_until(self, end: float, values: Mapping[sp.Symbol, float]) -> list[float]:
        """List the pulse's times, for the parameter `values`; a repeating pulse is followed to `end`."""
        if unknown := symbols_in(self.times) - set(values):
            raise ValueError(f"A pulse's times may depend on parameters only, not on {unknown.pop()}.")
        times = evaluate(self.times, values, "A pulse's time")
        if not self.repeats:
            return times
        interval, start, *stop = times
        span = min([end, *stop]) - start
        if interval <= 0 or span / interval > MOST_PULSES:
            raise ValueError(
                f"The pulses' interval, {self.times[0]}, is {interval:g}. "
                f"It must be positive, and give at most {MOST_PULSES:,} pulses."
            )
        return [start + i * interval for i in range(int((span / interval + 1e-9) // 1) + 1)]


def schedule(pulses: Sequence[Pulse], values: dict, times: np.ndarray) -> dict[float, list[Pulse]]:
    """Group the pulses by time, moving each onto a requested time or another pulse that it all but equals."""
    close = SAME_TIME * max(abs(times[0]), abs(times[-1]))
    due = sorted((time, i) for i, pulse in enumerate(pulses) for time in pulse.times_until(times[-1], values))
    events: dict[float, list[int]] = {}
    previous = -np.inf
    for time, i in due:
        nearest = times[np.abs(times - time).argmin()]
        if abs(nearest - time) <= close:
            time = nearest
        elif abs(previous - time) <= close:
            time = previous
        previous = time
        if times[0] <= time <= times[-1]:
            events.setdefault(time, []).append(i)
    return {time: [pulses[i] for i in sorted(group)] for time, group in events.items()}


def switches(rates: Iterable[sp.Expr], states: Sequence[sp.Symbol]) -> tuple[Pulse, ...]:
    """Make an empty pulse wherever a rate switches at a set time, so that the solver cannot step over it."""
    times = set()
    for rate in rates:
        for test in rate.rewrite(sp.Heaviside, sp.Piecewise).atoms(sp.Rel):
            gap = test.lhs - test.rhs
            if gap.has(t) and not gap.has(*states) and gap.is_polynomial(t) and sp.degree(gap, t) == 1:
                times.add(-gap.subs(t, 0) / gap.diff(t))
    return (Pulse(sorted(times, key=str), {}),) if times else ()
