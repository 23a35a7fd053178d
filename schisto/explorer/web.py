"""An explorer's face on the static site: a description, in JSON, that static/explorer.js brings to life."""

import json
import math
from collections.abc import Iterable
from html import escape
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from ..figures.plots import Axis
from ..symbols import t
from .frames import Declaration
from .javascript import javascript

MOST_SETTINGS = 2000


def as_json(data: Any) -> str:
    """Write data so that it can stand inside a script element."""
    text = json.dumps(data, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
    return text.replace("<", r"\u003c")


def markup(explorer: Declaration, picture: str) -> str:
    """Write the HTML. Until the script runs, and wherever it does not, it shows the default `picture`."""
    data = as_json(description(explorer))
    return (
        f'<div class="schisto-explorer"><script type="application/json">{data}</script>'
        f'<img src="data:image/png;base64,{picture}" width="600" alt="{escape(explorer.title)}">'
        f"<p>{escape(repr(explorer))}</p></div>"
    )


def description(explorer: Declaration) -> dict[str, Any]:
    """Describe what to draw, and how to compute it."""
    return {
        "title": explorer.title,
        "x": _axis(explorer.x),
        "y": _axis(explorer.y),
        "sliders": [
            {"heading": s.heading(), "positions": s.positions, "texts": s.texts, "start": s.start}
            | ({"choice": True} if s.is_choice else {})
            for s in explorer.sliders
        ],
        "curves": [{"label": c.label, "color": c.color, "style": c.style} for c in explorer.curves],
        "points": [
            {"label": p.label, "color": p.color, "rows": [_figures(row, 6) for row in p.table().T]}
            for p in explorer.points
        ],
        "readouts": [
            {"label": r.label, "unit": r.unit, "digits": r.digits, "words": r.words}
            for r in explorer.readouts
        ],
        **({"stored": _stored(explorer)} if explorer.function else {"live": _live(explorer)}),
    }


def _axis(axis: Axis) -> dict[str, Any]:
    low, high = _figures([axis.low, axis.high], 12)
    words = {"title": axis.title, "label": axis.label, "unit": axis.unit}
    return words | {"low": low, "high": high, "log": axis.log, "ticks": axis.ticks()}


def _figures(values: Iterable[float], figures: int) -> list[float | None]:
    """Round, so that the last digits of another processor's arithmetic do not change the notebook."""
    return [float(f"{value:z.{figures}g}") if math.isfinite(value) else None for value in values]


def _live(explorer: Declaration) -> dict[str, Any]:
    """Translate the formulas to JavaScript, over one array v: time, states, `along`, sliders, values,
    and the model's costly constants."""
    model = explorer.model
    states, costly = (model.states, model.costly) if model else ((), ())
    slots = [t, *states, explorer.along, *(slider.symbol for slider in explorer.sliders), *explorer.values]
    renamed = {symbol: sp.Symbol(f"v[{slots.index(symbol)}]") for symbol in slots}
    once = {part: sp.Symbol(f"v[{i}]") for i, part in enumerate(costly, len(slots))}

    def code(formulas: Iterable[Any]) -> str:
        return "[" + ",".join(javascript(sp.sympify(formula), renamed) for formula in formulas) + "]"

    def follows_run(formulas: list[sp.Expr]) -> bool:
        return bool(model) and any(formula.has(t, *states) for formula in formulas)

    live = {
        "samples": len(explorer.sweep),
        "along": slots.index(explorer.along),
        "values": _figures(explorer.values.values(), 10),
        "curves": [
            {
                "code": code(pair),
                "run": follows_run(pair),
                "fixed": not any(f.has(explorer.along) for f in pair),
            }
            for pair in explorer.pairs
        ],
        "readouts": code(explorer.readings),
    }
    if model:
        live["model"] = {
            "size": len(states),
            "until": explorer.until,
            "seasonal": model.depends_on_time,
            **({"jumps": True} if model.jumps else {}),
            "initial": code(explorer.initial[state] for state in states),
            **({"constants": code(costly)} if costly else {}),
            "rates": code(model.guarded(renamed | once)),
            **({"roots": code(x for root in model.roots for x in root.args)} if model.roots else {}),
            "pulses": [
                {
                    "repeats": p.repeats,
                    "times": code(p.times),
                    "after": code(p.changes.get(x, x) for x in states),
                }
                for p in (*explorer.pulses, *model.switches)
            ],
        }
    return live


def _stored(explorer: Declaration) -> dict[str, Any]:
    """Compute a frame for every setting. Each distinct row of numbers is stored once."""
    counts = [len(slider.positions) for slider in explorer.sliders]
    if math.prod(counts) > MOST_SETTINGS:
        raise ValueError(
            f"The sliders have {math.prod(counts):,} settings, and an explorer with a `function` "
            f"stores them all. Keep to {MOST_SETTINGS:,}: use fewer sliders or fewer positions."
        )
    rows: dict[tuple, int] = {}

    def store(row: np.ndarray, axis: Axis) -> int:
        # A ten-thousandth of the axis is far less than a pixel.
        decimals = math.ceil(4 - math.log10(axis.high - axis.low))
        kept = _figures(row, 6) if axis.log else _figures(row.round(decimals), 12)
        return rows.setdefault(tuple(kept), len(rows))

    frames = []
    for positions in product(*map(range, counts)):
        frame = explorer.frame(positions)
        curves = [[store(x, explorer.x), store(y, explorer.y)] for x, y in frame.curves]
        frames.append([curves, [text for _, text in explorer.texts(frame)]])
    return {"rows": list(rows), "frames": frames}
