"""Small changes to a function that could make a checker accept more."""

import ast
import copy
from collections.abc import Iterator
from typing import NamedTuple

_BOUNDARIES = {
    ast.Lt: [ast.LtE],
    ast.LtE: [ast.Lt],
    ast.Gt: [ast.GtE],
    ast.GtE: [ast.Gt],
    ast.Eq: [ast.LtE, ast.GtE],
}
_OPERATORS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Add,
    ast.LShift: ast.RShift,
    ast.RShift: ast.LShift,
}
_CALLS = {"min": "max", "max": "min", "all": "any", "any": "all", "floor": "round", "ceil": "round"}
_LAXER_READERS = {"nonnegative": "rational", "positive_integer": "integer"}
_MESSAGES = ("Rejected", "Unreadable", "subject", "in_words", "brief")


class Mutant(NamedTuple):
    function: str
    lines: range
    """Of the statement, to find the tests that run it."""
    change: str
    source: ast.Module


def mutants(module: ast.Module) -> Iterator[Mutant]:
    for owner in module.body:
        members = owner.body if isinstance(owner, ast.ClassDef) else [owner]
        for function in members:
            if isinstance(function, ast.FunctionDef) and function.name not in _MESSAGES:
                name = function.name if function is owner else f"{owner.name}.{function.name}"
                for parent, field, index, node, lines in _places(function, ["body"], range(0)):
                    for replacement in _replacements(node):
                        _put(parent, field, index, ast.copy_location(replacement, node))
                        change = f"{_short(node)} -> {_short(replacement)}"
                        yield Mutant(name, lines, change, ast.fix_missing_locations(module))
                        _put(parent, field, index, node)


def _places(parent: ast.AST, fields: list[str], lines: range) -> Iterator[tuple]:
    for field in fields:
        value = getattr(parent, field)
        for index, node in enumerate(value) if isinstance(value, list) else [(None, value)]:
            if not isinstance(node, ast.AST) or _is_message(parent, field, index, node):
                continue
            inner = lines
            if isinstance(node, ast.stmt):
                inner = range(
                    node.lineno, (node.body[0].lineno if hasattr(node, "body") else node.end_lineno + 1)
                )
            yield parent, field, index, node, inner
            yield from _places(
                node, [name for name in node._fields if name not in ("annotation", "returns")], inner
            )


def _is_message(parent: ast.AST, field: str, index: int | None, node: ast.AST) -> bool:
    reason = _callee(parent) == "require" and field == "args" and index == 1
    return (
        reason
        or isinstance(node, ast.JoinedStr)
        or _callee(node) in _MESSAGES
        or _callee(parent) == "enforce"
    )


def _callee(node: ast.AST) -> str | None:
    if not isinstance(node, ast.Call):
        return None
    return getattr(node.func, "id", None) or getattr(node.func, "attr", None)


def _replacements(node: ast.AST) -> Iterator[ast.AST]:
    if isinstance(node, ast.Raise) or (isinstance(node, ast.Expr) and _is_check(_callee(node.value) or "")):
        yield ast.Pass()
    elif isinstance(node, ast.BoolOp):
        for k in range(len(node.values)):
            rest = node.values[:k] + node.values[k + 1 :]
            yield rest[0] if len(rest) == 1 else ast.BoolOp(node.op, rest)
    elif isinstance(node, ast.Compare):
        for k, operator in enumerate(node.ops):
            for other in _BOUNDARIES.get(type(operator), []):
                yield ast.Compare(node.left, [*node.ops[:k], other(), *node.ops[k + 1 :]], node.comparators)
        if len(node.ops) > 1:
            yield ast.Compare(node.left, node.ops[:-1], node.comparators[:-1])
            yield ast.Compare(node.comparators[0], node.ops[1:], node.comparators[1:])
    elif isinstance(node, ast.BinOp | ast.AugAssign) and type(node.op) in _OPERATORS:
        changed = copy.copy(node)
        changed.op = _OPERATORS[type(node.op)]()
        yield changed
    elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub | ast.Not):
        yield node.operand
    elif isinstance(node, ast.IfExp):
        yield from (node.body, node.orelse)
    elif isinstance(node, ast.Call):
        yield from _other_calls(node)


def _is_check(name: str) -> bool:
    return name.lstrip("_").startswith(("require", "enforce", "confirm", "limit"))


def _other_calls(call: ast.Call) -> Iterator[ast.AST]:
    name = _callee(call)
    if isinstance(call.func, ast.Name) and name in _CALLS:
        yield ast.Call(ast.Name(_CALLS[name], ast.Load()), call.args, call.keywords)
    elif name == "abs":
        yield call.args[0]
    elif isinstance(call.func, ast.Attribute) and name in (*_LAXER_READERS, "indices"):
        laxer = ast.Attribute(call.func.value, _LAXER_READERS.get(name, "integers"), ast.Load())
        yield ast.Call(laxer, call.args[:2], [])


def _put(parent: ast.AST, field: str, index: int | None, node: ast.AST) -> None:
    if index is None:
        setattr(parent, field, node)
    else:
        getattr(parent, field)[index] = node


def _short(node: ast.AST) -> str:
    text = " ".join(ast.unparse(node).split())
    return text if len(text) <= 110 else f"{text[:70]}...{text[-37:]}"
