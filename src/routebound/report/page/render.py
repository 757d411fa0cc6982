"""Fill a template, with its styles and scripts copied in."""

from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from routebound.report.figures import counted, figure, share


def render(template: str, path: Path, **values: Any) -> None:
    """Every value is escaped: users' names stay text."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"figure": figure, "share": share, "counted": counted}
    Path(path).write_text(environment.get_template(template).render(asset=_asset, **values), encoding="utf-8")


def _asset(name: str) -> Markup:
    return Markup(resources.files(__package__).joinpath("assets", name).read_text(encoding="utf-8"))
