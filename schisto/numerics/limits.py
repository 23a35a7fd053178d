"""What keeps SymPy's algebra within bounds: a limit on time, exact fractions, and enough digits."""

import inspect
import math
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from types import FrameType
from typing import Any

import sympy as sp

SECONDS = 8


class OutOfTimeError(BaseException):
    """Not an Exception, which SymPy would catch before trying another method."""


@contextmanager
def in_time(refusal: str) -> Iterator[None]:
    """Raise ValueError if a block finds no formula, or none in time. A browser has no signals or threads, so
    Python is asked to look at the clock whenever it calls a function."""
    deadline, debugger = time.monotonic() + SECONDS, sys.gettrace()

    def look(frame: FrameType, *_: Any) -> None:
        if time.monotonic() > deadline:
            code = frame.f_code
            # An error would be lost in a generator that is being closed, and would spoil an __exit__.
            is_delicate = code.co_flags & inspect.CO_GENERATOR or code.co_name.startswith("__")
            if "sympy" in code.co_filename and not is_delicate:
                raise OutOfTimeError

    sys.settrace(look)
    try:
        yield
    except (OutOfTimeError, NotImplementedError, RecursionError):
        raise ValueError(refusal) from None
    finally:
        sys.settrace(debugger)


def tidy(value: sp.Expr) -> sp.Expr:
    """Factorise, except with long roots, for which that would take minutes."""
    roots = [power for power in value.atoms(sp.Pow) if not power.exp.is_integer]
    return value if value.has(sp.CRootOf) or sp.count_ops(roots) > 100 else sp.factor(value)


def in_decimals(value: sp.Expr, sample: dict | None = None) -> sp.Expr:
    """Work out a value with 1000 digits, since hundreds may cancel, and keep 15."""
    numbers = {root: root.eval_approx(1000) for root in value.atoms(sp.CRootOf)}
    numbers |= {symbol: sp.Float(number, 1000) for symbol, number in (sample or {}).items()}
    long = value.xreplace(numbers).evalf(1000)
    return long.xreplace({x: x.evalf() if abs(x) > 1e-300 else sp.S.Zero for x in long.atoms(sp.Float)})


def exact(formula: Any) -> Any:
    """Replace each decimal by the simplest fraction that it rounds from: 0.1 + 1/7 by 17/70."""
    return formula.xreplace({each: _fraction(float(each)) for each in formula.atoms(sp.Float)})


def _fraction(value: float) -> sp.Rational:
    if abs(value) < 1e-12 and (256 * math.frexp(value)[0]).is_integer():
        return sp.S.Zero  # A few binary digits are all that is left of 0.1 + 0.2 - 0.3.
    fractions = [*(Fraction(value).limit_denominator(10**n) for n in range(8)), Fraction(f"{value:.15g}")]
    return sp.Rational(next((x for x in fractions if math.isclose(x, value, rel_tol=1e-15)), fractions[-1]))
