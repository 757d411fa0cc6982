"""The table of commands. They import the rest of the package only when they run, so that --help is quick."""

from typing import Annotated

import typer

from routebound.cli.bound import bound
from routebound.cli.check import check
from routebound.cli.example import example
from routebound.cli.front import front
from routebound.cli.generate import generate
from routebound.cli.groups import with_groups
from routebound.cli.inspect import inspect
from routebound.cli.locate import locate
from routebound.cli.plan import plan
from routebound.cli.serve import serve
from routebound.cli.solve import solve
from routebound.cli.streams import show
from routebound.cli.validate import validate
from routebound.core.version import VERSION

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (solve, plan, serve, bound, check, inspect, locate, front, validate, generate, example):
    app.command()(with_groups(command))


def _show_version(asked: bool) -> None:
    if asked:
        show(f"routebound {VERSION}")
        raise typer.Exit


@app.callback()
def routebound(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Fleet routing with proof: a checked plan, a valid lower bound, and the gap.

    \b
    Try:  routebound example day.json
          routebound solve day.json --out plan.html

    Exit 0: done. Exit 1: visits are left out, or rules are broken. Exit 2: bad input.
    """
