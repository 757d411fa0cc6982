"""From outcomes to gaps, summaries and faults."""

import math
from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean
from typing import Any, NamedTuple

from routebound.core.problem import Problem
from routebound.core.tolerance import contradicts, proof_tolerance, relative_gap
from routebound.study.records import MethodSummary, Reference, StudyRun
from routebound.study.tasks import Outcome, Task


class Done(NamedTuple):
    task: Task
    outcome: Outcome

    @property
    def cost(self) -> float:
        return math.inf if self.outcome.cost is None else self.outcome.cost

    @property
    def bound(self) -> float:
        return math.inf if self.outcome.impossible else -math.inf if self.outcome.bound is None else self.outcome.bound


def reference_of(instance: str, problem: Problem, done: list[Done]) -> Reference:
    """The best plan and the best bound that anything found. If they contradict each other, no bound is trusted."""
    best, bound = min(one.cost for one in done), max(one.bound for one in done)
    provers = [one for one in done if one.task.role != "run"]
    contradictions = tuple(f"{instance}: {text}" for text in _contradictions(done))
    trusted = math.isfinite(bound) and not contradictions
    proven = trusted and _meet(best, bound, done)
    notes = [f"{one.task.label}: {one.outcome.failure}" for one in provers if one.outcome.error]
    if bound == math.inf and not contradictions:
        notes.append("it is proven that no plan makes every required visit")
    elif not proven:
        notes += [note.removesuffix(".") for note in provers[0].outcome.notes]
    return Reference(
        instance=instance,
        customers=len(problem.customers),
        best=None if best == math.inf else best,
        bound=min(best, bound) if trusted else None,
        proven=proven,
        seconds=provers[0].outcome.seconds,
        cross_check=_cross_check(provers[1:], contradictions),
        notes=tuple(notes),
        contradictions=contradictions,
    )


def _leg_cost(done: list[Done]) -> float:
    return min(one.outcome.leg_cost or math.inf for one in done)


def _meet(cost: float, bound: float, done: list[Done]) -> bool:
    return cost == bound or (math.isfinite(cost - bound) and cost - bound <= proof_tolerance(cost, _leg_cost(done)))


def _contradictions(done: list[Done]) -> Iterator[str]:
    cheapest = min(done, key=lambda one: one.cost)
    for one in done:
        if one.outcome.error == "contradiction" and one.task.role != "run":
            yield f"{one.task.label} is at fault: {one.outcome.failure}"
        elif contradicts(one.bound, cheapest.cost, _leg_cost(done)):
            claim = "there is no plan" if one.outcome.impossible else f"no plan costs less than {one.bound:.10g}"
            found = f"{cheapest.task.label} found a checked plan of {cheapest.cost:.10g}"
            yield f"the solvers disagree: {one.task.label} says {claim}, but {found}"


def _cross_check(solvers: list[Done], contradictions: tuple[str, ...]) -> Any:
    if not solvers:
        return None
    if contradictions:
        return "disagree"
    if any(one.outcome.error for one in solvers):
        return "failed"
    return "agree" if all(_meet(one.cost, one.bound, solvers) for one in solvers) else "unfinished"


def runs_of(reference: Reference, done: list[Done]) -> Iterator[StudyRun]:
    for task, outcome in done:
        if task.role == "run":
            gap = None
            if outcome.cost is not None and reference.bound is not None:
                least = reference.best or 0.0 if reference.proven else reference.bound
                gap = 0.0 if _meet(outcome.cost, reference.bound, done) else relative_gap(outcome.cost, least)
            yield StudyRun(
                instance=task.instance,
                method=task.label,
                seed=task.options.seed,
                cost=outcome.cost,
                bound=reference.bound,
                proven=reference.proven,
                gap=gap,
                excess=None if gap is None or gap == 1 else gap / (1 - gap),
                seconds=outcome.seconds,
                failure=outcome.failure,
            )


def summaries_of(runs: list[StudyRun]) -> tuple[MethodSummary, ...]:
    by_method = defaultdict(list)
    for run in runs:
        by_method[run.method].append(run)
    return tuple(_summary(method, of_method) for method, of_method in by_method.items())


def _summary(method: str, runs: list[StudyRun]) -> MethodSummary:
    good = [run for run in runs if run.failure is None]
    gaps = [run.gap for run in good]
    return MethodSummary(
        method=method,
        runs=len(runs),
        failures=len(runs) - len(good),
        proven=all(run.proven for run in good or runs),
        mean_gap=_mean(gaps),
        worst_gap=None if _mean(gaps) is None else max(gap or 0.0 for gap in gaps),
        mean_excess=_mean([run.excess for run in good]),
        optima_hit=_mean([run.gap == 0 for run in runs if run.proven]),
        mean_seconds=_mean([run.seconds for run in good]),
    )


def _mean(values: list[Any]) -> float | None:
    """None if any value is unknown: leaving it out would flatter the mean."""
    return fmean(values) if values and None not in values else None


def faults_of(references: list[Reference], runs: list[StudyRun], max_gap: float | None) -> Iterator[str]:
    for reference in references:
        yield from reference.contradictions
        if reference.cross_check == "failed":
            yield f"{reference.instance}: could not be cross-checked: {'; '.join(reference.notes)}"
    if max_gap is not None:
        for run in runs:
            if fault := _gate_fault(run, max_gap):
                yield f"{run.method} on {run.instance}, seed {run.seed}: {fault}"


def _gate_fault(run: StudyRun, max_gap: float) -> str | None:
    """A run passes only if its gap is shown to be within the limit."""
    if run.failure is not None:
        return f"failed: {run.failure}"
    if run.gap is None:
        return "its gap is unknown, as there is no bound"
    if run.gap > max_gap:
        return f"its gap {'is' if run.proven else 'may be up to'} {run.gap:.3%}, over the limit of {100 * max_gap:g}%"
    return None
