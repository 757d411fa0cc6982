"""The queue of jobs. It lives in the store, so a server that starts again goes on where the last one was."""

import json
import logging
import math
import queue
import sqlite3
import threading
import time
from contextlib import suppress
from typing import Any

from routebound import api
from routebound.server.problems import KeptProblems, packed
from routebound.server.settings import ServerLimits
from routebound.server.solver_process import Assignment, SolverProcess
from routebound.server.store import Missing, Store, new_id, now

ENDED = ("done", "failed")
_POLL_SECONDS = 0.1
# A solver that is told to stop gets this long to hand in its plan. Then it is killed, and its last report stands.
_STOP_SECONDS = 5.0
# A solver is told to stop this long after its own time limit should have ended it.
_OVERRUN_SECONDS = 10.0


class QueueFull(Exception):
    """The job was not taken."""


class JobQueue:
    def __init__(self, store: Store, limits: ServerLimits) -> None:
        self.problems = KeptProblems(store)
        self.closing = threading.Event()
        self._store = store
        self._limits = limits
        self._arrived = threading.Condition()
        # One solver waits with the package loaded, which spares the next job seconds of its time.
        self._ready: queue.SimpleQueue[SolverProcess] = queue.SimpleQueue()
        self._threads = [threading.Thread(target=self._work, daemon=True) for _ in range(limits.running_jobs)]

    def start(self) -> None:
        for job in self._store.rows("SELECT id FROM jobs WHERE state IN ('queued', 'running') AND cancelled"):
            self._end_early(job["id"], "cancelled before any plan was found")
        self._store.change("UPDATE jobs SET state = 'queued' WHERE state = 'running'")
        self._ready.put(SolverProcess())
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        """Running jobs stay in the store as they are."""
        self.closing.set()
        with self._arrived:
            self._arrived.notify_all()
        for thread in self._threads:
            thread.join()
        while not self._ready.empty():
            self._ready.get().kill()

    def require_room(self) -> None:
        if len(self._waiting_jobs()) >= self._limits.queued_jobs:
            raise QueueFull(f"the queue is full, at {self._limits.queued_jobs} jobs; send this one again later")

    def add(self, problem: api.Problem, options: dict[str, Any], upload: str | None, like: str | None) -> str:
        """`like` is an earlier job, whose problem this is."""
        job = new_id()
        content = None if like else packed(problem)
        with self._store.transaction() as connection:
            self.require_room()
            if not like:
                connection.execute("INSERT INTO problems VALUES (?, ?)", (job, content))
            source = dict(self.get(like)) if like else {"problem": job, "upload": upload}
            connection.execute(
                "INSERT INTO jobs (id, created, name, problem, upload) "
                "VALUES (?, ?, ?, ?, (SELECT id FROM uploads WHERE id = ?))",
                (job, now(), problem.name, source["problem"], source["upload"]),
            )
            connection.execute("INSERT INTO plans (job, options) VALUES (?, ?)", (job, json.dumps(options)))
            self._forget_oldest(connection)
        with self._arrived:
            self._arrived.notify()
        return job

    def get(self, job: str) -> sqlite3.Row:
        return self._store.one("job", "SELECT * FROM jobs WHERE id = ?", job)

    def with_plans(self, job: str) -> sqlite3.Row:
        return self._store.one("job", "SELECT * FROM jobs JOIN plans ON job = id WHERE id = ?", job)

    def latest(self, count: int) -> list[sqlite3.Row]:
        return self._store.rows("SELECT * FROM jobs ORDER BY rowid DESC LIMIT ?", count)

    def save_edit(self, job: str, edit: dict[str, Any]) -> None:
        self._store.change("UPDATE plans SET edit = ? WHERE job = ?", json.dumps(edit), job)

    def cancel(self, job: str) -> None:
        """A running job ends a moment later, with its best plan."""
        with self._store.transaction() as connection:
            state = self.get(job)["state"]
            if state not in ENDED:
                connection.execute("UPDATE jobs SET cancelled = 1 WHERE id = ?", (job,))
            if state == "queued":
                self._end_early(job, "cancelled before it began")

    def delete(self, job: str) -> None:
        with self._store.transaction() as connection:
            self.get(job)
            connection.execute("DELETE FROM jobs WHERE id = ?", (job,))
            self._forget_oldest(connection)

    def _forget_oldest(self, connection: sqlite3.Connection) -> None:
        ended = "SELECT id FROM jobs WHERE state IN ('done', 'failed') ORDER BY rowid DESC LIMIT -1 OFFSET ?"
        connection.execute(f"DELETE FROM jobs WHERE id IN ({ended})", (self._limits.kept_jobs,))
        connection.execute("DELETE FROM problems WHERE id NOT IN (SELECT problem FROM jobs)")

    def _work(self) -> None:
        while not self.closing.is_set():
            job = None
            try:
                with self._arrived:
                    self._arrived.wait_for(lambda: self.closing.is_set() or self._waiting_jobs())
                if job := self._take_job():
                    self._run(job)
            except Missing:
                pass  # the job was deleted
            except Exception as error:
                self._give_up(job, error)

    def _waiting_jobs(self) -> list[sqlite3.Row]:
        return self._store.rows("SELECT id FROM jobs WHERE state = 'queued' ORDER BY rowid")

    def _take_job(self) -> str | None:
        with self._store.transaction() as connection:
            if self.closing.is_set() or not (waiting := self._waiting_jobs()):
                return None
            connection.execute("UPDATE jobs SET state = 'running' WHERE id = ?", (waiting[0]["id"],))
            return waiting[0]["id"]

    def _run(self, job: str) -> None:
        solver = self._ready_solver()
        is_sound = False
        try:
            is_sound = self._solve(job, solver)
        finally:
            if is_sound and (self._ready.empty() or self._waiting_jobs()):
                self._ready.put(solver)
            else:
                solver.kill()
            if self._ready.empty() and not self.closing.is_set():
                self._ready.put(SolverProcess())

    def _ready_solver(self) -> SolverProcess:
        with suppress(queue.Empty):
            if (solver := self._ready.get_nowait()).alive:
                return solver
        return SolverProcess()

    def _solve(self, job: str, solver: SolverProcess) -> bool:
        """Whether the solver is fit for another job."""
        assignment = self._assignment(job)
        solver.send("solve", assignment)
        limit = (assignment.options.get("time_limit") or self._limits.seconds) + _OVERRUN_SECONDS
        stop_at = time.monotonic() + limit
        kill_at = math.inf
        while not self.closing.is_set():
            if kill_at == math.inf and (self.get(job)["cancelled"] or time.monotonic() > stop_at):
                solver.send("stop")
                kill_at = time.monotonic() + _STOP_SECONDS
            try:
                kind, *content = solver.messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                kind = "silent"
            if kind in ("progress", "done"):
                self._record(job, "running" if kind == "progress" else "done", *content)
                stop_at = time.monotonic() + limit - content[0]["seconds"]
            elif kind == "failed":
                self._fail(job, content[0])
            if kind in ENDED:
                return True
            if kind == "died":
                self._fail(job, "the solver's process died, perhaps for lack of memory; its last plan, if any, is kept")
                break
            if time.monotonic() > kill_at:
                self._end_early(job, "stopped before any plan was found")
                break
        return False

    def _assignment(self, job: str) -> Assignment:
        row = self.with_plans(job)
        assignment = Assignment(self.problems.stored(row["problem"]), json.loads(row["options"]))
        # A run that is limited by iterations starts afresh, so that it still repeats.
        if row["result"] is None or "iterations" in assignment.options:
            return assignment
        return assignment._replace(best=row["result"], spent=json.loads(row["progress"])["seconds"])

    def _record(self, job: str, state: str, figures: dict[str, Any], result: str | None) -> None:
        with self._store.transaction() as connection:
            if figures["cost"] is None and result is None:
                # After a restart, the earlier attempt's plan stands until this one has its own.
                earlier = json.loads(self.get(job)["progress"] or "{}")
                figures = figures | earlier | {key: figures[key] for key in ("seconds", "compiling")}
            connection.execute(
                "UPDATE jobs SET state = ?, progress = ? WHERE id = ?", (state, json.dumps(figures), job)
            )
            if result is not None:
                connection.execute("UPDATE plans SET result = ? WHERE job = ?", (result, job))

    def _fail(self, job: str, error: str) -> None:
        self._store.change("UPDATE jobs SET state = 'failed', error = ? WHERE id = ?", error, job)

    def _end_early(self, job: str, error: str) -> None:
        """A job that has a plan is done. Only one without fails."""
        if self.with_plans(job)["result"] is None:
            self._fail(job, error)
        else:
            self._store.change("UPDATE jobs SET state = 'done' WHERE id = ?", job)

    def _give_up(self, job: str | None, error: Exception) -> None:
        """The queue must outlive any one job, and a disk that is full for a while."""
        logging.getLogger(__name__).exception("job %s failed", job)
        while job and not self.closing.is_set():
            try:
                return self._fail(job, f"the server could not run this job: {error}")
            except sqlite3.Error:
                self.closing.wait(_STOP_SECONDS)
        self.closing.wait(_STOP_SECONDS)
