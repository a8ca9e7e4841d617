"""Discrete location problems from any one file."""

from ..errors import at
from ..location.problem import LocationProblem
from ..output import FilePath
from . import location_benchmarks, location_json
from .reading import Instance, Reading
from .text import read_text


def from_document(document: object, kind: str, reading: Reading) -> Instance:
    return _fitted(location_json.read(document, kind))


def from_file(path: FilePath, layout: str, reading: Reading) -> Instance:
    text, kind = read_text(path), reading.problem or "uncapacitated"
    with at(path):
        if layout == "ufllib":
            return _fitted(location_benchmarks.read_ufllib(text, kind))
        return _fitted(location_benchmarks.read_orlib(text, kind))


def _fitted(problem: LocationProblem) -> Instance:
    return Instance(*problem.fitted_to_kind())
