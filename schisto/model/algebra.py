"""The two pieces of algebra behind `Model`: solving for equilibria, and finding a dominant eigenvalue."""

from collections.abc import Iterator, Sequence

import sympy as sp

from ..symbols import ordered, symbols_in


def zeros(rates: Sequence[sp.Expr], states: Sequence[sp.Symbol]) -> list[dict[sp.Symbol, sp.Expr]]:
    """Find every real point, or family of points, at which all the rates vanish."""
    # Stand-ins without assumptions keep positive=True from hiding zero; fractions keep the algebra exact.
    free = {symbol: sp.Dummy(symbol.name) for symbol in ordered(symbols_in(rates) | set(states))}
    unknowns = [free[state] for state in states]
    exact = [sp.together(sp.nsimplify(rate, rational=True).xreplace(free)) for rate in rates]
    points: list[dict[sp.Symbol, sp.Expr]] = []
    for found in _eliminate(exact, unknowns):
        point = {x: sp.factor(found.get(x, x)) for x in unknowns}
        defined = not any(_vanishes(sp.denom(rate), point) for rate in exact)
        real = all(value.is_real is not False for value in point.values())
        if defined and real and not any(_within(point, other) for other in points):
            points = [other for other in points if not _within(other, point)] + [point]
    back = {dummy: symbol for symbol, dummy in free.items()}
    results = [{back[x]: sp.factor(value.xreplace(back)) for x, value in p.items()} for p in points]
    return sorted(results, key=lambda p: (sum(value != 0 for value in p.values()), str(p)))


def _vanishes(expression: sp.Expr, point: dict) -> bool:
    return sp.numer(sp.together(expression.xreplace(point))).expand() == 0


def _within(point: dict, family: dict) -> bool:
    return all(_vanishes(x - value, point) for x, value in family.items())


def _eliminate(equations: Sequence[sp.Expr], unknowns: list[sp.Symbol]) -> Iterator[dict]:
    """Solve as by hand: factorise the simplest equation, and follow each factor in turn.

    `sympy.solve` is not used on the whole system because it drops roots that it cannot write down.
    """
    numerators = (sp.numer(sp.together(each)).expand() for each in equations)
    remaining = sorted((each for each in numerators if each != 0), key=sp.count_ops)
    if not remaining:
        yield {}
        return
    first, *rest = remaining
    for factor in sp.Mul.make_args(sp.factor(first)):
        factor = factor.base if factor.is_Pow else factor
        if not (present := [x for x in unknowns if factor.has(x)]):
            continue
        x = min(present, key=lambda x: (_degree(factor, x), factor.diff(x).has(*unknowns)))
        leading = sp.LC(factor, x) if factor.is_polynomial(x) else sp.S.One
        if leading.has(*unknowns):
            lower = factor - leading * x ** _degree(factor, x)
            yield from _eliminate([leading, lower, *rest], unknowns)
        for root in _roots(factor, x):
            for found in _eliminate([each.xreplace({x: root}) for each in rest], unknowns):
                if not _vanishes(leading, found):
                    yield {x: root.xreplace(found), **found}


def _degree(expression: sp.Expr, x: sp.Symbol) -> sp.Expr:
    return sp.degree(expression, x) if expression.is_polynomial(x) else sp.oo


def _roots(expression: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """Return all the roots in `x`, or raise NotImplementedError."""
    if (polynomial := expression.as_poly(x)) is None:
        if expression.has(sp.sin, sp.cos, sp.tan):
            raise NotImplementedError
        return sp.solve(expression, x)
    if polynomial.domain in (sp.ZZ, sp.QQ):
        return polynomial.real_roots()
    roots = sp.roots(polynomial, quartics=False)
    if sum(roots.values()) < polynomial.degree():
        raise NotImplementedError
    return list(roots)


def dominant_eigenvalue(matrix: sp.Matrix) -> sp.Expr:
    """Return the largest real eigenvalue, which dominates when no entry of the matrix is negative."""
    positive = {symbol: sp.Dummy(symbol.name, positive=True) for symbol in ordered(matrix.free_symbols)}
    exact = matrix.applyfunc(lambda entry: sp.nsimplify(entry, rational=True)).xreplace(positive)
    x = sp.Dummy("x")
    candidates = []
    for factor, _ in sp.factor_list(sp.numer(sp.together(exact.charpoly(x).as_expr(x))), x)[1]:
        # A cycle of k steps gives a polynomial in x**k.
        (steps,), polynomial = sp.Poly(factor, x).deflate()
        if polynomial.domain in (sp.ZZ, sp.QQ):
            roots = polynomial.real_roots()[-1:]
        elif polynomial.degree() == 1:
            roots = [sp.factor(-polynomial.TC() / polynomial.LC())]
        elif polynomial.degree() == 2:
            _, b, c = (each / polynomial.LC() for each in polynomial.all_coeffs())
            roots = [(sp.factor(-b) + sp.sqrt(sp.factor(b**2 - 4 * c))) / 2]
        else:
            raise NotImplementedError
        candidates += [sp.root(root, steps) for root in roots if root.is_positive is not False]
    largest = sp.Max(*candidates) if candidates else sp.S.Zero
    return largest.xreplace({dummy: symbol for symbol, dummy in positive.items()})
