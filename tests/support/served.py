"""A real `routebound serve` in a process of its own, on a free port of loopback."""

import base64
import os
import re
import subprocess
import sys
import tempfile
import time

import httpx
import psutil

TOKEN = "a-token-for-tests"
# A first run compiles the kernels.
PATIENCE_SECONDS = 400
QUICK = {"method": "search", "iterations": 20}


class Served:
    def __init__(self, data, *flags, token=TOKEN):
        self.data = data
        self.log = tempfile.TemporaryFile("a+")  # noqa: SIM115
        self.process = subprocess.Popen(
            [sys.executable, "-m", "routebound", "serve", "--no-browser", "--port", "0", "--data", str(data), *flags],
            env=os.environ | {"ROUTEBOUND_TOKEN": token},
            stderr=self.log,
        )
        until(lambda: "Ctrl-C stops" in self.said() or self.process.poll() is not None)
        address = re.search(r"(http://[^/]+)/(?:#token=(\S+))?", self.said())
        assert address, self.said()
        self.url = address[1]
        self.token = address[2] or token
        headers = {"Authorization": f"Bearer {self.token}"}
        self.http = httpx.Client(base_url=self.url, headers=headers, timeout=PATIENCE_SECONDS, trust_env=False)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.http.close()
        self.process.terminate()
        self.process.wait(timeout=30)
        assert "Traceback" not in self.said(), self.said()

    def said(self):
        self.log.seek(0)
        return self.log.read()

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def send(self, method, path, status=200, **body):
        reply = self.http.request(method, f"/api/{path}", json=body or None)
        assert reply.status_code == status, reply.text
        return reply.json() if reply.content else None

    def refusal(self, path, verb="POST", **body):
        reply = self.http.request(verb, f"/api/{path}", json=body)
        assert reply.status_code == 422, reply.text
        return reply.json()["detail"]

    def start(self, **body):
        reply = self.http.post("/api/jobs", json=body)
        assert reply.status_code == 202, reply.text
        return reply.json()["id"]

    def job(self, job):
        return self.send("GET", f"jobs/{job}")

    def ended(self, job):
        return until(lambda: (found := self.job(job))["state"] in ("done", "failed") and found)

    def solve(self, **body):
        job = self.ended(self.start(**QUICK | body))
        assert job["state"] == "done", job["error"]
        return job

    def upload(self, files, **more):
        return self.send("POST", "uploads", 201, files=encoded(files), **more)


def encoded(files):
    contents = {name: content.encode() if isinstance(content, str) else content for name, content in files.items()}
    return [{"name": name, "content": base64.b64encode(content).decode()} for name, content in contents.items()]


def until(condition, seconds=PATIENCE_SECONDS):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.05)
    return found


def scattered(count=6, **keys):
    """Customers round a depot, three to a van."""
    places = [{"id": f"c{n}", "x": (n * 7) % 23 - 11, "y": (n * 5) % 17 - 8, "demand": 1} for n in range(count)]
    return {
        "depots": [{"id": "depot", "x": 0, "y": 0}],
        "vehicles": [{"id": "van", "capacity": 3}],
        "customers": places,
    } | keys
