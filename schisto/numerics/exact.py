"""Passing between decimals and SymPy's exact numbers, without losing a root or starting an endless sum."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp


def exact(formula: Any, numbers: dict | None = None) -> Any:
    """Put in any `numbers`, and replace each decimal by the simplest fraction that rounds to it."""
    if numbers:
        formula = exact(formula).xreplace(numbers)
    long = (each for each in formula.atoms(sp.exp) if each.is_number and not is_short(each.exp))
    formula = formula.xreplace({each: each.evalf() for each in long})
    exponents = sp.Tuple(*(power.exp for power in formula.atoms(sp.Pow)))
    fractions = {each: _fraction(float(each)) for each in formula.atoms(sp.Float)}
    return formula.xreplace({x: new for x, new in fractions.items() if is_short(new) or not exponents.has(x)})


def _fraction(value: float) -> sp.Rational:
    if abs(value) < 1e-12 and (256 * math.frexp(value)[0]).is_integer():
        return sp.S.Zero  # A few binary digits are all that is left of 0.1 + 0.2 - 0.3.
    fractions = [*(Fraction(value).limit_denominator(10**n) for n in range(8)), Fraction(f"{value:.15g}")]
    return sp.Rational(next((x for x in fractions if math.isclose(x, value, rel_tol=1e-15)), fractions[-1]))


def is_short(exponent: sp.Expr) -> bool:
    """Say whether an exponent is fit for exact work. A long one gives numbers of millions of digits,
    and Python cannot be stopped while it multiplies those."""
    return not exponent.has(sp.Float) and all(max(abs(x.p), x.q) < 1000 for x in exponent.atoms(sp.Rational))


def masks(rates: sp.Matrix, unknowns: list[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
    """If the rates hold a function of an unknown, such as exp, give their longer numbers symbols.

    SymPy would take exp(0.6931*x) for a polynomial of degree 6931, and it loses the roots of 0.9**x - 1/2.
    """
    powers = rates.atoms(sp.Pow)
    if not sp.Tuple(*(power.exp for power in powers), *rates.atoms(sp.Function)).has(*unknowns):
        return {}
    bases = {power.base for power in powers}
    longer = (x for x in rates.atoms(sp.Rational) if max(abs(x.p), x.q) >= 100 or (x in bases and x.q > 1))
    symbols = {size: sp.Dummy(positive=True) for size in sorted(set(map(abs, longer)))}
    return symbols | {-size: -symbol for size, symbol in symbols.items()}


def independent(rates: sp.Matrix) -> list[int]:
    """Number the rates, leaving out any that follows from those before, as when a total stays constant.

    With rounded decimals it would not quite follow: the total would leak away, and equilibria with it.
    """
    if all(each.is_Integer and abs(each) < 100 for each in rates.atoms(sp.Number)):
        return list(range(len(rates)))
    terms = [sp.expand(rate.evalf()).as_coefficients_dict() for rate in rates]
    table = np.array([[each.get(term, 0) for term in set().union(*terms)] for each in terms], dtype=float)
    table /= abs(table).max(axis=0) + 1e-300
    ranks = [np.linalg.matrix_rank(table[: i + 1], tol=1e-13) for i in range(len(rates))]
    return np.flatnonzero(np.diff([0, *ranks])).tolist()


def tidy(value: sp.Expr) -> sp.Expr:
    """Factorise, except with long roots or long exponents, for which that would take minutes."""
    roots = [power for power in value.atoms(sp.Pow) if not power.exp.is_integer]
    is_long = sp.count_ops(roots) > 100 or not all(is_short(each.exp) for each in value.atoms(sp.exp))
    return value if is_long or value.has(sp.CRootOf) else sp.factor(value)


def in_decimals(value: sp.Expr, sample: dict | None = None) -> sp.Expr:
    """Work out a value with 1000 digits, since hundreds may cancel, and keep 15."""
    numbers = {root: root.eval_approx(1000) for root in value.atoms(sp.CRootOf)}
    numbers |= {symbol: sp.Float(number, 1000) for symbol, number in (sample or {}).items()}
    long = value.xreplace(numbers).evalf(1000)
    return long.xreplace({x: x.evalf() if abs(x) > 1e-300 else sp.S.Zero for x in long.atoms(sp.Float)})
