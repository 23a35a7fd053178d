"""A model's equations, checked and displayed."""

from collections.abc import Callable
from functools import cached_property
from types import MappingProxyType

import numpy as np
import sympy as sp

from ..numerics.rewriting import costly_constants, guarded, is_root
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
        #: Whether a rate jumps when a state passes some level.
        self.jumps = any(x.has(*self.states) for x in self.column.atoms(sp.Rel, sp.Heaviside, sp.sign))
        self.costly = costly_constants(list(self.column), self.parameters)
        self.roots = sorted((x for x in self.column.atoms(sp.Pow) if is_root(x, self.states)), key=str)

    def guarded(self, renamed: Symbolic) -> list[sp.Expr]:
        """Return the rates in other symbols, in the form that the solvers use."""
        return guarded(self.column.xreplace(renamed), [renamed[x] for x in self.states])

    @cached_property
    def numerical(self) -> Callable[..., list[float]]:
        """The rates as a function of the states, the time, the `constants`, and a trickle: a further inflow
        to each state that is above zero."""
        fixed = (*self.parameters, *self.costly)
        plain, trickle = {x: sp.Dummy() for x in (*self.states, *fixed)}, sp.Dummy()
        states, constants = (tuple(plain[x] for x in group) for group in (self.states, fixed))
        inflows = (sp.Piecewise((trickle, x > 0), (0, True)) for x in states)
        rates = tuple(rate + inflow for rate, inflow in zip(self.guarded(plain), inflows, strict=True))
        return compiled((states, t, constants, trickle), rates)

    def constants(self, numbers: Symbolic) -> list[float]:
        """Return the values of the parameters, and then of the costly parts that depend on them alone."""
        values = [float(numbers.get(symbol, 0)) for symbol in self.parameters]
        try:
            return [*values, *compiled(self.parameters, self.costly)(*values)] if self.costly else values
        except (ArithmeticError, ValueError, TypeError):
            return values + [np.nan] * len(self.costly)

    def rates_for(self, numbers: Symbolic) -> Callable[[np.ndarray], np.ndarray]:
        """Return the rates as a function of the states alone. Where they are undefined, they are NaN."""
        time, constants = float(numbers.get(t, 0)), self.constants(numbers)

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
