"""`exactfl pack`."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import click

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

KINDS = ("packing", "circle-fit")

_CONTAINER = "WxH, rect:X0,Y0,X1,Y1 or disc:R."
_column_option = click.option(
    "--column",
    "columns",
    metavar="ROLE=TITLE",
    multiple=True,
    callback=lambda context, parameter, pairs: dict(pair.partition("=")[::2] for pair in pairs),
    help="Name a column by its title or number.",
)
_seed_option = click.option(
    "--seed", metavar="N", type=click.IntRange(0), default=0, help="Seed for the search."
)


def _reads_packing(function: Callable[..., None]) -> Callable[..., None]:
    for option in (
        _column_option,
        decimal_option,
        click.option("--binary64", is_flag=True, help="Round every number to a double first."),
        click.option("--radius", metavar="R", help="The radius of every circle, if the file has none."),
        click.option("--container", metavar="C", help=_CONTAINER),
        click.argument("file"),
    ):
        function = option(function)
    return function


@click.group("pack")
def command() -> None:
    """Verify, repair and decide circle packings exactly."""


@command.command("verify")
@_reads_packing
@click.option("--count", metavar="N", type=click.IntRange(0), help="The claimed number of circles.")
@click.option("--claim-sum", metavar="S", help="The claim that the radii add up to at least S.")
@plot_option
@reports_result
def _verify(file: str, **options: Any) -> "Result":
    """Check a packing with no tolerance. Exit code 1 means invalid."""
    from packing_qe import verify

    return verify(file, **options)


@command.command("repair")
@_reads_packing
@click.option(
    "--method",
    type=click.Choice(["shrink", "grow", "lift"]),
    default="shrink",
    show_default=True,
    help="Shrink the radii, grow the container, or lift the circles in a taller rectangle.",
)
@click.option(
    "--polish",
    metavar="[DIGITS]",
    type=click.IntRange(1),
    is_flag=False,
    flag_value=50,
    help="First solve the contact equations, to 50 digits or as many as given.",
)
@click.option("--digits", metavar="N", type=click.IntRange(1), help="The same as --polish N.")
@time_limit_option()
@save_option
@plot_option
@reports_result
def _repair(file: str, polish: int | None, digits: int | None, **options: Any) -> "Result":
    """Make an almost valid packing valid, and state the loss."""
    from packing_qe import repair

    return repair(file, polish=digits or polish, **options)


@command.command("fit")
@click.option("--radii", metavar="LIST", required=True, help="Such as 4x1/4,0.1, or a file of radii.")
@click.option("--container", metavar="C", required=True, help=_CONTAINER)
@decimal_option
@_column_option
@_seed_option
@time_limit_option()
@jobs_option
@scheduler_option
@resume_option
@save_option
@plot_option
@reports_result
def _fit(**options: Any) -> "Result":
    """Decide whether circles fit, with a proof either way."""
    from packing_qe import fit

    return fit(**options)


@command.command("best")
@click.argument("count", metavar="N", type=click.IntRange(1))
@click.option("--container", metavar="C", default="1x1", show_default=True, help=_CONTAINER)
@click.option(
    "--digits",
    metavar="N",
    type=click.IntRange(1),
    default=12,
    show_default=True,
    help="The places to aim for.",
)
@_seed_option
@time_limit_option()
@jobs_option
@scheduler_option
@save_option
@plot_option
@reports_result
def _best(**options: Any) -> "Result":
    """Enclose the largest radius of N equal circles."""
    from packing_qe import best

    return best(**options)


def restate(paths: Sequence[str], problem: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    from packing_qe.restating import restated

    return restated(paths[0], problem, options)
