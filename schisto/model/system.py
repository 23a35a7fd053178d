"""A model's equations, checked and displayed."""

from collections.abc import Callable, Sequence
from functools import cached_property
from types import MappingProxyType

import numpy as np
import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from ..symbols import IMAGINARY, Symbolic, as_expressions, check_keys, compiled, ordered, symbols_in, t
from ..typesetting import Equations
from .pulses import switches


class System:
    """The `rates` of some `states`, and the `parameters` in them."""

    def __init__(self, rates: Symbolic) -> None:
        check_keys(rates, "rates", None)
        if not rates or t in rates:
            raise ValueError("A model needs at least one state, and t is kept for time: try Model({x: -x}).")
        self.rates = MappingProxyType(as_expressions(rates, "rates"))
        self.states, self.column = tuple(rates), sp.Matrix(list(self.rates.values()))
        if self.column.has(sp.I):
            raise ValueError(f"A rate holds {IMAGINARY}")
        symbols = ordered(symbols_in(self.rates.values()) | set(rates))
        self.parameters = tuple(symbol for symbol in symbols if symbol not in (t, *self.states))
        self.depends_on_time = t in symbols
        self.switches = switches(self.rates.values(), self.states)
        self.roots = sorted(
            (each for each in self.column.atoms(sp.Pow) if _is_root(each, self.states)), key=str
        )

    def guarded(self, renamed: Symbolic) -> list[sp.Expr]:
        """Return the rates in other symbols, in a form that a computer can follow down to zero and past it."""
        states = [renamed[x] for x in self.states]
        rates = self.column.xreplace(renamed).replace(
            sp.log, lambda x: log1p(x - 1) if x.as_coeff_Add()[0] == 1 else sp.log(x)
        )
        rates = rates.replace(lambda part: part.is_Add, lambda part: _without_cancelling(part, states))
        return list(rates.replace(lambda part: _is_root(part, states), _not_below_zero))

    @cached_property
    def numerical(self) -> Callable[..., list[float]]:
        """The rates as a function of the states, the time, the parameters, and a trickle: a further inflow
        to each state that is above zero."""
        plain, trickle = {x: sp.Dummy() for x in (*self.states, *self.parameters)}, sp.Dummy()
        states, parameters = (tuple(plain[x] for x in group) for group in (self.states, self.parameters))
        inflows = (sp.Piecewise((trickle, x > 0), (0, True)) for x in states)
        rates = tuple(rate + inflow for rate, inflow in zip(self.guarded(plain), inflows, strict=True))
        return compiled((states, t, parameters, trickle), rates)

    def rates_for(self, numbers: Symbolic) -> Callable[[np.ndarray], np.ndarray]:
        """Return the rates as a function of the states alone. Where they are undefined, they are NaN."""
        time, *constants = (float(numbers.get(symbol, 0)) for symbol in (t, *self.parameters))

        def rates(y: np.ndarray) -> np.ndarray:
            try:
                return np.array(self.numerical(y.tolist(), time, constants, 0), dtype=float)
            except (ArithmeticError, ValueError, TypeError):
                return np.full(len(y), np.nan)

        return rates

    def __repr__(self) -> str:
        return "\n".join(f"d{state}/dt = {rate}" for state, rate in self.rates.items())

    def _repr_latex_(self) -> str:
        return Equations({rf"\frac{{d{sp.latex(x)}}}{{dt}}": r for x, r in self.rates.items()})._repr_latex_()


def _is_root(part: sp.Basic, states: Sequence[sp.Symbol]) -> bool:
    return part.is_Pow and not part.exp.is_integer and part.base.has(*states)


def _not_below_zero(root: sp.Pow) -> sp.Expr:
    """A solver may try a state just below zero, where only a whole power of it is defined."""
    is_whole = 1 + sp.floor(root.exp) - sp.ceiling(root.exp)
    return sp.Max(root.base, is_whole * root.base) ** root.exp


def _without_cancelling(total: sp.Add, states: Sequence[sp.Symbol]) -> sp.Expr:
    """Rewrite a sum such as 1 - exp(-x), which rounding turns to nothing once x is below 1e-16."""
    starts, logs = zip(*(_as_growth(term, states) for term in total.args), strict=True)
    if not any(logs) or not any(starts) or sum(starts) != 0:
        return total
    changes = (x * expm1(log) if x else term for x, log, term in zip(starts, logs, total.args, strict=True))
    return sp.Piecewise((sum(changes), abs(total) < 1e-3 * abs(next(filter(None, starts)))), (total, True))


def _as_growth(part: sp.Expr, states: Sequence[sp.Symbol]) -> tuple[sp.Expr, sp.Expr]:
    """Write `part` as start * exp(log), with a `log` that vanishes with the states. Failing that, give zeros."""
    fixed, rest = part.as_independent(*states, as_Add=part.is_Add)
    base, power = part.as_base_exp()
    if not part.has(*states) or (part.is_Add and fixed):
        return fixed, log1p(rest / fixed) if part.is_Add else sp.S.Zero
    if not base.has(*states):
        return sp.S.One, power * sp.log(base)
    if part.is_Mul or part.is_Pow:
        starts, logs = zip(*(_as_growth(each, states) for each in sp.Mul.make_args(base)), strict=True)
        if all(starts):
            return sp.Mul(*starts) ** power, power * sum(logs)
    return sp.S.Zero, sp.S.Zero
