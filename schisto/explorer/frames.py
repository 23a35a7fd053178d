"""What an explorer declares, and what it shows at each setting of its sliders."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from ..figures.plots import Axis, Points
from ..model import Model
from ..model.pulses import Pulse
from ..model.solving import parameters_of
from ..symbols import Symbolic, as_expressions, as_numbers, check_keys, compiled, expression, symbols_in, t
from .parts import Curve, Readout, Slider

SAMPLES = 301


@dataclass(frozen=True, eq=False)
class Frame:
    """What an explorer shows at one setting: each curve as the rows x and y, and each read-out's value."""

    curves: list[np.ndarray]
    readouts: list[float]


@dataclass(frozen=True, eq=False, repr=False)
class Declaration:
    """The arguments of an `Explorer`, checked, and the frames that follow from them."""

    title: str
    sliders: Sequence[Slider]
    x: Axis
    y: Axis
    curves: Sequence[Curve]
    readouts: Sequence[Readout] = ()
    points: Sequence[Points] = ()
    values: Symbolic = field(default_factory=dict)
    along: sp.Symbol = t
    model: Model | None = None
    initial: Symbolic = field(default_factory=dict)
    pulses: Sequence[Pulse] = ()
    until: float | None = None
    function: Callable[..., Symbolic] | None = None

    def __post_init__(self) -> None:
        # A copy, so that a later cell which edits the dictionary does not change this figure.
        check_keys(self.values, "values", None)
        object.__setattr__(self, "values", as_numbers(self.values))
        sliding = [slider.symbol for slider in self.sliders]
        if twice := [s for s in sliding if sliding.count(s) > 1 or s in self.values or s == self.along]:
            raise ValueError(f"{twice[0]} is set twice. Keep one of its slider, its value and `along`.")
        used = symbols_in(self.formulas)
        if self.model:
            if self.along in self.model.states or (self.along == t) != (self.until is None):
                raise ValueError(
                    "Give `until` exactly when `along` is not t, and keep states out of `along`."
                )
            run = {t, *self.model.states}
            if self.along != t and any(
                (both := symbols_in(pair)) & run and self.along in both for pair in self.pairs
            ):
                raise ValueError(
                    f"A curve mixes the model's run with {self.along}. Give it a state as its `x`."
                )
            used = (used - run) | self._model_parameters
        if self.function:
            used = (used | set(sliding)) - set(self.function(*self._setting(self.start).values()))
        used -= {self.along}
        check_keys(dict.fromkeys([*self.values, *sliding]), "sliders` or `values", used, used)
        _ = self.default_frame  # A mistake should surface here, not when the figure is drawn.

    @property
    def start(self) -> list[int]:
        """Each slider's starting position, counted from 0."""
        return [slider.start for slider in self.sliders]

    @cached_property
    def pairs(self) -> list[list[sp.Expr]]:
        """Each curve's formulas for x and y. An upright line has one for x alone."""
        pairs = ([self.along if c.x is None else c.x] + ([] if c.y is None else [c.y]) for c in self.curves)
        return [[expression(each, "A curve's x or y") for each in pair] for pair in pairs]

    @cached_property
    def readings(self) -> list[sp.Expr]:
        """Each read-out's formula, with a condition written as 0 or 1."""
        values = (readout.value for readout in self.readouts)
        return [
            sp.Piecewise((1, v), (0, True))
            if isinstance(v, Boolean) and not v.is_Symbol
            else expression(v, "A read-out")
            for v in values
        ]

    @property
    def formulas(self) -> list[sp.Expr]:
        """Every formula that is drawn or read out."""
        return [*sp.flatten(self.pairs), *self.readings]

    @property
    def sweep(self) -> np.ndarray:
        """The values that `along` takes."""
        return (np.geomspace if self.x.log else np.linspace)(self.x.low, self.x.high, SAMPLES)

    @property
    def times(self) -> np.ndarray:
        """The times at which the model's states are drawn."""
        return self.sweep if self.until is None else self.until * np.linspace(0, 1, SAMPLES) ** 2

    @cached_property
    def _model_parameters(self) -> set[sp.Symbol]:
        assert self.model
        return parameters_of(self.model, as_expressions(self.initial, "initial"), self.pulses)

    def _setting(self, positions: Sequence[int]) -> dict[sp.Symbol, float]:
        return {s.symbol: s.positions[i] for s, i in zip(self.sliders, positions, strict=True)}

    def frame(self, positions: Sequence[int]) -> Frame:
        """Compute the curves and read-outs, with each slider at the given position, counted from 0."""
        setting = self._setting(positions)
        known = {**self.values, **setting, self.along: self.sweep}
        if self.model:
            values = {symbol: known[symbol] for symbol in self._model_parameters}
            known |= self.model.solve(self.initial, values, self.times, self.pulses).columns
        if self.function:
            known |= self.function(*setting.values())
        arrays = [np.asarray(value, dtype=float) for value in known.values()]

        def compute(formula: sp.Expr) -> np.ndarray:
            with np.errstate(all="ignore"):
                result = np.atleast_1d(compiled(tuple(known), formula, True)(*arrays)).astype(float)
            return np.where(np.isfinite(result), result, np.nan)

        curves = []
        for x, *y in self.pairs:
            rows = (compute(x), compute(y[0])) if y else (compute(x)[-1:], [self.y.low, self.y.high])
            curves.append(np.array(np.broadcast_arrays(*rows)))
        return Frame(curves, [float(compute(reading)[-1]) for reading in self.readings])

    @cached_property
    def default_frame(self) -> Frame:
        """The frame with every slider at its start."""
        return self.frame(self.start)

    def texts(self, frame: Frame) -> list[tuple[str, str]]:
        """Each read-out's label and written value."""
        return [(r.label, r.text(value)) for r, value in zip(self.readouts, frame.readouts, strict=True)]

    def __repr__(self) -> str:
        settings = [(slider.label, slider.texts[slider.start]) for slider in self.sliders]
        return " ".join(
            [self.title if self.title.endswith("?") else f"{self.title}."]
            + [f"{a}: {b}." for a, b in settings + self.texts(self.default_frame)]
        )
