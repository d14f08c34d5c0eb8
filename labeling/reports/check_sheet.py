"""The evidence workbook's sheet of checks, reservations and the producer's statements."""

from carbonline.labeling.reports.findings import findings
from carbonline.labeling.reports.formula_book import FormulaBook
from carbonline.labeling.reports.subject import Subject
from carbonline.models.gates import statements
from carbonline.models.naming import clause_text
from carbonline.models.text import Text


def write_checks(book: FormulaBook, subject: Subject) -> None:
    wrapped = book.book.add_format({"text_wrap": True, "valign": "top"})
    columns = Text("Check", "检查项"), Text("Clause", "条款"), Text("Result", "结论"), Text("Found", "检查情况"), ""
    book.begin("checks", zip(columns, (44, 24, 26, 90, 26), strict=True))
    for check in subject.checks:
        clause = clause_text(check.clause) if check.clause else None
        for detail in findings(check.details):
            book.add("checks", [check.title, clause, check.verdict, detail], wrapped)
    if subject.statements:
        book.add("checks", [])
        book.add("checks", [statements.HEADING], bold=True)
        book.add("checks", statements.COLUMNS, book.head)
        for one in subject.statements:
            book.add("checks", one, wrapped)
