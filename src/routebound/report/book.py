"""Tables in an Excel workbook."""

import datetime
from collections.abc import Sequence
from typing import Any

from routebound.report.figures import MINUTES_A_DAY
from routebound.report.table import TIME_COLUMNS

_STYLES: dict[str, dict[str, Any]] = {
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F2D3D"},
    "subheader": {"bold": True, "bg_color": "#EEF2F6"},
    # The text format keeps an id such as 007 whole when someone types it again.
    "text": {"num_format": "@"},
    "prose": {"text_wrap": True, "valign": "top"},
    "warning": {"text_wrap": True, "valign": "top", "font_color": "#6B4500", "bg_color": "#FFF3D1"},
    "whole": {"num_format": "#,##0"},
    "decimal": {"num_format": "#,##0.00#"},
    "clock": {"num_format": "[hh]:mm"},
    "date": {"num_format": "yyyy-mm-dd", "align": "left"},
    "share": {"num_format": "0.00%"},
}
_CLOCK_COLUMNS = (*TIME_COLUMNS, "leaves", "returns")
WIDEST_COLUMN = 60


class Book:
    """Writes each cell by its type, so that text is never taken for a formula, a link or a number."""

    def __init__(self, workbook: Any, clock: bool) -> None:
        self.workbook = workbook
        self.clock = clock
        self.styles = {name: workbook.add_format(style) for name, style in _STYLES.items()}

    def add_table(self, name: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> Any:
        sheet = self.workbook.add_worksheet(name)
        for column, title in enumerate(columns):
            self.write(sheet, 0, column, title, "header")
            style = "clock" if self.clock and title in _CLOCK_COLUMNS else None
            for row, cells in enumerate(rows, start=1):
                self.write(sheet, row, column, cells[column], style)
            longest = max(len(text) for text in [title, *(row[column] for row in rows)] if isinstance(text, str))
            sheet.set_column(column, column, min(WIDEST_COLUMN, max(11, longest + 2)))
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def write(self, sheet: Any, row: int, column: int, value: Any, style: str | None = None) -> None:
        if isinstance(value, str) and value.startswith("<r>"):
            # XlsxWriter would copy such a string into the file as markup; in pieces, it is escaped.
            sheet.write_rich_string(row, column, value[0], value[1], value[2:], self.styles["text"])
        elif isinstance(value, str):
            sheet.write_string(row, column, value, self.styles["text" if style in (None, "clock") else style])
        elif isinstance(value, datetime.date):
            sheet.write_datetime(row, column, value, self.styles["date"])
        elif value is not None:
            style = style or ("whole" if value == int(value) else "decimal")
            sheet.write_number(row, column, value / MINUTES_A_DAY if style == "clock" else value, self.styles[style])
