"""Excel sheets as text, so that they take the same way as every other table."""

import datetime as dt
import io
import warnings

import openpyxl

_HALF_SECOND = dt.timedelta(milliseconds=500)  # Excel's fractions of a day leave 09:59:59.999


def sheets_as_text(content: bytes, most_columns: int) -> dict[str, bytes]:
    sheets = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions, which are not read
        for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some writers state a wrong size
            lines = ["\t".join(map(_text, row[:most_columns])) for row in sheet.iter_rows(values_only=True)]
            if sheet.sheet_state == "visible" and any(line.strip() for line in lines):
                sheets[sheet.title] = ("\n".join(lines) + "\n").encode()
    return sheets


def _text(value: object) -> str:
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.datetime) and value.date() <= dt.date(1900, 1, 1):  # how Excel holds 24:00
        value = value - dt.datetime(1899, 12, 31)
    if isinstance(value, dt.datetime):
        return (value + _HALF_SECOND).isoformat(" ", "seconds")
    if isinstance(value, dt.timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
    return "" if value is None else " ".join(str(value).replace('"', "").split())
