"""A study's tables and notes as plain cells, which every format then sets in its own way."""

from collections import defaultdict
from typing import NamedTuple

from routebound.report.figures import counted, figure, share
from routebound.study.records import MethodSummary, Reference, Study, StudyRun

AT_MOST = "at most "
UNKNOWN = "-"


class StudyTable(NamedTuple):
    """`align` has a < or a > for each column."""

    title: str
    heading: list[str]
    rows: list[list[str]]
    align: str


def gap_text(gap: float | None, proven: bool) -> str:
    return UNKNOWN if gap is None else share(gap) if proven else AT_MOST + share(gap, upwards=True)


def methods_table(study: Study) -> StudyTable:
    heading = ["method", "runs", "mean gap", "worst gap", "mean excess", "optima hit", "failures", "mean seconds"]
    return StudyTable("Methods", heading, [_method_row(summary) for summary in study.methods], "<>>>>>>>")


def _method_row(summary: MethodSummary) -> list[str]:
    gaps = [gap_text(gap, summary.proven) for gap in (summary.mean_gap, summary.worst_gap, summary.mean_excess)]
    hit = UNKNOWN if summary.optima_hit is None else share(summary.optima_hit)
    return [summary.method, str(summary.runs), *gaps, hit, str(summary.failures), _seconds(summary.mean_seconds)]


def instances_table(study: Study) -> StudyTable:
    runs = defaultdict(list)
    for run in study.runs:
        runs[run.instance, run.method].append(run)
    methods = [summary.method for summary in study.methods]
    checked = ["cross-check"] if study.instances[0].cross_check else []
    heading = ["instance", "customers", "best", "bound", "proven", "proof seconds", *checked, *methods]
    rows = [
        _reference_cells(one) + [_mean_gap(runs[one.instance, method]) for method in methods] for one in study.instances
    ]
    return StudyTable("Instances, with each method's mean gap", heading, rows, "<" + ">" * (len(heading) - 1))


def _reference_cells(one: Reference) -> list[str]:
    costs = [UNKNOWN if cost is None else figure(cost) for cost in (one.best, one.bound)]
    proof = ["yes" if one.proven else "no", _seconds(one.seconds), *([one.cross_check] if one.cross_check else [])]
    return [one.instance, str(one.customers), *costs, *proof]


def _mean_gap(runs: list[StudyRun]) -> str:
    failed = sum(run.failure is not None for run in runs)
    if failed == len(runs):
        return "failed"
    gaps = [run.gap for run in runs if run.gap is not None]
    return gap_text(sum(gaps) / len(gaps) if gaps else None, runs[0].proven) + (f" ({failed} failed)" if failed else "")


def failures_table(study: Study) -> StudyTable:
    """Seeds that fail alike share a row."""
    seeds = defaultdict(list)
    for run in study.runs:
        if run.failure is not None:
            seeds[run.instance, run.method, run.failure].append(str(run.seed))
    rows = [[instance, method, ", ".join(failed), why] for (instance, method, why), failed in seeds.items()]
    return StudyTable("Failed runs", ["instance", "method", "seeds", "why"], rows, "<<<<")


def notes_of(study: Study) -> list[str]:
    """How to read the tables, and what it takes to make them again."""
    notes = ["Gap is (cost - optimum) / cost; excess is (cost - optimum) / optimum."]
    if not all(one.proven for one in study.instances):
        notes.append("Where no optimum is proven the bound stands in for it, so a gap is at most what is shown.")
    if any(run.failure for run in study.runs):
        notes.append("Gaps and times leave failed runs out.")
    if any(one.cross_check == "unfinished" for one in study.instances):
        notes.append("An unfinished cross-check found no disagreement, but a solver stopped short of a proof.")
    notes += [f"{one.instance}: {note}." for one in study.instances for note in one.notes]
    versions = ", ".join(f"{name} {version}" for name, version in study.conditions.versions.items())
    return [*notes, _limits(study), f"Run {study.conditions.machine}; {versions}."]


def _limits(study: Study) -> str:
    given = study.conditions
    seeds = f"Seeds {given.seeds[0]} to {given.seeds[-1]}" if given.seeds[1:] else f"Seed {given.seeds[0]}"
    limits = [] if given.time_limit is None else [f"{figure(given.time_limit)} s"]
    limits += [] if given.iterations is None else [counted(given.iterations, "iteration")]
    parameters = "".join(f"; {name}={value}" for name, value in given.parameters.items())
    return f"{seeds}; limit of {' or '.join(limits)} a run and {figure(given.proof_time_limit)} s a proof{parameters}."


def _seconds(seconds: float | None) -> str:
    return UNKNOWN if seconds is None else f"{seconds:.2f}"
