"""Daily models with yearly age classes. The rules come from the notebook, in SymPy."""

from .rules import Delay, Total, day, year
from .simulator import Run, Simulator

__all__ = ["Delay", "Run", "Simulator", "Total", "day", "year"]
