"""A figure with sliders, declared once and shown in JupyterLab, on the static site and in print."""

from base64 import b64encode
from typing import Any

from ..figures.plots import png
from . import lab, web
from .frames import Declaration


class Explorer(Declaration):
    """A figure with sliders. Leave it as the last line of a cell to show it.

    Curves and read-outs are expressions in the parameters and in one of three things: the symbol
    `along` the horizontal axis, the states of a `model`, or the results of a `function`.

    Parameters
    ----------
    title : str
        Says what the figure shows. It is also the alternative text.
    sliders, x, y, curves, readouts, points
        An `Axis` for `x` and for `y`, and lists of `Slider`, `Curve`, `Readout` and `Points`.
    values : dict
        A number for each parameter that has no slider.
    along : Symbol
        The symbol that runs from one end of `x` to the other: time, unless you name another.
    model, initial, pulses
        As for `Model.solve`. The run covers `x`; if `x` is not time, it lasts from 0 to `until`.
    function : callable
        For what is neither a formula nor a model. It takes the sliders' values, in order, and returns
        {symbol: number or array}. The site stores its result for every setting, so keep settings few.

    Examples
    --------
    >>> import sympy as sp
    >>> from schisto import Axis, Curve, Readout, Slider, t
    >>> k = sp.Symbol("k")
    >>> decay = Explorer(
    ...     "Decay", [Slider(k, "Rate", [1, 2, 3], 2)], Axis("Time", 0, 1), Axis("Left", 0, 1, "%"),
    ...     [Curve("Left", sp.exp(-k*t))], [Readout("Left at the end", sp.exp(-k*t), "%")])
    >>> decay
    Decay. Rate: 2. Left at the end: 13.5%.
    """

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        canvas = lab.Canvas(self)
        picture = b64encode(png(canvas.draw(self.default_frame))).decode()
        widget = lab.widget(self, canvas)
        bundle = {
            "application/vnd.jupyter.widget-view+json": {
                "version_major": 2,
                "version_minor": 0,
                "model_id": widget.model_id,
            },
            "text/html": web.markup(self, picture),
            "image/png": picture,
        }
        return bundle, {"image/png": {"width": 600}}
