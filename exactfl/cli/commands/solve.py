"""`exactfl solve`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from ...formats.instances import FORMATS, KINDS, read_instance
from ...formats.reading import Reading
from ..common import (
    decimal_option,
    jobs_option,
    plot_option,
    reports_result,
    resume_option,
    save_option,
    scheduler_option,
    time_limit_option,
)

if TYPE_CHECKING:
    from ...results import Result


def _roles(context: click.Context, parameter: click.Parameter, pairs: Sequence[str]) -> dict[str, str]:
    if not all("=" in pair for pair in pairs):
        raise click.BadParameter("write it as ROLE=TITLE, such as demand=population")
    return dict(pair.split("=", 1) for pair in pairs)


@click.command("solve")
@click.argument("file")
@click.option("--problem", metavar="KIND", help=f"One of {', '.join(KINDS)}. Default: what the file says.")
@click.option("--algorithm", metavar="NAME", default="auto", show_default=True, help="See docs/location.md.")
@click.option("--format", metavar="NAME", help=f"One of {', '.join(FORMATS)}. Default: by content.")
@decimal_option
@click.option(
    "--column", "columns", metavar="ROLE=TITLE", multiple=True, callback=_roles, help="Name a column."
)
@click.option("--capacity", metavar="U", help="The capacity of every site.")
@click.option("--opening-cost", metavar="F", help="The opening cost of every site or centre.")
@click.option("--exponent", metavar="A", help="For points: a connection costs its distance to this power.")
@click.option("--centers", metavar="K", type=int, help="For points: place K centres.")
@click.option("--gap", metavar="G", help="Stop once (upper - lower) / lower is at most G.")
@click.option("--epsilon", metavar="E", help="The accuracy of an approximation scheme.")
@click.option("--k", metavar="K", type=int, help="The depth of the single-demand greedy.")
@click.option("--sample-size", metavar="M", type=int, help="The sample size of a center set.")
@click.option("--start", metavar="FILE", help="Certify the solution in this file.")
@click.option("--seed", metavar="N", type=click.IntRange(0), help="Seed for random choices.")
@time_limit_option()
@jobs_option
@scheduler_option
@resume_option
@save_option
@plot_option
@reports_result
def command(file: str, **options: Any) -> "Result":
    """Solve an instance, and prove how far from optimal the answer is."""
    from ...solving import solve

    return solve(file, **options)


def restate(paths: Sequence[str], problem: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    return read_instance(paths[0], Reading(**options)).problem.statement()
