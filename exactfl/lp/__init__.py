"""Exact linear programming. Every answer has passed the checker."""

from .files import read_file, solve_file
from .matrices import LinprogResult, linprog
from .program import LinearProgram
from .relations import SymPyResult, solve_sympy
from .result import LPResult

__all__ = [
    "LPResult",
    "LinearProgram",
    "LinprogResult",
    "SymPyResult",
    "linprog",
    "read_file",
    "solve_file",
    "solve_sympy",
]
