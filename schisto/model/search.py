"""A numerical search for equilibria, for models whose equilibria have no formula."""

import time
import warnings
from collections.abc import Callable

import numpy as np
import sympy as sp
from scipy.optimize import root

from ..symbols import Symbolic, check_keys, number
from . import limits
from .linear import unbalanced
from .system import System

STARTS, MOST = 1500, 50


class Found(list):
    """A list of equilibria that says how it was come by."""

    def __repr__(self) -> str:
        return f"A numerical search, which can miss an equilibrium, found {len(self)}: {list(self)}"


def search(model: System, numbers: Symbolic, within: Symbolic) -> Found:
    """Look for the equilibria in a box, from many starts: spread through it, near its edges, and on them."""
    check_keys(within, "within", model.states, model.states)
    low, high = np.array([_ends(x, within[x]) for x in model.states]).T
    rates, generator, width = model.rates_for(numbers), np.random.default_rng(0), high - low
    floor, found = np.clip(0, low, high), []
    deadline = time.monotonic() + limits.SECONDS
    for i in range(STARTS):
        shares = generator.random(len(low)) ** [1, 2, 4, 12][i % 4]
        shares *= generator.random(len(low)) >= [0, 0, 0.5][i % 3]
        start = floor + shares * (
            np.where(generator.random(len(low)) * width < floor - low, low, high) - floor
        )
        for end in _descents(rates, start):
            for slack in (1e-15, 1e-7):  # A solver comes close to zero, or to an edge, without reaching it.
                y = np.where(abs(end - floor) < slack * width, floor, end).clip(low, high)
                if any(np.allclose(y, other, rtol=1e-5, atol=0) for other in found):
                    break
                if not unbalanced(rates, y, 1e-9).any():
                    found.append(y)
                    break
        if len(found) > MOST:
            raise ValueError(
                f"There are over {MOST} equilibria in `within`. A total that stays constant gives a whole line "
                "of them: if so, replace one state by the total less the others. If not, search a smaller box."
            )
        if time.monotonic() > deadline:
            break
    points = [{x: sp.Float(v) or sp.S.Zero for x, v in zip(model.states, y, strict=True)} for y in found]
    return Found(in_order(points))


def in_order(points: list[dict]) -> list[dict]:
    """Sort equilibria in decimals: those with the most zeros first, and then by size."""
    return sorted(points, key=lambda p: (sum(map(bool, p.values())), [v.sort_key() for v in p.values()]))


def _descents(rates: Callable[[np.ndarray], np.ndarray], start: np.ndarray) -> list[np.ndarray]:
    """Return where Newton's method leads. In logarithms it copes with any scale, and is not drawn to zero."""
    scale, is_free = np.where(start, start, 1), start != 0

    def per_head(logs: np.ndarray) -> np.ndarray:
        return np.where(is_free, rates(start * np.exp(logs)) / (scale * np.exp(logs)), logs)

    with warnings.catch_warnings(action="ignore"):  # Many a step lands where the rates overflow.
        first = start * np.exp(root(per_head, np.zeros(len(start)), tol=1e-14, options={"factor": 1}).x)
        return [first, root(rates, start, tol=1e-14).x]


def _ends(state: sp.Symbol, ends: tuple) -> list[float]:
    pair = [number(end, f"An end of {state} in `within`") for end in ends] if np.iterable(ends) else []
    if len(pair) != 2 or pair[0] > pair[1]:
        raise ValueError(f"`within` needs the lowest and the highest value of {state}, such as (0, 100).")
    return pair
