"""The formula for a cubic's root passes through complex numbers, even where the root is real."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

POWER, REAL = sp.Function("complex_power"), sp.Function("real_part")
ARITHMETIC = (sp.Add, sp.Mul, sp.Pow)
#: An imaginary part below this share of a number is rounding. static/compute.js has it too.
ROUNDING = 1e-7


def _is_root(part: sp.Basic, degree: int) -> bool:
    """Say whether `part` is a power of a square root or a cube root. Its exponent may be a decimal."""
    steps = degree * float(part.exp) if part.is_Pow and part.exp.is_Number else 0
    return abs(steps - round(steps)) < 1e-9 and round(steps) % degree != 0


def _is_complex(part: sp.Basic) -> bool:
    if _is_root(part, 3) and any(_is_root(inner, 2) for inner in part.base.atoms(sp.Pow)):
        return True
    return part is sp.I or (isinstance(part, ARITHMETIC) and any(map(_is_complex, part.args)))


def _with_complex_powers(part: sp.Basic) -> sp.Basic:
    if not isinstance(part, ARITHMETIC):
        return part if part is sp.I else marked(part)
    operands = map(_with_complex_powers, part.args)
    return POWER(*operands) if part.is_Pow and not part.exp.is_Integer else part.func(*operands)


def marked(formula: sp.Basic) -> sp.Basic:
    """Wrap each such root in REAL, and write the fractional powers in it as POWER."""
    if not any(map(_is_complex, sp.preorder_traversal(formula))):
        return formula
    if _is_complex(formula):
        return REAL(_with_complex_powers(formula))
    return formula.func(*map(marked, formula.args))


def functions(arrays: bool) -> dict[str, Callable[..., Any]]:
    """Implement POWER and REAL. A root that is not real is NaN in an array, and otherwise an error."""

    def real(z: Any) -> Any:
        is_real = abs(z.imag) <= ROUNDING * abs(z)
        if not (arrays or is_real):
            raise ValueError(f"it is {z:.4g}, which is not a real number")
        return np.where(is_real, z.real, np.nan) if arrays else z.real

    return {POWER.__name__: lambda base, exponent: (base + 0j) ** exponent, REAL.__name__: real}
