"""The trusted checker. It needs only the standard library, and runs when copied out of the package."""

from .certificate import verify
from .errors import Rejected, Unreadable
from .files import load
from .finding import Finding

__all__ = ["Finding", "Rejected", "Unreadable", "load", "verify"]
