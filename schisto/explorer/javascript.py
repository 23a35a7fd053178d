"""From a SymPy formula to JavaScript. A test holds each function that is accepted to Python's values."""

import sympy as sp
from sympy.printing.jscode import JavascriptCodePrinter

from ..radicals import POWER, REAL, marked
from ..symbols import names

TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "sec", "csc")
FUNCTIONS = {
    *(form.format(name) for name in TRIGONOMETRIC for form in ("{}", "a{}", "{}h", "a{}h")),
    *("exp", "expm1", "log", "log1p", "atan2", "sinc", "Abs", "sign", "floor", "ceiling", "frac", "Mod"),
    *("Max", "Min", "Heaviside", "Piecewise"),
}
REFUSAL = "A browser cannot compute {}. {}, or compute it in the explorer's `function`."


class _Printer(JavascriptCodePrinter):
    def _print_Mod(self, formula: sp.Mod) -> str:
        return f"mod({self.stringify(formula.args, ',')})"  # JavaScript's % differs for negative numbers.

    def _print_Function(self, formula: sp.Function) -> str:
        if formula.func is REAL:
            return f"realPart({self._as_complex(formula.args[0])})"
        return super()._print_Function(formula)

    def _as_complex(self, part: sp.Expr) -> str:
        """Write [operation, ...operands], for compute.js to work out in complex numbers."""
        signs = {sp.Add: "+", sp.Mul: "*", sp.Pow: "^", POWER: "^", type(sp.I): "i"}
        if part.func not in signs or not part.has(POWER, sp.I):
            return self._print(part)
        return f"['{signs[part.func]}',{','.join(map(self._as_complex, part.args))}]"

    def _print_Pow(self, formula: sp.Pow) -> str:
        return super()._print_Pow(sp.Pow(formula.base, 1 / 3) if formula.exp * 3 == 1 else formula)


def javascript(formula: sp.Expr, renamed: dict[sp.Symbol, sp.Symbol]) -> str:
    """Write a formula as one line of JavaScript, with its symbols `renamed`."""
    parts = formula.atoms(sp.Function, sp.Integral, sp.Sum, sp.Product)
    if unknown := {type(part).__name__ for part in parts} - FUNCTIONS:
        raise ValueError(REFUSAL.format(formula, f"Write it without {names(unknown)}"))
    rounded = {each: sp.Float(f"{float(each):.12g}") for each in formula.atoms(sp.Float)}
    printer = _Printer({"strict": True, "user_functions": {x: f"Math.{x}" for x in ("expm1", "log1p")}})
    try:
        return " ".join(printer.doprint(marked(formula.xreplace(renamed | rounded))).split())
    except (NotImplementedError, ValueError):
        raise ValueError(REFUSAL.format(formula, "End a Piecewise with (value, True)")) from None
