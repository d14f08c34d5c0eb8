"""The reports of several products at once, with a sheet that lists them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile

from carbonline.labeling.reports.files import File, Format, check_edition, file_of
from carbonline.labeling.reports.subject import Subject, subject_of
from carbonline.labeling.sheets import Sheet, xlsx_bytes
from carbonline.models.plant import Plant
from carbonline.models.rules.names import STATUSES
from carbonline.models.text import Lang, Refusal, Text
from carbonline.store.database import Database

INDEX = "index.xlsx"
_STATUSES = {**STATUSES, "draft": Text("Draft", "草稿"), "refused": Text("No report", "无报告")}
_COLUMNS = {
    "product": Text("Product", "产品"),
    "file": Text("File", "文件"),
    "declaration": Text("Declaration", "声明编号"),
    "status": Text("Status", "状态"),
    "value": Text("Footprint", "碳足迹"),
    "unit": Text("Unit", "单位"),
    "period": Text("Period", "核算期"),
    "reservations": Text("Reservations", "保留事项"),
    "reason": Text("Why there is no report", "无报告的原因"),
}


@dataclass
class Bundle:
    """One report is in memory at a time. A product that can have none is listed with the reason."""

    database: Database
    plant: Plant
    products: Sequence[str]
    kind: Format
    lang: Lang
    public: bool = False
    rule: str | None = None
    day: date | None = None
    draft: bool = False
    entries: list[dict[str, Any]] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        check_edition(self.kind, public=self.public)
        for product in self.products:
            self.plant.rule_of(product, self.rule)

    def files(self) -> Iterator[File]:
        """The index comes last."""
        self.entries, taken = [], {INDEX}
        for number, product in enumerate(self.products, 1):
            try:
                with self.database.snapshot() as conn:
                    subject = subject_of(conn, self.plant, product, rule=self.rule, day=self.day, draft=self.draft)
            except Refusal as refusal:
                self.entries.append({"product": product, "status": "refused", "reason": refusal.text})
                continue
            file = file_of(subject, self.kind, self.lang, public=self.public)
            # Ids in Chinese leave nothing in a name, and some disks do not tell case apart.
            while file.name.casefold() in taken:
                file = file._replace(name=f"{number}-{file.name}")
            taken.add(file.name.casefold())
            self.entries.append(_entry(subject, file))
            yield file
        yield File(INDEX, self._index(), ())

    def write_zip(self, target: BinaryIO) -> None:
        with ZipFile(target, "w", ZIP_DEFLATED) as archive:
            for file in self.files():
                archive.writestr(file.name, file.content)

    def _index(self) -> bytes:
        def cell(entry: dict[str, Any], key: str) -> object:
            value = _STATUSES[entry[key]] if key == "status" else entry.get(key)
            return value(self.lang) if isinstance(value, Text) else value

        rows = [[cell(entry, key) for key in _COLUMNS] for entry in self.entries]
        return xlsx_bytes(
            [Sheet(Text("Reports", "报告清单")(self.lang), [one(self.lang) for one in _COLUMNS.values()], rows)]
        )


def _entry(subject: Subject, file: File) -> dict[str, Any]:
    return {
        "product": subject.result.product,
        "file": file.name,
        "declaration": subject.declaration.id if subject.declaration else None,
        "status": subject.status,
        "value": subject.result.value,
        "unit": subject.result.unit,
        "period": subject.period_text,
        "reservations": len(subject.reservations) if subject.was_examined else None,
    }
