"""Which of a cluster's workers can take a task, as they join, get ready and leave.

Any call to Dask may hang for as long as its scheduler does. So all that wait run in threads of their own, and the
search keeps its time limit and hears Ctrl-C.
"""

import enum
import logging
import threading
import uuid
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any

from routebound.core.errors import InputError
from routebound.orchestration.cluster import remote
from routebound.orchestration.cluster.background import Value, in_background
from routebound.orchestration.cluster.connection import connect
from routebound.orchestration.cluster.remote import identity

# The scheduler is asked for its workers this often.
_ROLL_CALL_SECONDS = 0.2
# A scheduler or a worker that does not answer for this long is given up.
SILENT_SECONDS = 15.0
# The result waits no longer than this for the connection to close.
_CLOSING_SECONDS = 0.5
# These would print a traceback for each trouble that the run reports in one note.
_DASK_LOGGERS = ("distributed.client", "distributed.batched", "distributed.core")


class SchedulerLost(Exception):
    """It takes no more tasks."""


class Readiness(enum.Enum):
    LOADING = enum.auto()
    COMPILING = enum.auto()
    READY = enum.auto()
    UNFIT = enum.auto()
    GONE = enum.auto()


@dataclass(eq=False)
class Member:
    """A worker of the cluster."""

    address: str
    threads: int
    readiness: Readiness = Readiness.LOADING
    # Dask's futures of the calls that it has not answered.
    calls: set[Any] = field(default_factory=set)


class Cluster:
    """`founders` are the workers that were there at the start, and `notes` what the user should hear."""

    def __init__(self, address: str) -> None:
        self.address = address
        self.notes: list[str] = []
        self.is_lost = False
        self._members: dict[str, Member] = {}
        self._closed = threading.Event()
        self._submitting = threading.Lock()
        self._client = connect(address)
        for name in _DASK_LOGGERS:
            logging.getLogger(name).addFilter(self._is_worth_logging)
        try:
            self.founders = self._newcomers()
            faults = self._faults_of(self.founders)
        except OSError:
            self.close()
            raise InputError(f"scheduler {address}: it or a worker does not answer; check the cluster") from None
        if faults:
            self.close()
            raise InputError(f"scheduler {address}: {next(iter(faults.values()))}")
        for member in self.founders:
            in_background(self._prepare, member)
        in_background(self._call_the_roll)

    def free_threads(self) -> list[Member]:
        """Each ready worker once for each thread that it has free, in an order that spreads tasks over all."""
        members = [member for member in list(self._members.values()) if member.readiness is Readiness.READY]
        turns = [(turn, member) for member in members for turn in range(member.threads - len(member.calls))]
        return [member for _, member in sorted(turns, key=lambda pair: pair[0])]

    def store(self, content: bytes, member: Member) -> Any:
        """An argument for `call`. As a task, unlike scattered data, it outlives the worker that holds it."""
        return self._submit(member, bytes, content, allow_other_workers=True)

    def call(self, member: Member, function: Callable[..., Value], *arguments: Any) -> Future[Value | None]:
        """On that worker. The result is None if it leaves, or fails and is no longer used."""
        call = self._submit(member, function, *arguments)
        member.calls.add(call)
        return in_background(self._answer, member, call)

    def close(self) -> None:
        self._closed.set()
        closing = threading.Thread(target=self._disconnect, daemon=True)
        closing.start()
        closing.join(_CLOSING_SECONDS)

    def _disconnect(self) -> None:
        """The scheduler drops the tasks of a client that leaves."""
        self._client.close()
        for name in _DASK_LOGGERS:
            logging.getLogger(name).removeFilter(self._is_worth_logging)

    def _is_worth_logging(self, record: logging.LogRecord) -> bool:
        return self._client.status == "running" and record.exc_info is None

    def _submit(self, member: Member, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        import dask

        key = f"routebound_{function.__name__}-{uuid.uuid4()}"
        # Dask's advice for large arguments, to load them on the workers, does not apply.
        with self._submitting, dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
            try:
                return self._client.submit(function, *arguments, key=key, workers=[member.address], **options)
            except Exception:
                if self._client.status == "running":
                    raise
                self.is_lost = True
                raise SchedulerLost from None

    def _answer(self, member: Member, call: Any) -> Any:
        try:
            return None if member.readiness is Readiness.GONE else call.result()
        except BaseException as error:  # a cancelled call raises one that is no Exception
            if call.status == "error" and member.readiness is not Readiness.GONE:
                self._dismiss(member, f"worker {member.address} failed with {error!r}")
            return None
        finally:
            member.calls.discard(call)

    def _dismiss(self, member: Member, fault: str) -> None:
        member.readiness = Readiness.UNFIT
        self.notes.append(f"The search did without a Dask worker: {fault}.")

    def _call_the_roll(self) -> None:
        try:
            while not self._closed.wait(_ROLL_CALL_SECONDS):
                for member in self._newcomers():
                    in_background(self._admit, member)
        except BaseException:  # Dask has many ways to say that its scheduler is gone
            self.is_lost = True

    def _newcomers(self) -> list[Member]:
        """Also takes note of those who have left."""
        if self._client.status != "running":
            raise ConnectionError(self._client.status)
        threads = self._client.sync(self._client.scheduler.ncores, callback_timeout=SILENT_SECONDS)
        for address in self._members.keys() - threads.keys():
            member = self._members.pop(address)
            member.readiness = Readiness.GONE
            self.notes.append(f"The Dask worker {address} left during the search, which went on without it.")
            self._client.cancel(list(member.calls))
        newcomers = [Member(address, count) for address, count in threads.items() if address not in self._members]
        self._members |= {member.address: member for member in newcomers}
        return newcomers

    def _faults_of(self, members: list[Member]) -> dict[str, str]:
        """By address, why a worker cannot take our tasks."""
        if not members:
            return {}
        ours = identity()
        answers = self._client.sync(
            self._client.run,
            remote.identity,
            workers=[member.address for member in members],
            on_error="return",
            callback_timeout=SILENT_SECONDS,
        )
        return {
            address: f"worker {address} has {theirs if isinstance(theirs, str) else 'no routebound, or an older one'}, "
            f"and this machine {ours}; install the same on the scheduler and all workers"
            for address, theirs in answers.items()
            # A worker that cannot be reached has just left.
            if theirs != ours and not isinstance(theirs, OSError)
        }

    def _admit(self, member: Member) -> None:
        if faults := self._faults_of([member]):
            self._dismiss(member, faults[member.address])
        else:
            self._prepare(member)

    def _prepare(self, member: Member) -> None:
        if self.call(member, remote.must_compile).result():
            member.readiness = Readiness.COMPILING
        if member.readiness in (Readiness.LOADING, Readiness.COMPILING):
            self.call(member, remote.load_kernels).result()
        if member.readiness in (Readiness.LOADING, Readiness.COMPILING):
            member.readiness = Readiness.READY
