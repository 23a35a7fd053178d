"""Carry a daily model with age classes through time, for several cases at once.

Python is slow at loops and NumPy is quick at arrays, so we take the days in *blocks*. Every loop in the
rules passes through a delay. In a block no longer than the shortest delay, then, nothing feeds back, and
each state can be followed through the whole block before we turn to the next. The sums are the same as in
a loop over days, done in another order.

Arrays have the axes (case, day, cohort). An axis has length 1 where the value does not vary along it.
A cohort, the people born in one year, keeps its column for life, and the newborn take over the column of
the oldest. A birthday therefore moves no history; the parameters, which go by age, are moved instead.
"""

from dataclasses import dataclass

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from .rules import DailyRule, Known, Linear, Rules, day, year

Arrays = dict[sp.Symbol, np.ndarray]

YEAR = 365
LONGEST_BLOCK = 73  # A fifth of a year. The work in a block grows as the square of its length.
CALENDAR = np.arange(YEAR).reshape(1, YEAR, 1)
LOWER_TRIANGLE = np.tri(LONGEST_BLOCK + 1)


@dataclass(frozen=True, eq=False)
class Snapshot:
    """All that is needed to carry on with one case."""

    years_gone: int
    states: Arrays
    histories: Arrays  # Empty before the first day.


class History:
    """The recent values of one delay, in a ring: each new day overwrites the oldest.

    The ring holds whole years, and no block crosses the end of a year, so no block wraps round the ring.
    """

    def __init__(self, lags: np.ndarray, ring: np.ndarray) -> None:
        self.lags = lags  # By case, as a column.
        self.ring = np.ascontiguousarray(ring)
        self._cases, self._length, cohorts = ring.shape
        # A view with one row for each case and day lets one call fetch every case, whatever its lag.
        self._rows = self.ring.reshape(-1, cohorts)
        self.open_year(0)

    def open_year(self, years_gone: int) -> None:
        """Work out where this year's days will be written, and where each will find its delayed value."""
        self._new_year = YEAR * years_gone % self._length
        days_wanted = (self._new_year + np.arange(YEAR) - self.lags) % self._length
        self._rows_wanted = self._length * np.arange(self._cases)[:, None] + days_wanted

    def read(self, days: slice) -> np.ndarray:
        """Return the delayed values that fall due on these days of the year."""
        return self._rows.take(self._rows_wanted[:, days], axis=0)

    def write(self, days: slice, values: np.ndarray) -> None:
        """Store the values of these days of the year."""
        self.ring[:, self._new_year + days.start : self._new_year + days.stop] = values

    def forget(self, cohort: int) -> None:
        """Clear a column for the newborn."""
        self.ring[..., cohort] = 0


