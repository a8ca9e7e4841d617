"""Circle bin packing and strip packing."""

from .answers import Bin, Bins, Block, Strip
from .bin_packing import bins
from .strip_packing import strip

__all__ = ["Bin", "Bins", "Block", "Strip", "bins", "strip"]
