"""Models as differential equations. Start with `model.py`, which calls on the rest."""

from .model import Model, Stability
from .pulses import Every, Pulse
from .solving import Solution

__all__ = ["Every", "Model", "Pulse", "Solution", "Stability"]
