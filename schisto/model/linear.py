"""A model close to one point: whether it is at rest there, its slopes, and what they say of stability."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
import sympy as sp
from scipy.integrate import quad

from ..numerics.limits import exact
from ..numerics.rewriting import in_pieces
from ..numerics.roots import unbalanced
from ..symbols import Symbolic, as_expressions, check_keys, compiled, ordered, symbols_in, t
from .system import System

KINK = "The rates have a kink or a jump at {}, so slopes cannot judge it. Use `solve`, from either side."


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


def samples(symbols: Iterable[sp.Symbol]) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    """Give the symbols some positive values at random. What holds at those is no coincidence."""
    generator, symbols = np.random.default_rng(0), sorted(symbols, key=str)
    for _ in range(30 if symbols else 1):
        yield {symbol: sp.Float(generator.lognormal(), 30) for symbol in symbols}


def equilibrium(model: System, at: Symbolic, numbers: Symbolic) -> dict[sp.Symbol, sp.Expr]:
    """Return `at` with the `numbers` put in, after checking that every rate vanishes there."""
    check_keys(at, "at", model.states, model.states)
    given = {x: as_expressions(at, "at")[x].xreplace(numbers) for x in model.states}
    symbols = ordered(symbols_in(given.values()) | {t, *model.states, *model.parameters})
    # A run that dies out never quite gets to zero.
    tiny = {x: sp.S.Zero for x, value in given.items() if value.is_Float and abs(value) < 1e-8}
    problem = "`at` is not a real number: that equilibrium does not exist for these values."
    for point, sample in product((given, given | tiny), samples(symbols)):
        sample = sample | dict(numbers)
        y = np.array([complex(point[x].xreplace(sample).evalf(30)) for x in model.states])
        if (abs(y.imag) <= 1e-12 * abs(y)).all():  # The real roots of a cubic have complex formulas.
            if not (moving := unbalanced(model.rates_for(sample), y.real, 1e-5)).any():
                return {x: v if v.is_real or not v.is_number else sp.re(v.evalf()) for x, v in point.items()}
            state = model.states[moving.argmax()]
            problem = (
                f"`at` is not an equilibrium: there the rate of {state} is not 0. Take a point from "
                "`equilibria`, unrounded, or from the end of a run that is long enough to settle."
            )
            if np.isnan(model.rates_for(sample)(y.real)).any():
                problem = "A rate is undefined at `at`. Look for 0/0, or the logarithm of 0."
    raise ValueError(problem)


def _sides(rates: sp.Matrix, point: Symbolic, sample: Symbolic, below_zero: bool) -> list[sp.Matrix]:
    """Return the rates as they are on each side of `point`: where no state is below zero, or where one is."""
    here = {x: sp.re(value.xreplace(sample).evalf(30)) for x, value in point.items()}
    tests = {test: test.xreplace({**sample, **here}) for test in rates.atoms(sp.Rel) if test.has(*point)}
    sides = []
    for x, sign in product(point, (1, -1)):
        if below_zero == (sign < 0 and here[x].is_zero):
            near = {y: v + (abs(v) or 1) * (sign * 1e-9 if y == x else 1e-12) for y, v in here.items()}
            truths = {test: test.xreplace({**sample, **near}) for test in tests}
            sides.append(rates.xreplace({test: now for test, now in truths.items() if now != tests[test]}))
    return [sp.Matrix(side) for side in dict.fromkeys(side.as_immutable() for side in sides)]


def _jacobian(rates: sp.Matrix, point: Symbolic) -> sp.Matrix:
    """Where a slope comes out as 0/0, take its limit, if that is the same from two directions."""
    general, h = rates.jacobian(list(point)), sp.Dummy(positive=True)
    matrix = general.xreplace(point)
    for i, (j, x) in product(range(matrix.rows), enumerate(point)):
        if matrix[i, j].has(sp.nan):
            rise = rates[i].xreplace({**point, x: point[x] + h}) - rates[i].xreplace(point)
            nearby = general[i, j].xreplace({y: value or h for y, value in point.items()})
            first, second = (sp.limit(exact(each), h, 0) for each in (rise / h, nearby))
            matrix[i, j] = first if sp.simplify(first - second) == 0 else sp.nan
    return matrix


def slopes(rates: sp.Matrix, point: Symbolic) -> list[sp.Matrix]:
    """Return the Jacobian at `point`, and then those just below each state that is zero."""
    rates = in_pieces(rates, point)
    sample = next(samples(symbols_in([rates, *point.values()])))
    above, below = (_sides(rates, point, sample, below_zero) for below_zero in (False, True))
    found = [_jacobian(side, point) for side in above + below * rates.has(sp.Piecewise)]
    jumps = [(side - rates).xreplace(point) for side in above]
    kinks = [other - found[0] for other in found[1 : len(above)]]
    if any(abs(x) > 1e-9 for gap in jumps + kinks for x in gap.xreplace(sample).evalf() if x.is_finite):
        raise ValueError(KINK.format(dict(point)))
    if found[0].has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.Derivative, sp.Limit):
        raise ValueError(
            f"The rates have no finite slope at {dict(point)}. Look for a division by zero, a root or a "
            "logarithm of zero, or a power of zero whose exponent still needs a number."
        )
    return found


def judge(model: System, point: Symbolic, numbers: Symbolic) -> Stability:
    """Do the work of `Model.stability`."""
    rates = exact(model.column).xreplace({x: numbers[x] for x in model.parameters})
    jacobian, *below = map(_in_floats, slopes(rates, point))
    eigenvalues = np.sort(np.linalg.eigvals(jacobian))[::-1]
    growth, doubt = eigenvalues[0].real, 1e-12 * abs(jacobian).max()
    if sp.Tuple(*point.values()).has(sp.Float):
        # Decimals are only near the equilibrium. See what a nudge, or a step of Newton's method, changes.
        y = np.array([float(value) for value in point.values()])
        step = np.linalg.lstsq(jacobian, model.rates_for(numbers)(y), rcond=1e-12)[0]
        for other in (y + 1e-7 * y, y - step * (y != 0)):
            again = _in_floats(slopes(rates, dict(zip(point, map(sp.Float, other), strict=True)))[0])
            doubt += 3 * abs(np.linalg.eigvals(again).real.max() - growth)
    if growth < 0 and any(np.linalg.eigvals(np.nan_to_num(each)).real.max() > doubt for each in below):
        raise ValueError(KINK.format(dict(point)))
    verdict = "undecided" if abs(growth) <= doubt else "stable" if growth < 0 else "unstable"
    return Stability(eigenvalues, verdict)


def _in_floats(matrix: sp.Matrix) -> np.ndarray:
    """SciPy works out an integral far sooner than SymPy does."""
    for each in matrix.atoms(sp.Integral):
        (u, *ends), *_ = each.limits
        matrix = matrix.xreplace({each: quad(compiled((u,), each.function), *map(float, ends))[0]})
    return np.array(matrix.evalf(), dtype=complex).real
