"""`routebound locate`."""

from typing import Annotated

import typer

from routebound.cli.options import Geocoder, MapOption, option, pairs
from routebound.cli.streams import say, show


def locate(
    table: Annotated[str, typer.Argument(metavar="TABLE", help="A table or a workbook with addresses.")],
    map_file: MapOption = None,
    geocoder: Geocoder = None,
    out: Annotated[
        list[str] | None, option("--out", "FILE", "Write .csv or .xlsx; repeatable. Default: stdout.")
    ] = None,
    column: Annotated[
        list[str] | None,
        option("--column", "KEY=HEADER", "The column of address, street, house_number, postcode or town; repeatable."),
    ] = None,
    ignore: Annotated[
        list[str] | None, option("--ignore", "HEADER", "A column or sheet that is no part of the address; repeatable.")
    ] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Stop with exit 2 at any address in doubt.")] = False,
) -> None:
    """Write a table again, with lat and lon for its addresses."""
    from routebound.api import locate as located
    from routebound.api import refuse_warnings
    from routebound.instances.located_table import LOCATED_SUFFIXES
    from routebound.report.outputs import require_outputs

    require_outputs(out or [], LOCATED_SUFFIXES, [table])
    columns = pairs("--column", column) or None
    found = located(table, map=map_file, geocoder=geocoder, columns=columns, ignore=ignore or None, on_note=say)
    if strict:
        refuse_warnings(found.warnings)
    for warning in found.warnings:
        say(f"warning: {warning}")
    for path in out or []:
        found.save(path)
        say(f"Wrote {path}")
    if not out:
        show(found.to_csv().removesuffix("\n"))
