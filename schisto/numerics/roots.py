"""Finding, by Newton's method from many starts, the points in a box at which some rates all vanish."""

import time
import warnings
from collections.abc import Callable

import numpy as np
from scipy.optimize import root

from . import limits

Function = Callable[[np.ndarray], np.ndarray]
STARTS = 1200


def unbalanced(rates: Function, y: np.ndarray, tolerance: float) -> np.ndarray:
    """Say which rates are more than a change of the states by the share `tolerance` would account for."""
    here = rates(y)
    sizes = sum(abs(rates(nudged) - here) / 1e-3 for nudged in y + np.diag(1e-3 * y))
    return ~((abs(here) <= tolerance * sizes) & np.isfinite(sizes))


def roots_between(rates: Function, low: np.ndarray, high: np.ndarray, most: int) -> list[np.ndarray]:
    """Return the roots found when the starts or the time run out, or when there are more than `most`."""
    generator, deadline = np.random.default_rng(0), time.monotonic() + limits.SECONDS
    origin, width = np.clip(0, low, high), high - low
    found: list[np.ndarray] = []
    for i in range(STARTS):
        # Starts are spread through the box, or crowded near zero; in every third, some states are zero.
        shares, sides, draws = generator.random((3, len(low)))
        shares = shares ** [1, 2, 4, 12][i % 4] * (draws >= [0, 0, 0.5][i % 3])
        corner = np.where(sides * width < origin - low, low, high)
        for end in _descents(rates, origin + shares * (corner - origin)):
            for slack in (1e-15, 1e-7, 1e-4):  # Newton's method comes close to zero without reaching it.
                y = np.where(abs(end - origin) < slack * width, origin, end).clip(low, high)
                if any(_is_same(rates, y, other) for other in found):
                    break
                if not unbalanced(rates, y, 1e-9).any() and not _is_adrift(rates, y, 1e-4 * width):
                    found.append(y)
                    break
        if len(found) > most or time.monotonic() > deadline:
            break
    return found


def _is_same(rates: Function, y: np.ndarray, other: np.ndarray) -> bool:
    """Where two roots merge, the rates all but vanish for some way around, and so between the two points."""
    if not (abs(y - other) <= 1e-3 * abs(y)).all():
        return False
    return (abs(y - other) <= 1e-5 * abs(y)).all() or not unbalanced(rates, (y + other) / 2, 1e-9).any()


def _is_adrift(rates: Function, y: np.ndarray, small: np.ndarray) -> bool:
    """Say whether the small states could as well be doubled, as at a threshold, where they are zero."""
    change = np.where(abs(y) < small, y, 0)
    return bool(change.any()) and not unbalanced(rates, y + change, 1e-7).any()


def _descents(rates: Function, start: np.ndarray) -> list[np.ndarray]:
    """Return where Newton's method leads. In logarithms it copes with any scale, and is not drawn to zero."""
    scale, is_free = np.where(start, start, 1), start != 0

    def per_head(logs: np.ndarray) -> np.ndarray:
        return np.where(is_free, rates(start * np.exp(logs)) / (scale * np.exp(logs)), logs)

    with warnings.catch_warnings(action="ignore"):  # Many a step lands where the rates overflow.
        logs = root(per_head, np.zeros(len(start)), tol=1e-14, options={"factor": 1}).x
        return [start * np.exp(logs), root(rates, start, tol=1e-14).x]
