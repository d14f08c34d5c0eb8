"""A subject as a file."""

import re
from typing import Literal, NamedTuple

from carbonline.labeling.reports.compose import compose
from carbonline.labeling.reports.subject import Subject
from carbonline.labeling.sheets import XLSX_TYPE
from carbonline.models.text import Lang, Refusal, Text

Format = Literal["pdf", "docx", "xlsx"]

MEDIA_TYPES: dict[Format, str] = {
    "pdf": "application/pdf",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "xlsx": XLSX_TYPE,
}


class File(NamedTuple):
    name: str  # in ASCII, safe in a header and on any disk
    content: bytes
    blanks: tuple[str, ...]


def check_edition(kind: Format, *, public: bool) -> None:
    if kind == "xlsx" and public:
        raise Refusal(
            Text(
                "The evidence workbook has no public edition, as it is all confidential. Ask for PDF or DOCX.",
                "证据工作簿全部为保密数据，没有公开版。请选择 PDF 或 DOCX。",
            )
        )


def file_of(subject: Subject, kind: Format, lang: Lang, *, public: bool = False) -> File:
    """xlsx is the evidence workbook."""
    check_edition(kind, public=public)
    product = re.sub(r"[^A-Za-z0-9_-]+", "-", subject.result.product).strip("-")
    edition = subject.declaration.id if subject.declaration else f"draft-{subject.result.period.end}"
    name = "-".join(filter(None, (product, edition, "public" * public, lang))) + f".{kind}"
    if kind == "xlsx":
        from carbonline.labeling.reports.workbook import workbook

        return File(name, workbook(subject, lang), ())
    document = compose(subject, lang, public=public)
    # Each library takes a moment to load, so only the one in use is.
    if kind == "pdf":
        from carbonline.labeling.reports.render.pdf import pdf

        return File(name, pdf(document), document.blanks)
    from carbonline.labeling.reports.render.docx import docx

    return File(name, docx(document), document.blanks)
