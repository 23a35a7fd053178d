"""Rewriting rates, without changing their values, into forms that are safer to compute with."""

from collections.abc import Collection, Sequence

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p


def in_pieces(rates: sp.Matrix, states: Collection[sp.Symbol]) -> sp.Matrix:
    """Write every kink or jump that depends on a state as a Piecewise."""

    def rewritten(kink: sp.Expr) -> sp.Expr:
        real = {sp.Dummy(real=True): argument for argument in kink.args}
        return kink.func(*real).rewrite(sp.Piecewise).xreplace(real)

    kinks = (sp.Max, sp.Min, sp.Abs, sp.sign, sp.Heaviside)
    return rates.replace(lambda part: isinstance(part, kinks) and part.has(*states), rewritten)


def guarded(rates: sp.Matrix, states: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """Return the rates in a form that keeps its digits near zero. The states must have no assumptions."""
    rates = rates.replace(sp.log, lambda x: log1p(x - 1) if x.as_coeff_Add()[0] == 1 else sp.log(x))
    rates = rates.replace(lambda part: part.is_Add, lambda part: _without_cancelling(part, states))
    return list(rates.replace(lambda part: is_root(part, states), _not_below_zero))


def costly_constants(rates: Sequence[sp.Expr], parameters: Collection[sp.Symbol]) -> tuple[sp.Expr, ...]:
    """List the parts, such as exp(-k*T), that need be worked out only once for a run."""
    found, parts = [], sp.preorder_traversal(rates)
    for part in parts:
        if isinstance(part, sp.Expr) and part.has(sp.Function) and part.free_symbols <= set(parameters):
            found.append(part)
            parts.skip()
        elif isinstance(part, sp.Piecewise):  # A branch that is not taken may be undefined.
            parts.skip()
    return tuple(dict.fromkeys(found))


def is_root(part: sp.Basic, states: Sequence[sp.Symbol]) -> bool:
    """Say whether `part` is a power of the states that may be fractional."""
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
    """Write `part` as start * exp(log), where `log` vanishes with the states; or else give zeros."""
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
