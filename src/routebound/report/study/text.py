"""A study's tables for the terminal, in Markdown and in LaTeX. Names are escaped for each."""

import re

from routebound.report.plain import columns, printable
from routebound.report.study.tables import AT_MOST, StudyTable, failures_table, instances_table, methods_table, notes_of
from routebound.study.records import Study

_LATEX_ESCAPES = str.maketrans(
    {mark: "\\" + mark for mark in "&%$#_{}"}
    | {mark: f"{{{mark}}}" for mark in "[]*"}  # at the start of a row, they would belong to the line break before it
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


def terminal_text(study: Study) -> str:
    """The summary comes last, where a terminal leaves it in view."""
    tables = [instances_table(study), failures_table(study), methods_table(study)]
    blocks = [[table.title, *columns([table.heading, *table.rows], table.align)] for table in tables if table.rows]
    return "\n\n".join("\n".join(map(printable, block)) for block in [*blocks, notes_of(study)])


def markdown_text(study: Study) -> str:
    tables = [methods_table(study), instances_table(study), failures_table(study)]
    blocks = [f"**{table.title}**\n\n{markdown_table(table)}" for table in tables if table.rows]
    return "\n\n".join([*blocks, "\n".join(f"- {_markdown(note)}" for note in _remarks(study))]) + "\n"


def markdown_table(table: StudyTable) -> str:
    heading, *rows = ([_markdown(cell) for cell in row] for row in [table.heading, *table.rows])
    rule = ["---" if side == "<" else "---:" for side in table.align]
    return "\n".join(f"| {' | '.join(row)} |" for row in [heading, rule, *rows])


def latex_text(study: Study) -> str:
    """Plain tabulars, which need no package."""
    tables = [_latex_table(methods_table(study)), _latex_table(instances_table(study))]
    return "\n\n".join([*tables, "\n".join(map(_latex, _remarks(study)))]) + "\n"


def _latex_table(table: StudyTable) -> str:
    heading, *rows = (" & ".join(map(_latex_cell, row)) + r" \\" for row in [table.heading, *table.rows])
    sides = table.align.replace("<", "l").replace(">", "r")
    tabular = [rf"\begin{{tabular}}{{{sides}}}", r"\hline", heading, r"\hline", *rows, r"\hline", r"\end{tabular}"]
    return "\n".join([r"\begin{table}", r"\centering\small", rf"\caption{{{table.title}}}", *tabular, r"\end{table}"])


def _remarks(study: Study) -> list[str]:
    return [*(f"Failed: {fault}." for fault in study.faults), *notes_of(study)]


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$#]", r"\\\g<0>", printable(text))


def _latex_cell(text: str) -> str:
    return re.sub(f"^{AT_MOST}(?=[0-9])", lambda _: r"$\leq$ ", _latex(text))


def _latex(text: str) -> str:
    return printable(text).translate(_LATEX_ESCAPES)
