"""Models as differential equations. Start with `model.py`, which calls on the rest."""

from .linear import Stability
from .model import Model
from .pulses import Every, Pulse
from .solving import Solution

__all__ = ["Every", "Model", "Pulse", "Solution", "Stability"]
