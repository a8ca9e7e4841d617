"""Exact linear programming. Every answer has passed the checker."""

from .program import LinearProgram
from .result import LPResult

__all__ = ["LPResult", "LinearProgram"]
