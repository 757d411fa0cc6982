"""A Pyomo model as an LP or MPS file."""

import os
import re
from pathlib import Path
from typing import Any

import pyomo.environ  # noqa: F401  (registers the writers)
from pyomo.common.errors import PyomoException
from pyomo.opt import ProblemFormat

from routebound.core.errors import InputError
from routebound.instances.writing import replaced_atomically

_FORMATS = {".lp": ProblemFormat.cpxlp, ".mps": ProblemFormat.mps}
_LONGEST_NAME = 200


def write_model(model: Any, path: str | os.PathLike[str]) -> None:
    suffix = Path(path).suffix.lower()
    if suffix not in _FORMATS:
        raise InputError(f"{path}: a model cannot be written in this format; end the name in .lp or .mps")
    with replaced_atomically(path) as draft:
        try:
            _, symbols = model.write(str(draft), format=_FORMATS[suffix], io_options={"labeler": _Labeller()})
        except (ValueError, RuntimeError, PyomoException) as error:
            raise InputError(f"{path}: the model cannot be written: {error}") from None
    model.solutions.delete_symbol_map(symbols)


class _Labeller:
    """Readable names in the few characters that every solver reads, kept distinct whatever the ids are."""

    def __init__(self) -> None:
        self._uses: dict[str, int] = {}

    def __call__(self, component: Any) -> str:
        name = component.getname(fully_qualified=True).replace("[", "(").replace("]", ")")
        name = re.sub(r"[^A-Za-z0-9().]", "_", name.replace("'", ""))[:_LONGEST_NAME]
        self._uses[name] = uses = self._uses.get(name, 0) + 1
        return name if uses == 1 else f"{name}#{uses}"
