"""Recognise an instance file by its content, and read it."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from ..errors import InputError, at, unknown
from ..location.problem import LocationProblem
from ..output import FilePath
from . import location_benchmarks, location_json
from .documents import parse_json
from .text import read_text

KINDS = ("uncapacitated",)
FORMATS = ("json", "orlib", "ufllib")

Source = FilePath | Mapping[str, Any]


class Problem(Protocol):
    @property
    def kind(self) -> str: ...

    def statement(self) -> dict[str, Any]:
        """The problem as a certificate states it."""


class Instance(NamedTuple):
    problem: Problem
    notes: tuple[str, ...]
    """What was assumed or left out in reading it."""


@dataclass(frozen=True)
class Reading:
    """The options that decide which problem a file stands for."""

    problem: str | None = None
    format: str | None = None


def read_instance(source: Source, reading: Reading) -> Instance:
    if reading.problem is not None and reading.problem not in KINDS:
        raise unknown("problem", reading.problem, KINDS)
    if reading.format is not None and reading.format not in FORMATS:
        raise unknown("format", reading.format, FORMATS)
    if isinstance(source, Mapping):
        return _from_document(source, reading)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a file name or a dict, found {type(source).__name__}")
    text = read_text(source)
    with at(source):
        return _from_text(text, reading)


def _recognise(text: str) -> str:
    head = text.lstrip()[:200]
    if not head:
        raise InputError("the file is empty")
    if head.startswith(("{", "[")):
        return "json"
    if head.startswith("FILE:") or re.match(r"\d+[ \t]+\d+[ \t]+0[ \t]*\n", head):
        return "ufllib"
    if re.match(r"\d+\s+\d+\b", head):
        return "orlib"
    raise InputError(f"line 1: the format is not recognised; name it with --format ({', '.join(FORMATS)})")


def _from_text(text: str, reading: Reading) -> Instance:
    layout = reading.format or _recognise(text)
    if layout == "json":
        return _from_document(parse_json(text), reading)
    kind = reading.problem or "uncapacitated"
    if layout == "ufllib":
        return _fitted(location_benchmarks.read_ufllib(text, kind))
    return _fitted(location_benchmarks.read_orlib(text, kind))


def _from_document(document: object, reading: Reading) -> Instance:
    if not isinstance(document, Mapping):
        raise InputError("the top level: expected an object with keys")
    stated = document.get("problem")
    if stated is not None and stated not in KINDS:
        with at("problem"):
            raise unknown("problem", stated, KINDS)
    kind = reading.problem or stated
    if kind is None:
        raise InputError(
            f"the top level: the key 'problem' is missing, among {', '.join(map(str, document))}"
        )
    return _fitted(location_json.read(document, kind))


def _fitted(problem: LocationProblem) -> Instance:
    return Instance(*problem.fitted_to_kind())
