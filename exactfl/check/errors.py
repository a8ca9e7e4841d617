"""The two ways in which a check fails."""


class Rejected(Exception):
    """The certificate does not prove its claim."""


class Unreadable(Exception):
    """No verdict: the file cannot be read, comes from a later release, or is past a limit."""


def require(condition: bool, reason: str) -> None:
    if not condition:
        raise Rejected(reason)
