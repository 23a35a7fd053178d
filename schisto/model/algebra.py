"""Formulas for all the equilibria of a model. Where there are none, NotImplementedError is raised."""

from collections.abc import Iterator, Sequence
from itertools import islice, product

import sympy as sp

from ..numerics.exact import exact, in_decimals, independent, is_short, masks, tidy
from ..numerics.rewriting import in_pieces
from ..numerics.slopes import samples
from ..symbols import ordered, symbols_in
from .search import in_order


def zeros(
    rates: sp.Matrix, states: Sequence[sp.Symbol], numbers: dict | None
) -> list[dict[sp.Symbol, sp.Expr]]:
    """Find every real point, or family of points, at which all the rates vanish."""
    # Stand-ins without assumptions keep positive=True from hiding zero.
    free = {symbol: sp.Dummy(symbol.name) for symbol in ordered(symbols_in([rates, *states]))}
    unknowns, needed = [free[state] for state in states], independent(rates.xreplace(numbers or {}))
    rates = in_pieces(exact(rates, free | (numbers or {})), unknowns)
    if not all(is_short(power.exp) for power in rates.atoms(sp.Pow) if power.base.has(*unknowns)):
        raise NotImplementedError
    points: list[dict[sp.Symbol, sp.Expr]] = []
    for piece, region in _pieces(rates, unknowns):
        for point in _zeros_of_piece(piece, region, needed, unknowns):
            if not any(_within(point, other) for other in points):
                points = [other for other in points if not _within(other, point)] + [point]
    back = {dummy: symbol for symbol, dummy in free.items()}
    results = [{back[x]: tidy(value.xreplace(back)) for x, value in p.items()} for p in points]
    formulas = sp.Tuple(*(value for p in results for value in p.values()))
    is_ugly = formulas.has(sp.CRootOf) or any(max(abs(x.p), x.q) > 1e12 for x in formulas.atoms(sp.Rational))
    if numbers is not None or is_ugly:
        return in_order([{x: in_decimals(value) for x, value in p.items()} for p in results])
    return sorted(results, key=lambda p: (sum(value != 0 for value in p.values()), str(p)))


def _pieces(rates: sp.Matrix, unknowns: list[sp.Symbol]) -> Iterator[tuple[sp.Matrix, sp.Basic]]:
    """Yield each smooth piece of the rates, and the condition under which it applies."""
    tests = sorted((test for test in rates.atoms(sp.Rel) if test.has(*unknowns)), key=str)
    for outcomes in product((True, False), repeat=len(tests)):
        truths = dict(zip(tests, outcomes, strict=True))
        yield rates.xreplace(truths), sp.And(*(test if truth else ~test for test, truth in truths.items()))


def _zeros_of_piece(piece: sp.Matrix, region: sp.Basic, needed: list[int], unknowns: list) -> Iterator[dict]:
    """Solve the `needed` rates, and keep the points that are real, defined and perhaps in the `region`."""
    masked = masks(piece, unknowns)
    unmasked = {symbol: number for number, symbol in masked.items()}
    denominators = [sp.denom(sp.together(rate)) for rate in piece]
    for found in _eliminate([piece[i].xreplace(masked) for i in needed], unknowns):
        point = {x: tidy(found.get(x, x).xreplace(unmasked)) for x in unknowns}
        defined = not any(_vanishes(each, point) for each in denominators)
        real = all(in_decimals(value).is_real for value in point.values() if value.is_number)
        if defined and real and (holds := region.xreplace(point)) != sp.false:
            yield {x: sp.Piecewise((value, holds), (sp.nan, True)) for x, value in point.items()}


def _vanishes(expression: sp.Expr, point: dict) -> bool:
    value = expression.xreplace(point)
    return all(in_decimals(value, sample) == 0 for sample in islice(samples(value.free_symbols), 5))


def _within(point: dict, family: dict) -> bool:
    return all(_vanishes(x - value, point) for x, value in family.items())


def _eliminate(
    equations: Sequence[sp.Expr], unknowns: list[sp.Symbol], combine: bool = True
) -> Iterator[dict]:
    """Solve as by hand: factorise the simplest equation, and follow each factor in turn.

    `sympy.solve` is not used on the whole system because it drops roots that it cannot write down.
    """
    numerators = [sp.numer(sp.together(each)).expand() for each in equations if not _vanishes(each, {})]
    if not numerators:
        yield {}
        return
    first, *rest = sorted(numerators, key=lambda each: _difficulty(each, unknowns))
    combine = combine and all(each.is_polynomial(*unknowns) for each in numerators)
    for factor in sp.Mul.make_args(sp.factor(first)):
        factor = factor.base if factor.is_Pow else factor
        if not (present := [x for x in unknowns if factor.has(x)]):
            continue
        x = min(present, key=lambda x: (_degree(factor, x), factor.diff(x).has(*unknowns)))
        if combine and rest and _degree(factor, x) > (1 if len(present) > 1 else 2):
            # Combining the equations gives one in a single unknown, without taking any root.
            yield from _eliminate(sp.groebner([factor, *rest], *unknowns).exprs, unknowns, combine=False)
            continue
        leading = sp.LC(factor, x) if factor.is_polynomial(x) else sp.S.One
        if leading.has(*unknowns):
            lower = factor - leading * x ** _degree(factor, x)
            yield from _eliminate([leading, lower, *rest], unknowns)
        for root in _roots(factor, x):
            for found in _eliminate([each.xreplace({x: root}) for each in rest], unknowns):
                if not _vanishes(leading, found):
                    yield {x: root.xreplace(found), **found}


def _difficulty(equation: sp.Expr, unknowns: list[sp.Symbol]) -> tuple:
    return min((_degree(equation, x) for x in unknowns if equation.has(x)), default=0), sp.count_ops(equation)


def _degree(expression: sp.Expr, x: sp.Symbol) -> sp.Expr:
    return sp.degree(expression, x) if expression.is_polynomial(x) else sp.oo


def _roots(expression: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """Return all the roots in `x`."""
    if (polynomial := expression.as_poly(x)) is None:
        roots = sp.solve(expression, x)
        # Of the many roots of a wave, and the two branches of Lambert's W, SymPy gives only some.
        branches = (each.args[0] for each in sp.Tuple(*roots).atoms(sp.LambertW) if not each.is_number)
        if expression.has(sp.sin, sp.cos, sp.tan) or not all(sp.posify(z)[0].is_positive for z in branches):
            raise NotImplementedError
        vanishes_at_zero = sp.posify(expression.subs(x, 0))[0] == 0
        return [*roots, sp.S.Zero] if vanishes_at_zero else roots
    if polynomial.domain in (sp.ZZ, sp.QQ):
        return polynomial.real_roots()
    counted = sp.roots(polynomial, quartics=False)
    if sum(counted.values()) < polynomial.degree():
        raise NotImplementedError
    return list(counted)
