"""The options and the output that commands share."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from ..budget import DEFAULT_SECONDS, progress_listener
from ..check import limits
from ..output import require_writable

if TYPE_CHECKING:
    from ..results import Result

_EXIT_CODES = {"invalid": 1, "undecided": 3}


def writable(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
    """A callback for options that name a file to write."""
    if path is not None:
        require_writable(path)
    return path


def _raise_limits(context: click.Context, parameter: click.Parameter, factor: int | None) -> None:
    if factor is not None:
        os.environ[limits.FACTOR_VARIABLE] = str(factor)


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
limits_option = click.option(
    "--raise-limits",
    type=click.IntRange(1),
    metavar="N",
    callback=_raise_limits,
    expose_value=False,
    help="Multiply every limit on input size by N.",
)


def time_limit_option(default: int | None = DEFAULT_SECONDS) -> Callable[[Callable[..., Any]], Any]:
    return click.option(
        "--time-limit",
        metavar="SECONDS",
        type=str,
        default=default,
        show_default=default is not None,
        help="Stop searching after this long, and report what is certified by then.",
    )


def reports_result(compute: Callable[..., "Result"]) -> Callable[..., None]:
    """Make a command's body from a function that returns a result: add -o and --json, print, and exit."""

    @click.option("-o", "--output", metavar="FILE", callback=writable, help="Write the certificate here.")
    @json_option
    @limits_option
    @wraps(compute)
    def body(output: str | None, as_json: bool, **arguments: Any) -> None:
        _refuse_to_overwrite(output, arguments)
        with _progress():
            result = compute(**arguments)
        if output is not None and result.certificate is not None:
            result.write_certificate(output)
        elif output is not None:
            click.echo(f"There is no certificate, so {output} was not written.", err=True)
        click.echo(json.dumps(result.to_json()) if as_json else str(result))
        sys.exit(_EXIT_CODES.get(result.status, 0))

    return body


def _refuse_to_overwrite(output: str | None, arguments: dict[str, Any]) -> None:
    source = arguments.get("file")
    if (
        output
        and source
        and os.path.exists(output)
        and os.path.exists(source)
        and os.path.samefile(output, source)
    ):
        raise click.UsageError(f"{output} is the input file; write the certificate under another name")


@contextmanager
def _progress() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("Working") as status:
        token = progress_listener.set(lambda message: status.update(Text(message)))
        try:
            yield
        finally:
            progress_listener.reset(token)
