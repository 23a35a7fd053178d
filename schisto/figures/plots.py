"""The book's one figure style: colours, axes, data points, and showing a figure with its description."""

import io
from base64 import b64encode
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display
from matplotlib import colors, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image
from scipy.special import betaincinv

STYLE = Path(__file__).with_name("book.mplstyle")
#: Dots per inch of a stored figure. It is shown at 100, so that it is sharp on a fine screen.
DPI = 180


class Color:
    """The palette, after Okabe and Ito's for colour-blind readers. A colour keeps its meaning throughout."""

    PEOPLE = "#0072B2"
    SNAILS = "#D55E00"
    CONTROL = "#009E73"
    ANIMALS = "#C98A00"
    CONTRAST = "#B0589A"
    GUIDE = "#777777"
    DATA = "#222222"

    @staticmethod
    def shades(color: str, count: int) -> list[str]:
        """Return `count` shades of one colour, from light to dark, for a family of curves."""
        rgb = np.array(colors.to_rgb(color))
        ramp = colors.LinearSegmentedColormap.from_list("", [0.45 + 0.55 * rgb, rgb, 0.45 * rgb])
        return [colors.to_hex(ramp(share)) for share in np.linspace(0, 1, count)]


def use_style() -> None:
    """Give every later Matplotlib figure the book's look."""
    plt.style.use(STYLE)


@dataclass(frozen=True)
class Axis:
    """An axis from `low` to `high`. With the unit "%", proportions are labelled as percentages.

    Examples
    --------
    >>> Axis("Prevalence", 0, 0.6, "%").ticks()[1]
    (0.1, '10')
    """

    label: str
    low: float
    high: float
    unit: str = ""
    log: bool = False

    def __post_init__(self) -> None:
        if not (0 if self.log else -np.inf) < self.low < self.high < np.inf:
            raise ValueError(f"The axis {self.label!r} needs low < high, and low > 0 if it is logarithmic.")

    @property
    def title(self) -> str:
        """The label, with the unit."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def ticks(self) -> list[tuple[float, str]]:
        """Choose round positions along the axis, each with its text."""
        if self.log:
            locator: ticker.Locator = ticker.LogLocator(
                subs=(1, 2, 5) if self.high <= 100 * self.low else (1,)
            )
        else:
            locator = ticker.MaxNLocator(6, steps=[1, 2, 5, 10], integer=self.high - self.low > 3)
        found = [float(f"{tick:.12g}") + 0 for tick in locator.tick_values(self.low, self.high)]
        scale = 100 if self.unit == "%" else 1
        return [(x, f"{scale * x:.10g}".replace("-", "−")) for x in found if self.low <= x <= self.high]


def axes(x: Axis, y: Axis, ax: Axes | None = None) -> Axes:
    """Start a figure with these two axes, or give them to an existing `ax`."""
    ax = ax or plt.subplots()[1]
    ax.set(xscale="log" if x.log else "linear", yscale="log" if y.log else "linear")
    for side, axis in ((ax.xaxis, x), (ax.yaxis, y)):
        side.set_ticks([tick for tick, _ in axis.ticks()], [text for _, text in axis.ticks()])
        side.set_minor_formatter(ticker.NullFormatter())
    ax.set(xlabel=x.title, ylabel=y.title, xlim=(x.low, x.high), ylim=(y.low, y.high))
    return ax


@dataclass(frozen=True, eq=False)
class Points:
    """Observations, with an interval from `low` to `high` around each if there is one."""

    label: str
    x: Any
    y: Any
    low: Any = None
    high: Any = None
    color: str = Color.DATA

    @classmethod
    def proportions(cls, label: str, x: Any, positive: Any, tested: Any) -> "Points":
        """Make points for `positive` out of `tested`, with exact (Clopper–Pearson) 95% binomial intervals."""
        k, n = np.asarray(positive, dtype=float), np.asarray(tested, dtype=float)
        if not np.all((k >= 0) & (k <= n) & (n > 0)):
            raise ValueError(
                f"The points {label!r} need counts with 0 <= positive <= tested, and tested > 0."
            )
        low = np.where(k > 0, betaincinv(k, n - k + 1, 0.025), 0)
        high = np.where(k < n, betaincinv(k + 1, n - k, 0.975), 1)
        return cls(label, x, k / n, low, high)

    def table(self) -> np.ndarray:
        """Return the rows x, y, low and high."""
        rows = [self.x, self.y, *(self.y if end is None else end for end in (self.low, self.high))]
        if len({np.size(row) for row in rows}) > 1:
            raise ValueError(f"The points {self.label!r} need as many of y, low and high as of x.")
        return np.array(rows, dtype=float).reshape(4, -1)

    def draw(self, ax: Axes) -> None:
        """Add the points to a figure."""
        x, y, low, high = self.table()
        bars = None if self.low is None else (y - low, high - y)
        ax.errorbar(x, y, bars, fmt="o", color=self.color, label=self.label, elinewidth=1.4, zorder=5)


def legend(ax: Axes, columns: int = 2) -> None:
    """Put the legend above the axes, where it covers nothing."""
    ax.figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=columns)


def png(image: Image.Image) -> bytes:
    """Encode a picture compactly: a plot needs few colours, and some readers pay for data."""
    buffer = io.BytesIO()
    image.convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE).save(buffer, "png")
    return buffer.getvalue()


def show(description: str, figure: Figure | None = None) -> None:
    """Show the current figure, in place of `plt.show()`. The description is its alternative text."""
    figure = figure or plt.gcf()
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=DPI, pil_kwargs={"compress_level": 0})
    plt.close(figure)
    bundle = {"image/png": b64encode(png(Image.open(buffer))).decode(), "text/plain": description}
    display(bundle, metadata={"image/png": {"width": round(100 * figure.get_figwidth())}}, raw=True)
