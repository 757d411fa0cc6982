"""What a study finds. `gap` is (cost - bound) / cost, as in a result; `excess` is (cost - bound) / bound."""

import json
from typing import Any, Literal

from routebound.core.result import Record


class StudyRun(Record):
    """Unless `proven`, the bound is not known to be the optimum, and the true gap is at most `gap`."""

    instance: str
    method: str
    seed: int
    cost: float | None
    bound: float | None
    proven: bool
    gap: float | None
    excess: float | None
    seconds: float | None
    failure: str | None


class Reference(Record):
    """What an instance's runs are measured against. `best` is the cheapest complete plan that anything found."""

    instance: str
    customers: int
    best: float | None
    bound: float | None
    proven: bool
    seconds: float | None
    cross_check: Literal["agree", "disagree", "unfinished", "failed"] | None
    notes: tuple[str, ...]
    contradictions: tuple[str, ...]


class MethodSummary(Record):
    """Gaps and time are over the runs that did not fail; `optima_hit` is over all runs on proven instances."""

    method: str
    runs: int
    failures: int
    proven: bool
    mean_gap: float | None
    worst_gap: float | None
    mean_excess: float | None
    optima_hit: float | None
    mean_seconds: float | None


class Conditions(Record):
    seeds: tuple[int, ...]
    time_limit: float | None
    iterations: int | None
    proof_time_limit: float
    parameters: dict[str, str]
    max_gap: float | None
    versions: dict[str, str]
    machine: str
    resumed: int


class Study(Record):
    """`faults` say why the study fails as a gate."""

    format: Literal["routebound-study/1"] = "routebound-study/1"
    methods: tuple[MethodSummary, ...]
    instances: tuple[Reference, ...]
    runs: tuple[StudyRun, ...]
    faults: tuple[str, ...]
    conditions: Conditions

    @property
    def passed(self) -> bool:
        return not self.faults

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json") | {"passed": self.passed}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)
