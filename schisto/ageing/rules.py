"""Turn the SymPy rules of a daily model with age classes into NumPy functions. Nothing is run here."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

import sympy as sp

from ..symbols import Symbolic, as_expressions, check_keys, compiled, expression, ordered, symbols_in

#: The day of the year, from 0 to 364, and the whole years since the run began. Any rule may use them.
day, year = sp.symbols("day year", integer=True, nonnegative=True)

#: The present value of every symbol that a rule might ask for.
Known = dict[sp.Symbol, Any]
#: A compiled rule. It looks up the symbols that it needs.
Formula = Callable[[Known], Any]


class Total(NamedTuple):
    """The sum of `value` over the age classes."""

    value: Any


class Delay(NamedTuple):
    """What `value` was `days` ago, for the same people: zero before they were born or the run began."""

    value: Any
    days: Any


class Linear(NamedTuple):
    """A rule of the form: tomorrow = factor * today + gain."""

    factor: Formula
    gain: Formula


@dataclass(frozen=True)
class DailyRule:
    """How one state changes from today to tomorrow."""

    tomorrow: Formula
    inputs: tuple[sp.Symbol, ...]  # What the rule reads, besides the state itself.
    linear: Linear | None  # The same rule taken apart, if it has that form.


class Rules:
    """A model's rules, checked and compiled. The arguments are those of `Simulator`.

    Attributes
    ----------
    states, parameters : tuple
        The symbols that need a starting value, and those that need a value in each case.
    daily, totals, birthday, yearly : dict
        The compiled rules. A total comes after any other total that it uses.
    delayed, lags : dict
        For each delay, the value to be stored, and the number of days for which to store it.
    constants : dict
        The parts of rules that hold still all year, each under a symbol of its own.
    order : list
        The daily states, and the totals that change with them, each after those that it uses.
    aged : set
        The states and delays that have a value for each age class.
    """

    def __init__(self, daily: Symbolic, birthday: Symbolic, where: Symbolic, yearly: Symbolic) -> None:
        _check_dictionaries(daily, birthday, where, yearly)
        totals = {x: meaning for x, meaning in where.items() if isinstance(meaning, Total)}
        delays = {x: meaning for x, meaning in where.items() if isinstance(meaning, Delay)}
        formulas = {x: meaning for x, meaning in where.items() if not isinstance(meaning, Total | Delay)}
        moving = {day, *daily, *totals, *delays}
        compiler = _Compiler(as_expressions(formulas, "where"), moving)

        tomorrows = {x: compiler.in_full(rule) for x, rule in daily.items()}
        summands = {x: compiler.in_full(total.value) for x, total in totals.items()}
        stored = {x: compiler.in_full(delay.value) for x, delay in delays.items()}
        order = _in_order(tomorrows | summands, may_use_itself=daily)

        self.order = [x for x in order if x in daily or summands[x].has(*moving)]
        self.daily = {x: compiler.daily_rule(x, rule) for x, rule in tomorrows.items()}
        self.totals = {x: compiler.for_every_day(summands[x]) for x in order if x in totals}
        self.delayed = {x: compiler.for_every_day(value) for x, value in stored.items()}
        self.lags = {x: compiler.as_written(delay.days) for x, delay in delays.items()}
        self.birthday = {x: tuple(map(compiler.as_written, pair)) for x, pair in birthday.items()}
        self.yearly = {x: compiler.as_written(rule) for x, rule in yearly.items()}

        # These two come last, because the compiler collects them from all of the rules above.
        self.constants = {name: _formula(part) for part, name in compiler.constants.items()}
        self.parameters = tuple(x for x in ordered(compiler.seen) if x not in {year, *birthday, *moving})

        self.states = ordered({*daily, *birthday})
        self.aged = {*birthday, *_delays_in_people(stored, tomorrows, birthday)}


class _Compiler:
    """Compile one rule after another, noting the symbols and the constant parts met on the way."""

    def __init__(self, formulas: dict[sp.Symbol, sp.Expr], moving: set[sp.Symbol]) -> None:
        # Outermost first, so that the placeholders which a formula brings in are replaced after it.
        self.substitutions = [{x: formulas[x]} for x in reversed(_in_order(formulas))]
        self.moving = moving
        self.seen: set[sp.Symbol] = set()
        self.constants: dict[sp.Expr, sp.Symbol] = {}

    def in_full(self, rule: Any) -> sp.Expr:
        """Replace each placeholder by its formula. Totals and delays keep their symbols."""
        rule = expression(rule, "A rule")
        for substitution in self.substitutions:
            rule = rule.xreplace(substitution)
        self.seen |= rule.free_symbols
        return rule

    def as_written(self, rule: Any) -> Formula:
        """Compile a rule that is used too seldom for its speed to matter."""
        return _formula(self.in_full(rule))

    def for_every_day(self, rule: sp.Expr) -> Formula:
        """Compile a rule, already in full, so that its constant parts are worked out only once a year."""
        return _formula(self._name_constants(rule))

    def daily_rule(self, state: sp.Symbol, rule: sp.Expr) -> DailyRule:
        """Compile a state's rule, already in full, and take it apart if it is linear in that state."""
        linear = None
        if rule.is_polynomial(state) and not rule.diff(state).has(state):
            factor = self.for_every_day(rule.diff(state))
            gain = self.for_every_day(rule.subs(state, 0))
            linear = Linear(factor, gain)
        short = self._name_constants(rule)
        return DailyRule(_formula(short), ordered(short.free_symbols - {state}), linear)

    def _name_constants(self, part: Any) -> Any:
        """Put a new symbol in place of each part that holds still all year."""
        if part.is_Atom:
            return part
        if isinstance(part, sp.Expr) and not part.has(*self.moving):
            return self.constants.setdefault(part, sp.Symbol(f"fixed{len(self.constants)}_"))
        pieces = part.args
        if part.is_Add or part.is_Mul:
            # SymPy holds a*b*W as three factors. Gather a*b, so that it becomes one constant.
            still, rest = part.as_independent(*self.moving, as_Add=part.is_Add)
            pieces = (still, *part.func.make_args(rest))
        return part.func(*map(self._name_constants, pieces))


