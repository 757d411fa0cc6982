"""`routebound generate`."""

from typing import Annotated

import typer

from routebound.cli.options import Json, ProblemFiles, Seed, option


def generate(
    family: Annotated[
        str, typer.Argument(metavar="[FAMILY]", help="meat, bottler, soft, periodic, mixed, reps or leased.")
    ] = "mixed",
    file: Annotated[str | None, typer.Argument(metavar="[FILE]", help="Same as --out.", show_default=False)] = None,
    customers: Annotated[int, option("--customers", "N", "How many customers (100).")] = 100,
    days: Annotated[int | None, option("--days", "N", "How many days, for meat and periodic.")] = None,
    weeks: Annotated[int | None, option("--weeks", "N", "How many weeks, for reps and leased (4).")] = None,
    seed: Seed = 0,
    out: ProblemFiles = None,
    as_json: Json = False,
) -> None:
    """Make a random problem. The same seed makes the same one."""
    from routebound.cli.steps import hand_over
    from routebound.instances import generators

    paths = ([] if file is None else [file]) + (out or [])
    hand_over(
        lambda: generators.generate(family, customers=customers, seed=seed, days=days, weeks=weeks), paths, as_json
    )
