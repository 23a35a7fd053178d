"""An explorer's face in JupyterLab: ipywidgets sliders, and a picture redrawn by Matplotlib."""

import io
from html import escape
from typing import Any

import ipywidgets as widgets
from matplotlib import style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ..figures.plots import STYLE, axes, legend
from .frames import Declaration, Frame
from .parts import STYLES, Slider

DPI = 150


class Canvas:
    """An explorer's picture. Axes and legend are drawn once; only curves and data are drawn again."""

    def __init__(self, explorer: Declaration) -> None:
        with style.context([STYLE, {"text.parse_math": False}]):
            figure = Figure(dpi=DPI)
            self.canvas = FigureCanvasAgg(figure)
            self.ax = axes(explorer.x, explorer.y, figure.add_subplot())
            self.lines = [
                self.ax.plot([], [], STYLES[curve.style], color=curve.color, label=curve.label)[0]
                for curve in explorer.curves
            ]
            for points in explorer.points:
                points.draw(self.ax)
            legend(self.ax)
            self.canvas.draw()
        self.background = self.canvas.copy_from_bbox(figure.bbox)

    def draw(self, frame: Frame) -> Image.Image:
        """Return the picture of one frame."""
        self.canvas.restore_region(self.background)
        for line, curve in zip(self.lines, frame.curves, strict=True):
            line.set_data(*curve)
            self.ax.draw_artist(line)
        for data in self.ax.containers:
            for part in data.get_children():
                self.ax.draw_artist(part)
        return Image.frombytes("RGBA", self.canvas.get_width_height(), bytes(self.canvas.buffer_rgba()))


def _control(slider: Slider) -> widgets.ValueWidget:
    """Make the slider, or the row of buttons, whose value is a position counted from 0."""
    if slider.is_choice:
        options = [(str(text), i) for i, text in enumerate(slider.texts)]
        return widgets.ToggleButtons(options=options, value=slider.start, style={"button_width": "auto"})
    last = len(slider.positions) - 1
    return widgets.IntSlider(slider.start, 0, last, readout=False, layout={"flex": "1 1 12em"})


def widget(explorer: Declaration, canvas: Canvas) -> widgets.VBox:
    """Build the title, picture, read-outs, sliders and Reset button, and wire them together."""
    picture = widgets.Image(format="png", layout={"width": "600px", "max_width": "100%"})
    readouts = widgets.HTML()
    labels = [widgets.HTML(layout={"flex": "0 1 22em"}) for _ in explorer.sliders]
    controls = [_control(slider) for slider in explorer.sliders]
    reset = widgets.Button(description="Reset")

    def redraw(_: Any = None) -> None:
        positions = [control.value for control in controls]
        for label, slider, position in zip(labels, explorer.sliders, positions, strict=True):
            label.value = f"{slider.heading()}: <b>{escape(slider.texts[position])}</b>"
        try:
            frame = explorer.frame(positions)
        except ValueError as error:
            # An error in a callback goes to a log that students never open.
            readouts.value, picture.layout.visibility = f"<b>{escape(str(error))}</b>", "hidden"
            return
        buffer = io.BytesIO()
        canvas.draw(frame).convert("RGB").save(buffer, "png", compress_level=1)
        picture.value, picture.layout.visibility = buffer.getvalue(), "visible"
        readouts.value = " &emsp; ".join(f"{escape(a)}: <b>{escape(b)}</b>" for a, b in explorer.texts(frame))

    def restart(_: Any) -> None:
        for control, position in zip(controls, explorer.start, strict=True):
            control.value = position

    for control in controls:
        control.observe(redraw, "value")
    reset.on_click(restart)
    redraw()
    rows = [widgets.HBox(row, layout={"flex_flow": "row wrap"}) for row in zip(labels, controls, strict=True)]
    title = widgets.HTML(f"<b>{escape(explorer.title)}</b>")
    return widgets.VBox([title, picture, readouts, *rows, reset], layout={"max_width": "640px"})
