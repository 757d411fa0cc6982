"""The `routebound` command: its exit codes, and one message in place of a traceback."""

import sys
import time
from collections.abc import Sequence

from routebound.cli.streams import say, settle_streams
from routebound.core.errors import InputError, SolverError
from routebound.core.standard_streams import open_missing_streams

BAD_INPUT, FAILED, INTERRUPTED = 2, 3, 130


def main(arguments: Sequence[str] | None = None) -> None:
    began = time.monotonic()
    open_missing_streams()
    try:
        from routebound.cli.app import app

        app(args=arguments, prog_name="routebound", obj=began)
    except InputError as error:
        _fail(f"error: {error}", BAD_INPUT)
    except SolverError as error:
        _fail(f"internal error: {error}\nThis is a fault in routebound, so no answer is given.", FAILED)
    except MemoryError:
        _fail("error: out of memory; split the problem, or use --method search", FAILED)
    except KeyboardInterrupt:
        _fail("interrupted", INTERRUPTED)
    finally:
        settle_streams()


def _fail(message: str, code: int) -> None:
    say(*message.split("\n"))
    sys.exit(code)
