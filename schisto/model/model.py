"""A system of differential equations, and the questions that the book asks of one."""

from collections.abc import Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
import sympy as sp

from ..symbols import Symbolic, as_expressions, as_numbers, check_keys, names, ordered, symbols_in, t
from . import algebra
from .pulses import Pulse
from .solving import Solution, solve
from .system import System


@dataclass(frozen=True, eq=False)
class Stability:
    """The Jacobian's `eigenvalues`, largest real part first, and their `verdict`.

    The verdict is "stable", "unstable", or "undecided" when the largest real part is zero.
    """

    eigenvalues: np.ndarray
    verdict: str

    def __repr__(self) -> str:
        listed = ", ".join(f"{value if value.imag else value.real:.4g}" for value in self.eigenvalues)
        return f"{self.verdict} (eigenvalues {listed})"


class Model(System):
    """A compartmental model: one differential equation for each state.

    Parameters
    ----------
    rates : dict
        Each state's symbol, and its rate of change. `schisto.t` is time; any other symbol is a parameter.

    Examples
    --------
    >>> P, y, a, b, g, mu = sp.symbols("P y a b g mu", positive=True)
    >>> ross = Model({P: a*y*(1 - P) - g*P, y: b*P*(1 - y) - mu*y})
    >>> ross.equilibria()[0]
    {P: 0, y: 0}
    >>> ross.r0({P: a*y*(1 - P), y: 0}, at={P: 0, y: 0})
    a*b/(g*mu)
    >>> ross.stability({P: 0, y: 0}, {a: 2, b: 2, g: 1, mu: 1})
    unstable (eigenvalues 1, -3)
    """

    def jacobian(self, at: Symbolic | None = None) -> sp.Matrix:
        """Return the matrix of d(rate)/d(state), in general or at the equilibrium `at`."""
        matrix = sp.Matrix(list(self.rates.values())).jacobian(self.states)
        return matrix if at is None else _substitute(matrix, self._equilibrium(at))

    def equilibria(self) -> list[dict[sp.Symbol, sp.Expr]]:
        """Return every real equilibrium as {state: expression}, those with the most zeros first.

        Negative ones are included. A state that may take any value stands for itself, as `S: S`.
        """
        if self.depends_on_time:
            raise ValueError("The rates change with t. To find equilibria, replace them by their averages.")
        try:
            return algebra.zeros(list(self.rates.values()), self.states)
        except NotImplementedError:
            raise ValueError(
                f"No formula was found for all the equilibria of {names(self.states)}. "
                "Put numbers in place of the parameters, or use `solve` to see where the model settles."
            ) from None

    def next_generation(self, new: Symbolic, at: Symbolic) -> sp.Matrix:
        """Return the next-generation matrix F V^-1, with rows and columns in the order of `new`.

        Parameters
        ----------
        new : dict
            Every infected state, and the terms of its rate that count as new infections (0 if none).
        at : dict
            The equilibrium at which nobody is infected.
        """
        check_keys(new, "new", self.states)
        terms, point = as_expressions(new, "new"), self._equilibrium(at)
        check_keys(dict.fromkeys(symbols_in(terms.values())), "new", (t, *self.states, *self.parameters))
        if infected := [state for state in terms if not point[state].is_zero]:
            raise ValueError(f"R0 is defined where nobody is infected. Set {names(infected)} to 0 in `at`.")
        if all(term.is_zero for term in terms.values()):
            raise ValueError("`new` counts nothing as a new infection. Give one state its infection term.")
        gains = sp.Matrix(list(terms.values()))
        losses = gains - sp.Matrix([self.rates[state] for state in terms])
        others = (x for x in self.states if x not in terms)
        if missing := [x for x in others if any(_substitute((gains - losses).diff(x), point))]:
            raise ValueError(
                f"Infection depends on {names(missing)}, which must count as infected. "
                "Add it to `new`, with 0 if none of its terms is a new infection."
            )
        F, V = (_substitute(part.jacobian(list(terms)), point) for part in (gains, losses))
        if F.has(t) or V.has(t):
            raise ValueError("This R0 needs rates that do not change with t. Replace them by their averages.")
        if sp.simplify(V.det()).is_zero:
            raise ValueError(f"Some infection in {names(terms)} never ends. Add a recovery or death rate.")
        matrix = (F * V.inv()).applyfunc(sp.factor)
        if any(sp.posify(entry)[0].is_negative for entry in (*F, *matrix)):
            raise ValueError(
                f"`new` gives a negative number of infections. Check its terms for {names(terms)}."
            )
        return matrix

    def r0(self, new: Symbolic, at: Symbolic) -> sp.Expr:
        """Return the dominant eigenvalue of `next_generation(new, at)`, taking parameters to be positive.

        Counting only people's infections as new gives the full-cycle R0; counting snails' too, its root.
        """
        matrix = self.next_generation(new, at)
        try:
            return algebra.dominant_eigenvalue(matrix)
        except NotImplementedError:
            raise ValueError(
                f"R0 has no usable formula in {names(matrix.free_symbols)}. Put numbers in their place, "
                "or take the eigenvalues of `next_generation` numerically."
            ) from None

    def stability(self, at: Symbolic, values: Symbolic) -> Stability:
        """Judge the equilibrium `at` from the Jacobian's eigenvalues, for the parameter `values`."""
        if self.depends_on_time:
            raise ValueError("Eigenvalues cannot judge rates that change with t. Use `solve` instead.")
        check_keys(at, "at", self.states, self.states)
        needed = set(self.parameters) | symbols_in(as_expressions(at, "at").values())
        check_keys(values, "values", needed, needed)
        numbers = {key: sp.Float(value) for key, value in as_numbers(values).items()}
        point = self._equilibrium(at, numbers)
        jacobian = np.array(_substitute(self.jacobian(), numbers | point).evalf(), dtype=float)
        eigenvalues = np.sort(np.linalg.eigvals(jacobian))[::-1]
        growth, rounding = eigenvalues[0].real, 1e-12 * np.abs(jacobian).max()
        verdict = "undecided" if abs(growth) <= rounding else "stable" if growth < 0 else "unstable"
        return Stability(eigenvalues, verdict)

    def solve(
        self, initial: Symbolic, values: Symbolic, times: Any, pulses: Sequence[Pulse] = ()
    ) -> Solution:
        """Solve the equations numerically, stiff or not, to a relative accuracy of about 1e-8.

        Parameters
        ----------
        initial : dict
            Every state at `times[0]`: a number, or an expression in the parameters.
        values : dict
            A number for every parameter of the model, of `initial` and of the pulses.
        times : array
            Increasing times at which to report the states.
        pulses : list of Pulse
            Sudden changes. Those that fall at one time act in the order listed.
        """
        return solve(self, initial, values, times, pulses)

    def _equilibrium(self, at: Symbolic, numbers: Symbolic = MappingProxyType({})) -> dict:
        """Return `at` as expressions, after checking that every rate vanishes there."""
        check_keys(at, "at", self.states, self.states)
        point = {state: value.xreplace(numbers) for state, value in as_expressions(at, "at").items()}
        ordered(symbols_in(point.values()) | {*self.states, *self.parameters})
        for state, value in point.items():
            if value.is_number and not value.evalf().is_real:
                raise ValueError(
                    f"`at` gives {state} = {value}: that equilibrium does not exist for these values."
                )
        for state, rate in self.rates.items():
            terms = [term.xreplace({**numbers, **point}) for term in sp.Add.make_args(rate.expand())]
            left = sp.Add(*terms)
            # Decimals cannot cancel exactly, so what is left is compared with the size of the terms.
            if all(term.is_number and term.is_finite for term in terms):
                balanced = bool(abs(left.evalf()) <= 1e-6 * sum(abs(term.evalf()) for term in terms))
            else:
                balanced = sp.simplify(sp.nsimplify(left, rational=True)) == 0
            if not balanced:
                raise ValueError(
                    f"`at` is not an equilibrium: there the rate of {state} is {sp.simplify(left)}, not 0. "
                    "Take a point from `equilibria()`, unrounded."
                )
        return point


def _substitute(matrix: sp.Matrix, point: Symbolic) -> sp.Matrix:
    result = matrix.xreplace(point).applyfunc(sp.factor)
    if result.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise ValueError(f"The rates have no finite slope at {dict(point)}. Look for a division by zero.")
    return result
