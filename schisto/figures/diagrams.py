"""Two standard pictures of a model: its flow diagram and its phase plane."""

from collections.abc import Sequence
from dataclasses import dataclass

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch, Patch

from ..model import Model
from ..symbols import Symbolic, as_numbers, check_keys, compiled
from .plots import Axis, Color, axes


@dataclass(frozen=True)
class Box:
    """A compartment, centred at (`x`, `y`). Lengths are in inches; a diagram is 6 wide."""

    label: str
    x: float
    y: float
    color: str = Color.PEOPLE
    width: float = 1.3
    height: float = 0.8


@dataclass(frozen=True)
class Arrow:
    """A flow between boxes, or from or to a point (x, y) outside them. Dashed, it is an influence.

    A positive `bend` bows it to its left, a negative one to its right; the label goes on that side,
    or on the other with `flip`.
    """

    start: Box | tuple[float, float]
    end: Box | tuple[float, float]
    label: str = ""
    bend: float = 0
    color: str = Color.DATA
    dashed: bool = False
    flip: bool = False


def flow_diagram(arrows: Sequence[Arrow], height: float = 3) -> Axes:
    """Draw the arrows and the boxes that they join, on a sheet from (0, 0) to (6, `height`)."""
    ax = plt.figure(figsize=(6, height), layout="none").add_axes((0, 0, 1, 1), xlim=(0, 6), ylim=(0, height))
    ax.set_axis_off()
    patches: dict[object, Patch] = {}
    for box in dict.fromkeys(end for a in arrows for end in (a.start, a.end) if isinstance(end, Box)):
        corner, fill = (box.x - box.width / 2, box.y - box.height / 2), to_rgba(box.color, 0.12)
        patch = FancyBboxPatch(corner, box.width, box.height, "round,pad=0,rounding_size=0.1")
        patch.set(facecolor=fill, edgecolor=box.color, linewidth=2)
        patches[box] = ax.add_patch(patch)
        ax.text(box.x, box.y, box.label, ha="center", va="center", size="large")
    for arrow in arrows:
        start, end = (np.array((e.x, e.y) if isinstance(e, Box) else e) for e in (arrow.start, arrow.end))
        line = FancyArrowPatch(
            tuple(start),
            tuple(end),
            patchA=patches.get(arrow.start),
            patchB=patches.get(arrow.end),
            arrowstyle="-|>",
            connectionstyle=f"arc3,rad={-arrow.bend}",
            mutation_scale=18,
        )
        line.set(linewidth=1.6, color=arrow.color, linestyle="--" if arrow.dashed else "-")
        ax.add_patch(line)
        # The label sits beside the middle of the part that shows, and grows away from the line.
        step = end - start
        left = np.array([-step[1], step[0]])
        hidden = [_hidden_share(each, step) for each in (arrow.start, arrow.end)]
        middle = start + step * (1 + hidden[0] - hidden[1]) / 2 + left * arrow.bend / 2
        away = left / np.hypot(*left) * (-1 if (arrow.bend < 0) != arrow.flip else 1)
        across, up = np.round(away).astype(int)
        align = {"ha": ("center", "left", "right")[across], "va": ("center", "bottom", "top")[up]}
        ax.annotate(arrow.label, tuple(middle + 0.09 * away), color=arrow.color, **align)  # type: ignore[arg-type]
    return ax


def _hidden_share(end: Box | tuple[float, float], step: np.ndarray) -> float:
    return 0.5 / max(np.abs(step) / (end.width, end.height)) if isinstance(end, Box) else 0


def phase_plane(
    model: Model,
    values: Symbolic,
    x: Axis,
    y: Axis,
    starts: Sequence[tuple[float, float]] = (),
    until: float = 50,
    colors: tuple[str, str] = (Color.PEOPLE, Color.SNAILS),
) -> Axes:
    """Draw a two-state model's direction arrows, its nullclines in `colors`, and a path from each start.

    The first state runs along `x`. A nullcline is where one state's rate is zero. Paths last `until`.
    """
    if len(model.states) != 2 or model.depends_on_time:
        raise ValueError("A phase plane needs a model with two states, and rates that do not change with t.")
    check_keys(values, "values", model.parameters, model.parameters)
    ax = axes(x, y)
    rates = compiled((*model.states, *values), tuple(model.rates.values()), True)

    def field(shares: np.ndarray) -> list[np.ndarray]:
        grid = np.meshgrid(*(axis.low + shares * (axis.high - axis.low) for axis in (x, y)))
        with np.errstate(all="ignore"):
            return list(np.broadcast_arrays(*grid, *rates(*grid, *as_numbers(values).values())))

    across, up, dx, dy = field((np.arange(15) + 0.5) / 15)
    speed = np.hypot(dx / (x.high - x.low), dy / (y.high - y.low)).clip(1e-300)
    ax.quiver(
        across, up, dx / speed, dy / speed, angles="xy", scale_units="xy", scale=26, pivot="mid", color="0.7"
    )
    across, up, *both = field(np.linspace(0, 1, 201))
    for axis, rate, color, dashes in zip((x, y), both, colors, ("--", "-."), strict=True):
        ax.contour(across, up, rate, [0], colors=color, linestyles=dashes, linewidths=1.8)
        ax.plot([], [], dashes, color=color, linewidth=1.8, label=f"{axis.label} steady")
    for start in starts:
        # Crowding the times near zero catches a fast first phase.
        path = model.solve(
            dict(zip(model.states, start, strict=True)), values, until * np.linspace(0, 1, 400) ** 3
        )
        ax.plot(*(path[state] for state in model.states), color=Color.DATA, linewidth=1.3)
        ax.plot(*start, "o", color=Color.DATA, markersize=4, clip_on=False, zorder=4)
    ax.grid(False)
    return ax
