"""As `files`, for JSON Lines, a workbook and a meter's export."""

import json

import xlsxwriter

from benchmarks import frame
from benchmarks.files import HEADER, compare, rows
from benchmarks.frame import Row, sized

ONCE = True
ROWS = 15_000


def write_jsonl(path, count):
    with path.open("w") as file:
        file.writelines(json.dumps({"id": row[6], **dict(zip(HEADER, row, strict=True))}) + "\n" for row in rows(count))


def write_xlsx(path, count):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        for number, row in enumerate(rows(count), 1):
            sheet.write_row(number, 0, row)


def write_export(path, count):
    with path.open("w") as file:
        file.write("time,E1\n")
        file.writelines(f"{row[1]},{row[4]}\n" for row in rows(count))


def main():
    found = []
    with frame.timescale() as server:
        for file, write in ("events.jsonl", write_jsonl), ("events.xlsx", write_xlsx), ("meter.csv", write_export):
            rate, scaling = compare(server, file, write, sized(ROWS))
            found += [Row(f"Importing {file}", f"{rate:,.0f} rows/s", "", True), scaling]
    return found
