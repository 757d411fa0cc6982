"""Wait for Dask without holding up the run."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

Value = TypeVar("Value")


def in_background(function: Callable[..., Value], *arguments: Any) -> Future[Value]:
    """Unlike an executor's, this thread does not hold up the program's exit."""
    future: Future[Value] = Future()

    def work() -> None:
        try:
            future.set_result(function(*arguments))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return future
