"""`exactfl pack bins` and `exactfl pack strip`."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import click

from .common import decimal_option, plot_option, reports_result, save_option, time_limit_option

if TYPE_CHECKING:
    from ..results import Result

KINDS = ("circle-bins", "circle-strip")

_radii_option = click.option(
    "--radii", metavar="LIST", required=True, help="Such as 4x1/4,0.1, or a file of radii."
)


def _searches(function: Callable[..., None]) -> Callable[..., None]:
    for option in (
        plot_option,
        save_option,
        time_limit_option(),
        click.option("--seed", metavar="N", type=click.IntRange(0), default=0, help="Seed for the search."),
        click.option(
            "--column",
            "columns",
            metavar="ROLE=TITLE",
            multiple=True,
            callback=lambda context, parameter, pairs: dict(pair.partition("=")[::2] for pair in pairs),
            help="Name a column by its title or number.",
        ),
        decimal_option,
        click.option(
            "--gap", metavar="G", default="0", help="Stop once (upper - lower) / lower is at most G."
        ),
        click.option("--epsilon", metavar="E", help="The scheme's accuracy, at most 1.  [default: 1/3]"),
    ):
        function = option(function)
    return function


@click.command("bins")
@_radii_option
@click.option("--container", metavar="C", required=True, help="WxH, rect:X0,Y0,X1,Y1 or disc:R.")
@click.option("--algorithm", metavar="NAME", default="auto", help="auto, configurations, aptas or shelves.")
@click.option("--gamma", metavar="G", help="Also pack into bins that are taller by this share.")
@_searches
@reports_result
def _bins(**options: Any) -> "Result":
    """Pack circles into the fewest bins, with a proved lower bound."""
    from packing_qe.binning import bins

    return bins(**options)


@click.command("strip")
@_radii_option
@click.option("--width", metavar="W", required=True, help="The strip's width.")
@click.option("--algorithm", metavar="NAME", default="auto", help="auto, aptas or shelves.")
@click.option("--gamma", metavar="G", help="By what share the scheme's bins are taller.  [default: epsilon]")
@_searches
@reports_result
def _strip(**options: Any) -> "Result":
    """Pack circles into the shortest strip, with a proved lower bound."""
    from packing_qe.binning import strip

    return strip(**options)


COMMANDS = [_bins, _strip]


def restate(paths: Sequence[str], problem: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    from packing_qe.binning.orders import BinOrder, StripOrder

    return (BinOrder if problem["kind"] == "circle-bins" else StripOrder)(paths[0], **options).problem()
