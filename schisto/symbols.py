"""The symbol for time, checks on what a student types, and the step from SymPy to Python functions."""

import datetime
import math
import operator
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from . import radicals

Symbolic = Mapping[sp.Symbol, Any]

#: Time. Use it in a rate that changes with the seasons.
t = sp.Symbol("t")
IMAGINARY = 'SymPy\'s imaginary unit, sp.I. For infected people, make a symbol: I = sp.Symbol("I").'
NO_FUNCTIONS = (
    'Write a state as a plain symbol, S = sp.Symbol("S") and not S(t), and give its rate as {S: rate}. '
    "Write out anything else that changes as a formula in t."
)


def names(symbols: Iterable[Any]) -> str:
    """List symbols for a message."""
    return ", ".join(sorted(map(str, symbols))) or "none"


def symbols_in(expressions: Iterable[sp.Basic]) -> set[sp.Symbol]:
    """Collect the symbols that occur in any of the expressions."""
    return {symbol for each in expressions for symbol in each.free_symbols}


def ordered(symbols: Iterable[sp.Symbol]) -> tuple[sp.Symbol, ...]:
    """Sort symbols by name, refusing two that print alike but that SymPy tells apart."""
    seen = {"t": t}
    symbols = set(symbols)
    for symbol in symbols:
        if seen.setdefault(str(symbol), symbol) != symbol:
            mend = "Use `from schisto import t`" if str(symbol) == "t" else "Create it once and reuse it"
            raise ValueError(
                f"Two different symbols are called {symbol}: they were created with different "
                f"assumptions, such as positive=True. {mend}, then rerun the cells that use it."
            )
    return tuple(sorted(symbols, key=str))


def _refuse_dates(value: Any, what: str) -> None:
    """Refuse a date or a duration, which NumPy would read as a count of microseconds."""
    if isinstance(value, datetime.date | np.datetime64 | datetime.timedelta | np.timedelta64):
        kind = "date" if isinstance(value, datetime.date | np.datetime64) else "duration"
        span = "(dates - first_date)" if kind == "date" else "duration"
        raise TypeError(
            f"{what} has a {kind}, {value}, where a number is needed, in the unit of time that the rates "
            f"use. For days, write {span} / pd.Timedelta(days=1)."
        )


def expression(value: Any, what: str) -> sp.Expr:
    """Return `value` as a finite SymPy expression."""
    _refuse_dates(value, what)
    try:
        result = sp.sympify(value, strict=True)
    except sp.SympifyError:
        result = None
    if not isinstance(result, sp.Expr) or result.is_Matrix:
        raise TypeError(f"{what} must be a number or a SymPy expression, without quotes; got {value!r}.")
    if unknown := result.atoms(AppliedUndef, sp.Derivative):
        raise ValueError(f"{what} holds {names(unknown)}, which has no formula. {NO_FUNCTIONS}")
    if result.is_number and not result.is_finite:
        raise ValueError(f"{what} is {value}; give a finite number. Look for a division by zero.")
    return result


def number(value: Any, what: str) -> float:
    """Return `value` as a finite float."""
    if isinstance(value, int | float) and math.isfinite(value):
        return float(value)
    result = expression(value, what)
    z = complex(result) if result.is_number else 1j
    if abs(z.imag) > radicals.ROUNDING * abs(z):
        raise ValueError(f"{what} must be a real number, but is {result}. Put a number in its place.")
    return z.real