def _check_dictionaries(daily: Symbolic, birthday: Symbolic, where: Symbolic, yearly: Symbolic) -> None:
    check_keys(daily, "daily", None)
    check_keys(birthday, "birthday", None)
    states = ordered({*daily, *birthday})
    check_keys(where, "where", set(where) - set(states))
    check_keys(yearly, "yearly", states)
    if not birthday or not all(isinstance(pair, tuple) and len(pair) == 2 for pair in birthday.values()):
        raise ValueError("`birthday` needs a pair for each state with ages, such as {W: (W, 0)}.")


def _delays_in_people(stored: Symbolic, tomorrows: Symbolic, birthday: Symbolic) -> set[sp.Symbol]:
    """Find the delays that are fed by a state with ages, or that feed one. A baby must not inherit them."""
    felt_by_people = symbols_in(rule for x, rule in tomorrows.items() if x in birthday)
    return {x for x, value in stored.items() if x in felt_by_people or value.has(*birthday)}


def _in_order(rules: Symbolic, may_use_itself: Collection[sp.Symbol] = ()) -> list[sp.Symbol]:
    """Put each symbol after those that its rule uses."""
    uses = {}
    for x, rule in rules.items():
        needs = rule.free_symbols - {x} if x in may_use_itself else rule.free_symbols
        uses[x] = ordered(needs)
    try:
        return [x for x in TopologicalSorter(uses).static_order() if x in rules]
    except CycleError as error:
        raise ValueError(f"The rules go round in a loop, {error.args[1]}. Put a Delay in it.") from None


def _formula(rule: sp.Expr) -> Formula:
    needs = ordered(rule.free_symbols)
    function = compiled(needs, rule, True)
    return lambda known: function(*map(known.__getitem__, needs))
