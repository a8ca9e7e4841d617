"""What every reader of instances takes and gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from ..numbers import Number


@dataclass(frozen=True)
class Reading:
    """The options that decide which problem a file stands for. Certificates record them under these names."""

    problem: str | None = None
    format: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] | None = None
    """A column's title for each role that the user named."""
    capacity: Number | None = None
    opening_cost: Number | None = None
    exponent: Number | None = None
    centers: Number | None = None

    def column(self, role: str) -> tuple[str, str | None]:
        """The flag that names this role's column, and the title given with it: the end of `Table.find`."""
        return f"--column {role}=TITLE", (self.columns or {}).get(role)


class Problem(Protocol):
    @property
    def kind(self) -> str: ...

    def statement(self) -> dict[str, Any]:
        """The problem as a certificate states it."""


class Instance(NamedTuple):
    problem: Problem
    notes: tuple[str, ...] = ()
    """What was assumed or left out in reading it."""
