"""Check what the reader gives to a daily model, run it, and collect the results."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import sympy as sp

from ..symbols import Symbolic, check_keys
from .rules import Rules
from .steps import YEAR, Arrays, Batch, Snapshot, check_state

BATCH = 12  # Cases run together. A delay of 25 years stores 5.5 MB for each case of 76 classes.


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """`run[x]` is a state by (case, year, age class if any): at the start, then before each birthday.

    `run.daily[x]` is a watched state or total, by (case, day).
    """

    yearly: Arrays
    daily: Arrays
    ending: Snapshot | None  # Kept only if there is one case, since the histories are large.

    def __getitem__(self, state: sp.Symbol) -> np.ndarray:
        check_keys({state: 0}, "run[...]", self.yearly)
        return self.yearly[state]


class Simulator:
    """Follow daily rules exactly, a block of days at a time: within the shortest delay nothing feeds back.

    Parameters
    ----------
    daily : dict
        Each state that changes daily, and its value tomorrow.
    birthday : dict
        Each state with age classes, and a pair: what moves up a class every 365 days, and what is born.
    where : dict
        What other symbols stand for: a formula, a `Total` or a `Delay`. Any symbol left is a parameter.
    yearly : dict
        States' new values at the start of each year, after the birthday: a round of treatment, say.

    Examples
    --------
    >>> W, gain = sp.symbols("W gain")
    >>> Simulator({W: W + gain}, {W: (W, 0)}).run({W: [0, 0, 0]}, [{gain: [1, 2, 3]}], years=2)[W][0, 2]
    array([ 365., 1095., 1825.])
    """

    def __init__(
        self,
        daily: Symbolic,
        birthday: Symbolic,
        where: Symbolic | None = None,
        yearly: Symbolic | None = None,
    ) -> None:
        self._rules = Rules(daily, birthday, where or {}, yearly or {})
        self.states = self._rules.states
        self.parameters = self._rules.parameters

    def run(self, start: Symbolic | Run, cases: Sequence[Symbolic], years: int, watch: Sequence = ()) -> Run:
        """Run every case for `years` years. A state that turns negative raises a ValueError.

        Parameters
        ----------
        start : dict or Run
            A number for each state, or one for each age class. Or a run of one case, to carry on from.
        cases : list of dict
            In each, a number for every parameter, or one for each age class. Spare entries are ignored.
        watch : list
            The totals, and daily states without ages, to record every day.
        """
        self._check_request(cases, years, watch)
        snapshot = self._ending_of(start) if isinstance(start, Run) else self._first_day(start)
        runs = []
        with np.errstate(all="ignore"):  # check_state reports what goes wrong, and names the state.
            for first in range(0, len(cases), BATCH):
                runs.append(self._run_batch(snapshot, cases[first : first + BATCH], years, watch))
        yearly = {x: np.concatenate([run.yearly[x] for run in runs]) for x in self.states}
        daily = {x: np.concatenate([run.daily[x] for run in runs]) for x in watch}
        return Run(yearly, daily, runs[0].ending)

    def _check_request(self, cases: Sequence[Symbolic], years: int, watch: Sequence) -> None:
        whole_years = isinstance(years, int | np.integer) and years >= 1
        if isinstance(cases, Mapping) or not cases or not whole_years:
            raise ValueError("Give a list of cases, such as [values], and a whole number of years from 1 up.")
        watchable = {*self._rules.daily, *self._rules.totals} - self._rules.aged
        check_keys(dict.fromkeys(watch), "watch", watchable)
        for case in cases:
            check_keys(case, "cases", None, self.parameters)

    def _first_day(self, start: Symbolic) -> Snapshot:
        check_keys(start, "start", self.states, self.states)
        ages = max(np.size(start[x]) for x in self._rules.birthday)
        states = {}
        for x in start:
            states[x] = _as_array(x, [start], ages if x in self._rules.aged else 1)
            check_state(x, states[x])
        return Snapshot(years_gone=0, states=states, histories={})

    def _ending_of(self, run: Run) -> Snapshot:
        ending = run.ending
        if ending is None or {*ending.states, *ending.histories} != {*self.states, *self._rules.lags}:
            raise ValueError("To carry on from a run, it must have one case, and the same states and delays.")
        return ending

    def _run_batch(self, start: Snapshot, cases: Sequence[Symbolic], years: int, watch: Sequence) -> Run:
        ages = max(value.shape[2] for value in start.states.values())
        parameters = {x: _without_needless_ages(_as_array(x, cases, ages)) for x in self.parameters}
        batch = Batch(self._rules, start, parameters, len(cases), ages)

        records = {x: [batch.by_age(x)] for x in self.states}
        diaries = {x: np.empty((len(cases), years, YEAR)) for x in watch}
        for number in range(years):
            batch.live_a_year({x: diary[:, number] for x, diary in diaries.items()})
            for x, record in records.items():
                record.append(batch.by_age(x))

        yearly = {x: np.stack(record, axis=1) for x, record in records.items()}
        daily = {x: diary.reshape(len(cases), -1) for x, diary in diaries.items()}
        return Run(yearly, daily, batch.snapshot() if len(cases) == 1 else None)


def _as_array(symbol: sp.Symbol, cases: Sequence[Symbolic], ages: int) -> np.ndarray:
    """Gather a symbol's values into an array with the axes (case, day, age class)."""
    with suppress(TypeError, ValueError):
        rows = np.array([np.broadcast_to(np.asarray(case[symbol], float), ages) for case in cases])
        if np.isfinite(rows).all():
            return rows[:, None]
    or_by_age = f", or one for each of {ages} ages" if ages > 1 else ""
    raise ValueError(f"Give {symbol} one finite number{or_by_age}.")


def _without_needless_ages(values: np.ndarray) -> np.ndarray:
    """Keep one column if all are alike, so that the snails' parameters do not give the snails ages."""
    first = values[..., :1]
    return first if (values == first).all() else values
