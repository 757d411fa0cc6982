"""`routebound inspect`."""

import json
from typing import Annotated

from routebound.cli.options import Json, Source, option
from routebound.cli.streams import say, show, show_json
from routebound.core.errors import InputError


def inspect(
    *,
    save: Annotated[str | None, option("--save", "FILE", "Write the choices as .json, for --layout.")] = None,
    as_json: Json = False,
    source: Source,
) -> None:
    """Show how each column is understood, without solving."""
    from routebound.api import inspect as inspected
    from routebound.api import refuse_warnings
    from routebound.report.inspection import inspection_summary
    from routebound.report.outputs import require_outputs

    if save is not None:
        require_outputs([save], (".json",), [path for path in source.files if path != source.layout])
    found = inspected(source.path, **source.reading)
    if as_json:
        show_json(json.dumps(found.to_dict(), indent=1))
    else:
        show(inspection_summary(found))
    if found.error:
        raise InputError(found.error)
    if source.strict:
        refuse_warnings(found.warnings)
    if save is not None:
        found.save(save)
        say(f"Wrote {save}; later runs take it with --layout")