class Stepper:
    """Follow one state through a block of days, reusing earlier work where the inputs are the same."""

    def __init__(self, state: sp.Symbol, rule: DailyRule) -> None:
        self.state = state
        self.rule = rule
        # Each result is kept beside the bytes of the inputs that produced it.
        self._carry_by_length: dict[int, tuple[bytes, np.ndarray | None]] = {}
        self._path_by_first_day: dict[int, tuple[bytes, np.ndarray]] = {}

    def path(self, now: np.ndarray, known: Known) -> np.ndarray:
        """Return the state on each day of the block, and on the day after."""
        if self.rule.linear:
            path = self._at_a_stroke(self.rule.linear, now, known)
            if path is not None:
                return path
        return self._day_by_day(now, known)

    def _at_a_stroke(self, rule: Linear, now: np.ndarray, known: Known) -> np.ndarray | None:
        """Add up what is left, on each day, of the starting value and of each earlier day's gain."""
        length = known[day].size
        carry = self._carry(np.asarray(rule.factor(known)), length)
        if carry is None:
            return None
        gain = np.asarray(rule.gain(known))
        cohorts = max(now.shape[2:] + gain.shape[2:])
        arrivals = np.empty((len(now), length + 1, cohorts))
        arrivals[:, :1] = now
        arrivals[:, 1:] = gain
        return carry @ arrivals

    def _carry(self, factor: np.ndarray, length: int) -> np.ndarray | None:
        """Most factors are the same in every block, and so their matrix is built only once."""
        fingerprint = factor.tobytes()
        last = self._carry_by_length.get(length)
        if last is None or last[0] != fingerprint:
            last = fingerprint, _carry_matrix(factor, length)
            self._carry_by_length[length] = last
        return last[1]

    def _day_by_day(self, now: np.ndarray, known: Known) -> np.ndarray:
        """Loop over the days, unless the block repeats last year's, as it does for snails at capacity."""
        inputs = {x: np.atleast_3d(known[x]) for x in self.rule.inputs}
        fingerprint = b"".join(value.tobytes() for value in (now, *inputs.values()))
        first_day = known[day].item(0)
        last = self._path_by_first_day.get(first_day)
        if last is None or last[0] != fingerprint:
            last = fingerprint, self._loop(now, inputs, known[day].size)
            self._path_by_first_day[first_day] = last
        return last[1]

    def _loop(self, now: np.ndarray, inputs: Arrays, length: int) -> np.ndarray:
        path = [now]
        for k in range(length):
            today = {x: value[:, k : k + 1] if value.shape[1] > 1 else value for x, value in inputs.items()}
            today[self.state] = path[-1]
            path.append(self.rule.tomorrow(today))
        return np.hstack(np.broadcast_arrays(*path))


def _carry_matrix(factor: np.ndarray, length: int) -> np.ndarray | None:
    """Entry (case, i, k) is the share of what arrived on day k that is left on day i.

    That is a product of daily factors, which we get by dividing one running product by another.
    Return None where this will not do: if the factor differs by age, or the product comes near zero.
    """
    factor = np.atleast_3d(factor)
    if factor.shape[2] > 1:
        return None
    left = np.ones((len(factor), length + 1, 1))
    left[:, 1:] = factor
    left = left.cumprod(axis=1)
    if not left.min() > 1e-100:
        return None
    return left / left.swapaxes(1, 2) * LOWER_TRIANGLE[: length + 1, : length + 1]


