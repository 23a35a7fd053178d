"""A model's equations, checked and displayed."""

from types import MappingProxyType

import sympy as sp

from ..symbols import Symbolic, as_expressions, check_keys, ordered, symbols_in, t
from ..typesetting import Equations
from .pulses import switches


class System:
    """The `rates` of some `states`, and the `parameters` in them."""

    def __init__(self, rates: Symbolic) -> None:
        check_keys(rates, "rates", None)
        if not rates or t in rates:
            raise ValueError("A model needs at least one state, and t is kept for time: try Model({x: -x}).")
        self.rates = MappingProxyType(as_expressions(rates, "rates"))
        self.states = tuple(rates)
        symbols = ordered(symbols_in(self.rates.values()) | set(rates))
        self.parameters = tuple(symbol for symbol in symbols if symbol not in (t, *self.states))
        self.depends_on_time = t in symbols
        self.switches = switches(self.rates.values(), self.states)

    def __repr__(self) -> str:
        return "\n".join(f"d{state}/dt = {rate}" for state, rate in self.rates.items())

    def _repr_latex_(self) -> str:
        return Equations({rf"\frac{{d{sp.latex(x)}}}{{dt}}": r for x, r in self.rates.items()})._repr_latex_()
