"""One module a command. Each has `command`, and imports heavy libraries only when that runs.

A command that reads files also has `KINDS`, the kinds of certificate that it writes for them, and
`restate(paths, problem, options)`. That reads the files again with the recorded options, and returns the
`problem` that a certificate about them must state.
"""

import pkgutil
from importlib import import_module
from types import ModuleType


def names() -> list[str]:
    return [entry.name for entry in pkgutil.iter_modules(__path__)]


def module(name: str) -> ModuleType:
    return import_module(f".{name}", __name__)