class Batch:
    """Several cases that set out from one snapshot, and move through the years together."""

    def __init__(self, rules: Rules, start: Snapshot, parameters: Arrays, cases: int, ages: int) -> None:
        self.rules = rules
        self.parameters = parameters
        self.cases = cases
        self.ages = ages
        self.years_gone = start.years_gone
        self.states = {x: value.repeat(cases, axis=0) for x, value in start.states.items()}
        self.histories = {x: self._history(x, start.histories.get(x)) for x in rules.lags}
        self._first_year = start.years_gone
        self._birthdays = max(start.years_gone - 1, 0)  # A year's birthday is held as the next year opens.
        self._steppers = {x: Stepper(x, rule) for x, rule in rules.daily.items()}
        self._ones = np.ones((ages, 1))
        shortest_delay = min((history.lags.min() for history in self.histories.values()), default=YEAR)
        length = min(shortest_delay, LONGEST_BLOCK)
        self._blocks = [slice(first, min(first + length, YEAR)) for first in range(0, YEAR, length)]

    def live_a_year(self, diaries: Arrays) -> None:
        """Hold the birthday, make the yearly changes, and live 365 days, filling in each symbol's diary."""
        for history in self.histories.values():
            history.open_year(self.years_gone)
        if self.years_gone:
            self._hold_birthday()
        if self.rules.yearly:
            self._make_yearly_changes()
        known = self._known_at_new_year()
        for days in self._blocks:
            self._live_a_block(days, known)
            for x, diary in diaries.items():
                diary[:, days] = known[x][..., 0]
        for x, value in self.states.items():
            check_state(x, value + 0 * value)  # 0 * inf is NaN, so this catches an overflow too.
        self.years_gone += 1

    def by_age(self, state: sp.Symbol) -> np.ndarray:
        """Return a state by (case, age class), or by case alone if it has no ages."""
        value = self.states[state][:, 0]
        return np.roll(value, self._birthdays, axis=1) if state in self.rules.aged else value[:, 0].copy()

    def snapshot(self) -> Snapshot:
        """Return the present moment, for another batch to start from."""
        return Snapshot(self.years_gone, self.states, {x: each.ring for x, each in self.histories.items()})

    def _history(self, delay: sp.Symbol, past: np.ndarray | None) -> History:
        lags = self.rules.lags[delay](self.parameters) + np.zeros((self.cases, 1, 1))
        lags = np.round(lags[:, 0], 6)  # So that 365 * (35 / 365) counts as a whole number.
        longest = np.inf if past is None else past.shape[1]
        allowed = (lags >= 1) & (lags <= longest) & (lags % 1 == 0)
        if lags.shape[1] > 1 or not allowed.all():
            raise ValueError(f"Delay {delay} by one whole number of days, from 1 to what a past run kept.")
        if past is not None:
            return History(lags.astype(int), past.repeat(self.cases, axis=0))
        length = YEAR * int(np.ceil(lags.max() / YEAR))
        cohorts = self.ages if delay in self.rules.aged else 1
        return History(lags.astype(int), np.zeros((self.cases, length, cohorts)))

    def _known_at_new_year(self) -> Known:
        """Gather the value of every symbol, with each cohort given the parameters of its present age."""
        known: Known = {day: 0, year: self.years_gone - self._first_year}
        for x, value in self.parameters.items():
            known[x] = np.roll(value, -self._birthdays, axis=2) if value.shape[2] > 1 else value
        known |= self.states
        for x, constant in self.rules.constants.items():
            known[x] = constant(known)
        for x, history in self.histories.items():
            known[x] = history.read(slice(0, 1))
        for x in self.rules.totals:
            known[x] = self._total(x, known)
        return known

    def _total(self, total: sp.Symbol, known: Known) -> np.ndarray:
        terms = np.atleast_3d(self.rules.totals[total](known))
        if terms.shape[2] == self.ages:
            return terms @ self._ones  # Quicker than terms.sum(), for arrays as small as these.
        return terms * float(self.ages)  # The term is the same at every age.

    def _hold_birthday(self) -> None:
        known = self._known_at_new_year()
        self._birthdays += 1
        newborn = -self._birthdays % self.ages
        is_newborn = np.arange(self.ages) == newborn
        for x, (moves_up, is_born) in self.rules.birthday.items():
            self._replace(x, np.where(is_newborn, is_born(known), moves_up(known)))
        for x, history in self.histories.items():
            if x in self.rules.aged:
                history.forget(newborn)

    def _make_yearly_changes(self) -> None:
        known = self._known_at_new_year()
        for x, change in self.rules.yearly.items():
            self._replace(x, change(known))

    def _replace(self, state: sp.Symbol, value: ArrayLike) -> None:
        old = self.states[state]
        new = np.zeros_like(old) + np.asarray(value)  # A rule may give one number for all cases and ages.
        check_state(state, new, old)
        self.states[state] = new

    def _live_a_block(self, days: slice, known: Known) -> None:
        """Move the states to the end of the block, and leave their values on each of its days in `known`."""
        known[day] = CALENDAR[:, days]
        for x, history in self.histories.items():
            known[x] = history.read(days)
        for x in self.rules.order:
            if x in self._steppers:
                now = self.states[x]
                path = self._steppers[x].path(now, known)
                check_state(x, path, now)
                known[x] = path[:, :-1]
                self.states[x] = path[:, -1:]
            else:
                known[x] = self._total(x, known)
        for x, history in self.histories.items():
            history.write(days, self.rules.delayed[x](known))


def check_state(state: sp.Symbol, value: np.ndarray, before: np.ndarray | None = None) -> None:
    """Refuse a value that is negative or undefined, or that has ages when the state had none before."""
    if before is not None and value.shape[2] != before.shape[2]:
        raise ValueError(f"{state} has no ages, but its rule gives a number for each. Sum them with Total.")
    if not value.min() >= 0:  # Written so that NaN fails.
        raise ValueError(f"{state} is negative or undefined. Does a rule take away more than there is?")
