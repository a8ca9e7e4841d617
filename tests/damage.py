"""Damage a certificate at random, in the ways that a bug or a forger might."""

import copy
import re

from exactfl.check import Rejected, Unreadable
from exactfl.check.certificate import derive

_ODD_VALUES = [
    None,
    True,
    False,
    0,
    1,
    -1,
    10**30,
    0.5,
    "",
    "0",
    "-1",
    "1/0",
    "1e9",
    "x",
    [],
    [[]],
    {},
    {"": 0},
]


def damaged(document, rng):
    """A copy with one to three values changed, removed, repeated or swapped."""
    document = copy.deepcopy(document)
    for _ in range(rng.choice([1, 1, 2, 3])):
        places = list(_places(document))
        if not places:
            break
        owner, key = rng.choice(places)
        value, roll = owner[key], rng.random()
        if roll < 0.08:
            del owner[key]
        elif roll < 0.12:
            owner[key] = copy.deepcopy(rng.choice(_ODD_VALUES))
        elif roll < 0.2:
            other, other_key = rng.choice([place for place in places if place[1] == key or place[0] is owner])
            owner[key] = copy.deepcopy(other[other_key])
        elif isinstance(value, str):
            owner[key] = _damaged_text(value, rng)
        elif isinstance(value, int):
            owner[key] = not value if isinstance(value, bool) else value + rng.choice([-2, -1, 1, 2])
        elif isinstance(value, list) and value:
            value.insert(
                rng.randint(0, len(value)), copy.deepcopy(rng.choice(value)) if roll < 0.6 else value.pop()
            )
    return document


def accepted_whole(certificate, rng, rounds, parts=("problem", "proof")):
    """Each damaged problem and proof, with what the checker still derives. Any other exception is a fault."""
    for _ in range(rounds):
        part = rng.choice(parts)
        changed = certificate | {part: damaged(certificate[part], rng)}
        try:
            finding = derive(changed["problem"], changed["proof"])
        except (Rejected, Unreadable):
            continue
        yield changed["problem"], changed["proof"], finding


def accepted(*arguments, **options):
    return ((problem, finding) for problem, _, finding in accepted_whole(*arguments, **options))


def assert_true_of_a_minimum(finding, optimum):
    """`optimum` is None if the problem is infeasible."""
    assert finding.status != "infeasible" or optimum is None
    assert finding.lower is None or optimum is None or finding.lower <= optimum
    assert finding.upper is None or (optimum is not None and optimum <= finding.upper)


def _places(value):
    stack = [value]
    while stack:
        owner = stack.pop()
        for key, entry in owner.items() if isinstance(owner, dict) else enumerate(owner):
            if key not in ("name", "kind"):
                yield owner, key
            if isinstance(entry, dict | list):
                stack.append(entry)


def _damaged_text(text, rng):
    numbers = list(re.finditer(r"-?\d{1,4000}", text))
    if not numbers:
        return rng.choice(["0", "1", "0 1", text[::-1]])
    chosen, other = rng.choice(numbers), rng.choice(numbers)[0]
    n = int(chosen[0])
    new = rng.choice(
        [n + 1, n - 1, -n, 0, 2 * n, n // 2, n + n // 20, n - n // 20, n * 1000, other, other, f"{n} {n}", ""]
    )
    return re.sub(" +", " ", f"{text[: chosen.start()]}{new}{text[chosen.end() :]}").strip()
