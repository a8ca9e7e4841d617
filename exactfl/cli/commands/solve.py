"""`exactfl solve`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from ...formats.instances import FORMATS, KINDS, Reading, read_instance
from ..common import reports_result, time_limit_option

if TYPE_CHECKING:
    from ...results import Result


@click.command("solve")
@click.argument("file")
@click.option("--problem", metavar="KIND", help=f"One of {', '.join(KINDS)}. Default: what the file says.")
@click.option("--algorithm", metavar="NAME", default="auto", show_default=True, help="See docs/location.md.")
@click.option("--format", metavar="NAME", help=f"One of {', '.join(FORMATS)}. Default: by content.")
@click.option("--gap", metavar="G", help="Stop once (upper - lower) / lower is at most G.")
@click.option("--seed", metavar="N", type=click.IntRange(0), help="Seed for random choices.")
@time_limit_option()
@reports_result
def command(file: str, **options: Any) -> "Result":
    """Solve an instance, and prove how far from optimal the answer is."""
    from ...solving import solve

    return solve(file, **options)


def restate(paths: Sequence[str], problem: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    return read_instance(paths[0], Reading(**options)).problem.statement()
