"""Schemathesis sends what the OpenAPI document allows, and what it forbids."""

import subprocess
import sys

import pytest

from support.served import Served


def test_schemathesis_finds_no_server_error(tmp_path):
    pytest.importorskip("schemathesis")
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    with Served(tmp_path / "data", "--max-time", "0.1") as server:
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"]
        command += ["--header", f"Authorization: Bearer {server.token}", "--checks", checks]
        command += ["--phases", "fuzzing", "--max-examples", "5", "--seed", "1", "--suppress-health-check", "all"]
        # A stream lasts as long as its job, which on a first run waits for the compiler.
        command += ["--exclude-operation-id", "watch_job"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-2000:]
