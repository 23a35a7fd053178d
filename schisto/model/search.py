"""A numerical search for equilibria, for models whose equilibria have no formula."""

import numpy as np
import sympy as sp

from ..numerics.roots import roots_between
from ..symbols import Symbolic, check_keys, number
from .system import System

MOST = 50


class Found(list):
    """A list of equilibria that says how it was come by."""

    def __repr__(self) -> str:
        return f"A numerical search, which can miss an equilibrium, found {len(self)}: {list(self)}"


def search(model: System, numbers: Symbolic, within: Symbolic) -> Found:
    """Look for the equilibria in a box."""
    check_keys(within, "within", model.states, model.states)
    low, high = np.array([_ends(x, within[x]) for x in model.states]).T
    found = roots_between(model.rates_for(numbers), low, high, MOST)
    if len(found) > MOST:
        raise ValueError(
            f"There are over {MOST} equilibria in `within`, and probably a whole line of them. If a total "
            "stays constant, replace one state by the total less the others. If the model can rest anywhere, "
            "as after an epidemic, leave out `within` to get the line's formula."
        )
    points = [{x: sp.Float(v) or sp.S.Zero for x, v in zip(model.states, y, strict=True)} for y in found]
    return Found(in_order(points))


def in_order(points: list[dict]) -> list[dict]:
    """Sort equilibria in decimals: those with the most zeros first, and then by size."""
    return sorted(points, key=lambda p: (sum(map(bool, p.values())), [v.sort_key() for v in p.values()]))


def _ends(state: sp.Symbol, ends: tuple) -> list[float]:
    pair = [number(end, f"An end of {state} in `within`") for end in ends] if np.iterable(ends) else []
    if len(pair) != 2 or pair[0] > pair[1]:
        raise ValueError(f"`within` needs the lowest and the highest value of {state}, such as (0, 100).")
    return pair
