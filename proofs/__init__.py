"""The constants, factor-revealing programs, lemmas and errata of published analyses."""

from .api import prove, prove_all
from .constructions import set_cover_instance, tight_instance
from .modelling import Expression, FactorProgram
from .result import ProofResult

__all__ = [
    "Expression",
    "FactorProgram",
    "ProofResult",
    "prove",
    "prove_all",
    "set_cover_instance",
    "tight_instance",
]
