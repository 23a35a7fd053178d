"""Run inside a notebook's kernel, after its last cell: time each explorer against `interact`."""

import gc
import json
import time
from pathlib import Path

import ipywidgets as widgets
import matplotlib.pyplot as plt
import numpy as np

from schisto import Explorer, axes, legend
from schisto.explorer import lab
from schisto.explorer.parts import STYLES


def with_interact(explorer: Explorer) -> list[widgets.IntSlider]:
    """The usual way: draw the same figure, from the same computation, afresh with inline Matplotlib."""

    def draw(**positions: int) -> None:
        frame = explorer.frame(list(positions.values()))
        ax = axes(explorer.x, explorer.y, plt.subplots(dpi=lab.DPI)[1])
        for curve, rows in zip(explorer.curves, frame.curves, strict=True):
            ax.plot(*rows, STYLES[curve.style], color=curve.color, label=curve.label)
        for points in explorer.points:
            points.draw(ax)
        legend(ax)
        plt.show()
        print(explorer.texts(frame))

    controls = [widgets.IntSlider(s.start, 0, len(s.positions) - 1) for s in explorer.sliders]
    widgets.interact(draw, **{f"s{i}": control for i, control in enumerate(controls)})
    return controls


def move(control: widgets.ValueWidget, start: int, end: int) -> float:
    control.value = start
    began = time.perf_counter()
    control.value = end
    return time.perf_counter() - began


def measure(explorer: Explorer) -> dict[str, list[float]]:
    """Time the move of each slider to each of its ends, in both. They take turns, three times."""
    box = lab.widget(explorer, lab.Canvas(explorer))
    ours = [row.children[1] for row in box.children if isinstance(row, widgets.HBox)]
    times: dict[str, list[float]] = {"ours": [], "interact": []}
    for slider, *pair in zip(explorer.sliders, ours, with_interact(explorer), strict=True):
        last = len(slider.positions) - 1
        turns = [
            [[move(control, last - end, end) for end in (0, last)] for control in pair] for _ in range(3)
        ]
        for control, taken, medians in zip(pair, times.values(), np.median(turns, axis=0), strict=True):
            taken.extend(medians.tolist())
            control.value = slider.start
    return times


def write(path: str) -> None:
    # An explorer has no name in its notebook, but its widgets keep it alive.
    explorers = [each for each in gc.get_objects() if type(each) is Explorer]
    Path(path).write_text(json.dumps({each.title: measure(each) for each in explorers}), encoding="utf-8")
