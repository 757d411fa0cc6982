"""Mistakes that routing tools are known to make. The expected costs come from exhaustive enumeration."""

import csv
from pathlib import Path

import pytest

CASES = Path(__file__).parent / "cases"
ROWS = list(csv.DictReader((CASES / "expected.csv").read_text().splitlines()))
PROVEN = {"too-heavy": True, "too-far": True, "fleet-too-small": False}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["case"])
def test_case(command, row):
    problem, left_out = CASES / f"{row['case']}.json", int(row["unserved"])
    solved = command(row["command"], problem, "--json", "--out", "result.json")
    result = solved.json
    assert (solved.code, result["status"]) == ((1, "partial") if left_out else (0, "optimal")), row["why"]
    assert result["cost"] == pytest.approx(float(row["cost"])), row["why"]
    assert [customer["proven"] for customer in result["unserved"]] == [PROVEN.get(row["case"])] * left_out

    checked = command("check", problem, "result.json", "--json")
    assert (checked.code, checked.json["cost"]) == (solved.code, result["cost"])
    assert [violation["kind"] for violation in checked.json["violations"]] == ["unserved"] * left_out
