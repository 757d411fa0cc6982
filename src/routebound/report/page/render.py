"""Fill a template, with its styles and scripts copied in."""

from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from routebound.core.bound_words import bound_words
from routebound.report.figures import counted, figure, share

_MAP_SCRIPTS = ("leaflet/leaflet.js", "map/stops.js", "map/streets.js", "map/route_map.js")
_MAP_STYLES = ("leaflet/leaflet.css", "map/map.css")


def render(template: str, path: Path, **values: Any) -> None:
    """Every value is escaped: users' names stay text."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"figure": figure, "share": share, "counted": counted, "bound_words": bound_words}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    Path(path).write_text(environment.get_template(template).render(asset=_asset, **values), encoding="utf-8")


def map_assets() -> dict[str, str]:
    """The script that defines `RouteMap`, and its styles, each with Leaflet's."""
    licence = f"/* Leaflet\n{_text('leaflet/LICENSE')}*/"
    return {
        "map.js": "\n".join([licence, *map(_text, _MAP_SCRIPTS)]),
        "map.css": "\n".join(map(_text, _MAP_STYLES)),
    }


def _asset(name: str) -> Markup:
    return Markup(map_assets().get(name) or _text(name))


def _text(name: str) -> str:
    return resources.files(__package__).joinpath("assets", name).read_text(encoding="utf-8")