def check_keys(
    mapping: Any, what: str, allowed: Collection[sp.Symbol] | None, required: Iterable[sp.Symbol] = ()
) -> None:
    """Check that `mapping` is keyed by `allowed` symbols (None allows any) and has the `required` ones."""
    if not isinstance(mapping, Mapping):
        raise TypeError(f"`{what}` must be a dictionary with symbols as keys, not {type(mapping).__name__}.")
    for key in mapping:
        if isinstance(key, str):
            raise ValueError(
                f"`{what}` has the string {key!r} as a key. Use the symbol {key}, with no quotes."
            )
        if isinstance(key, AppliedUndef | sp.Derivative):
            raise TypeError(f"`{what}` has the function {key} as a key. {NO_FUNCTIONS}")
        if key is sp.I:
            raise ValueError(f"A key of `{what}` is {IMAGINARY}")
        if not isinstance(key, sp.Symbol):
            raise TypeError(f"`{what}` has {key!r} as a key, which is not a symbol. Was its name reassigned?")
        if allowed is not None and key not in allowed:
            ordered([*allowed, key])
            raise ValueError(
                f"`{what}` has an unknown symbol, {key}. Remove it or use one of: {names(allowed)}."
            )
    if missing := [symbol for symbol in required if symbol not in mapping]:
        raise ValueError(f"`{what}` has no entry for {names(missing)}. Add one for each.")


def as_expressions(mapping: Symbolic, what: str) -> dict[sp.Symbol, sp.Expr]:
    """Convert each value of `mapping` with `expression`."""
    return {key: expression(value, f"The entry for {key.name} in `{what}`") for key, value in mapping.items()}


def as_numbers(values: Symbolic) -> dict[sp.Symbol, float]:
    """Convert each value of `values` with `number`."""
    return {key: number(value, f"The value of {key.name}") for key, value in values.items()}


def as_times(times: Any) -> np.ndarray:
    """Return `times` as an array of increasing floats."""
    _refuse_dates(next(iter(times), None) if np.iterable(times) else times, "`times`")
    try:
        checked = np.array(times, dtype=float)
    except (TypeError, ValueError):
        checked = np.array(0)
    if checked.ndim != 1:
        raise TypeError("`times` must be a list of numbers, such as np.linspace(0, 10, 101).")
    if not checked.size or not np.isfinite(checked).all():
        raise ValueError("`times` is empty, or holds NaN or infinity. Give finite numbers.")
    if (backward := np.flatnonzero(np.diff(checked) <= 0)).size:
        first, second = checked[backward[0] :][:2]
        raise ValueError(
            f"`times` must increase, but {second:g} follows {first:g}. Sort them and drop repeats."
        )
    return checked


@lru_cache(maxsize=512)
def compiled(arguments: tuple, expressions: Any, arrays: bool = False) -> Callable[..., Any]:
    """Turn expressions into a Python function, once. Functions of single numbers are the faster kind."""
    plain = {symbol: sp.Symbol(f"x{i}_") for i, symbol in enumerate(sp.flatten(arguments))}
    signature, body = sp.Tuple(*arguments).xreplace(plain), sp.sympify(expressions).xreplace(plain)
    functions = body.atoms(sp.Function, sp.Integral) - body.atoms(AppliedUndef)
    in_math = ("sympy.functions.elementary", "sympy.core.mod", "sympy.codegen")
    simple = all(each.func.__module__.startswith(in_math) for each in functions)
    mod = sp.Function("mod")  # SymPy would write -k*Mod(t, 1) as -k*t % 1, which is another number.
    body = body.replace(sp.Mod, mod).replace(sp.frac, lambda x: mod(x, 1))
    body = radicals.marked(body)
    modules = [
        {"mod": operator.mod} | radicals.functions(arrays),
        "math" if simple and not arrays else "scipy",
    ]
    return sp.lambdify(signature, body, modules, docstring_limit=0)


def evaluate(expressions: Sequence[sp.Expr], values: Mapping[sp.Symbol, float], what: str) -> list[float]:
    """Work out expressions at the given values, as finite floats."""
    if not all(each.is_Number for each in expressions):
        try:
            expressions = compiled(tuple(values), tuple(expressions))(*values.values())
        except (ArithmeticError, ValueError) as error:
            raise ValueError(f"{what} cannot be computed from {dict(values)}: {error}.") from None
    return [number(float(each) if isinstance(each, sp.Number) else each, what) for each in expressions]
