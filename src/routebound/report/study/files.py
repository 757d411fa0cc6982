"""The files a study is written to. The suffix picks the format."""

from collections.abc import Callable
from pathlib import Path

from routebound.instances.writing import replaced_atomically
from routebound.report.outputs import FilePath, suffix_of
from routebound.report.page.axis import axis_over
from routebound.report.page.render import render
from routebound.report.study.tables import failures_table, gap_text, instances_table, methods_table, notes_of
from routebound.report.study.text import latex_text, markdown_text
from routebound.report.table import write_csv
from routebound.study.records import Study, StudyRun


def write_study(study: Study, path: FilePath) -> None:
    with replaced_atomically(path) as draft:
        STUDY_WRITERS[suffix_of(path)](study, draft)


def _write_runs(study: Study, path: Path) -> None:
    versions = "; ".join(f"{name} {version}" for name, version in study.conditions.versions.items())
    rows = [[*run.model_dump().values(), versions] for run in study.runs]
    write_csv(path, [[*StudyRun.model_fields, "versions"], *rows])


def _write_page(study: Study, path: Path) -> None:
    measured = [run for run in study.runs if run.gap is not None]
    render(
        "study.html",
        path,
        study=study,
        measured=measured,
        axis=axis_over([0.0, 0.001, *(run.gap or 0.0 for run in measured)], lambda gap: f"{100 * gap:g}%", steps=8),
        gap_text=gap_text,
        tables=[methods_table(study), instances_table(study), failures_table(study)],
        notes=notes_of(study),
    )


def _writer_of(text: Callable[[Study], str]) -> Callable[[Study, Path], object]:
    return lambda study, path: path.write_text(text(study), encoding="utf-8")


STUDY_WRITERS: dict[str, Callable[[Study, Path], object]] = {
    ".json": _writer_of(lambda study: study.to_json() + "\n"),
    ".csv": _write_runs,
    ".md": _writer_of(markdown_text),
    ".tex": _writer_of(latex_text),
    ".html": _write_page,
}
