"""A model close to one point: whether it is at rest there, its slopes, and what they say of stability."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
import sympy as sp
from scipy.integrate import quad

from ..symbols import Symbolic, as_expressions, check_keys, compiled, ordered, symbols_in, t
from .limits import exact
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


def unbalanced(rates: Callable[[np.ndarray], np.ndarray], y: np.ndarray, tolerance: float) -> np.ndarray:
    """Say which rates are more than a change of the states by the share `tolerance` would account for."""
    here = rates(y)
    sizes = sum(abs(rates(nudged) - here) / 1e-3 for nudged in y + np.diag(1e-3 * y))
    return ~((abs(here) <= tolerance * sizes) & np.isfinite(sizes))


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


def in_pieces(rates: sp.Matrix, states: Collection[sp.Symbol]) -> sp.Matrix:
    """Write every kink or jump that depends on a state as a Piecewise."""

    def rewritten(kink: sp.Expr) -> sp.Expr:
        real = {sp.Dummy(real=True): argument for argument in kink.args}
        return kink.func(*real).rewrite(sp.Piecewise).xreplace(real)

    kinks = (sp.Max, sp.Min, sp.Abs, sp.sign, sp.Heaviside)
    return rates.replace(lambda part: isinstance(part, kinks) and part.has(*states), rewritten)


def slopes(rates: sp.Matrix, point: Symbolic) -> list[sp.Matrix]:
    """Return the Jacobian at `point`. If that is on a kink at zero, the Jacobians below zero follow it."""
    rates = in_pieces(rates, point)
    tests = [test for test in rates.atoms(sp.Rel) if test.has(*point)]
    sample = next(samples(rates.xreplace(point).free_symbols | symbols_in([rates, *point.values()])))
    here = {x: sp.re(value.xreplace(sample).evalf(30)) for x, value in point.items()}
    above, below = {}, {}  # Each holds the truth of every test, on some sides of the point.
    for x, sign in product(point, (1, -1)):
        near = {y: value + (abs(value) or 1) * (sign * 1e-9 if y == x else 1e-12) for y, value in here.items()}
        truths = tuple(test.xreplace(sample | near) for test in tests)
        (below if near[x] < 0 == here[x].round(200) else above)[truths] = None
    changing = [i for i in range(len(tests)) if len({truths[i] for truths in above | below}) > 1]
    pieces = [rates.xreplace({tests[i]: truths[i] for i in changing}) for truths in above | below]
    found = [piece.jacobian(list(point)).xreplace(point) for piece in pieces]
    gaps = [(piece - rates).xreplace(point) for piece in pieces[: len(above)] if changing]
    gaps += [other - found[0] for other in found[1 : len(above)]]
    if any(abs(each) > 1e-9 for gap in gaps for each in gap.xreplace(sample).evalf() if each.is_finite):
        raise ValueError(KINK.format(dict(point)))
    if found[0].has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.Derivative):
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
        # Decimals are only near the equilibrium. See what a nudge and a step of Newton's method would change.
        y = np.array([float(value) for value in point.values()])
        closer = (1 + 1e-7) * y - (y != 0) * np.linalg.lstsq(jacobian, model.rates_for(numbers)(y), rcond=1e-12)[0]
        again = slopes(rates, dict(zip(point, map(sp.Float, closer), strict=True)))[0]
        doubt += 3 * abs(np.linalg.eigvals(_in_floats(again)).real.max() - growth)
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
