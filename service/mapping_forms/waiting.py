"""An upload between its arrival and its preview."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import PurePath
from typing import Any, Self

from fastapi.responses import Response

from carbonline.labeling.unpriced import needed
from carbonline.models.naming import unit_text
from carbonline.models.plant.mappings import ColumnMapping, TableKind, saved_mapping
from carbonline.models.text import Refusal, Text
from carbonline.models.uploads import Upload
from carbonline.service.mapping_forms.fields import TYPES
from carbonline.service.pages.page_context import PageContext
from carbonline.service.pages.uploading import EventStyle, MappedStyle, on_disk
from carbonline.store import items
from carbonline.streams.files.context import Context
from carbonline.streams.files.picks import style_under
from carbonline.streams.files.questions import Choices, Question
from carbonline.streams.imports import wording
from carbonline.streams.imports.waiting import WaitingFile
from carbonline.streams.picking.drafts import Draft
from carbonline.streams.picking.names import Unknown
from carbonline.streams.picking.sheets import chosen, grids_of

PAGES: dict[TableKind, str] = {"events": "/upload", "bills": "/bills", "factors": "/factors"}
_ROWS_IN_A_PREVIEW = 5000
_ANOTHER_SHEET = Text(
    "Here is the workbook's next sheet. Leave the page if you do not need it.",
    "下面是该工作簿的下一张工作表，不需要时直接离开本页即可。",
)


@dataclass(frozen=True)
class WaitingUpload:
    page: PageContext
    table: TableKind
    number: int
    style: MappedStyle | EventStyle

    @classmethod
    def kept(cls, page: PageContext, table: TableKind, upload: Upload) -> Self:
        return cls(page, table, WaitingFile.keep(page.database, page.plant.id, upload).number, MappedStyle())

    @property
    def _file(self) -> WaitingFile:
        return WaitingFile(self.page.database, self.page.plant.id, self.number)

    @cached_property
    def upload(self) -> Upload:
        return self._file.read()

    def url(self, step: str = "", /, **changes: object) -> str:
        """Of a step, or else of the preview."""
        path = f"/mapping/{self.table}/{self.number}/{step}" if step else f"{PAGES[self.table]}/{self.number}"
        return self.page.url(path, **(self.style.query() | changes))

    @property
    def mapping(self) -> ColumnMapping:
        return saved_mapping(self.page.plant.mappings, self.style.mapping, self.table)

    @property
    def fixed(self) -> Text:
        """What the mapping says of every row."""
        values = self.mapping.defaults.items()
        words = (TYPES.get(value, Text.same(value)) if field == "type" else unit_text(value) for field, value in values)
        return Text.join(words, " · ", " · ")

    @contextmanager
    def opened(self) -> Iterator[tuple[str, Draft]]:
        """With the file's name."""
        page, plant, style, upload = self.page, self.page.plant, self.style, self.upload
        with page.database.connection() as conn:
            known = [*items.named(conn, plant.id), *needed(conn, plant, page.today)]
        choices = style.options(plant.id).choices if isinstance(style, EventStyle) else Choices()
        context = Context({plant.id: plant}, plant, {plant.id: known}, choices=choices)
        with ExitStack() as stack:
            try:
                grids = grids_of(stack.enter_context(on_disk(upload)), style_under(style.style, self.mapping), stack)
            except Refusal as refusal:
                raise refusal.at(upload.name) from None
            yield upload.name, Draft(self.table, plant, context, grids)

    def previewing(self, refusal: Refusal | None = None, **kept: object) -> dict[str, Any]:
        """What every preview shows. A question's answers become links to the same one, so the page names no flag."""
        question = refusal if isinstance(refusal, Question) else None
        answers = question.answers if question else ()
        return {
            "name": self.upload.name,
            "style": asdict(self.style),
            "here": self.url(**kept),
            "reasons": refusal.reasons if refusal and not question else (),
            "question": question,
            "answers": [(answer, self.url(**self.style.query(answer), **kept)) for answer in answers],
            "wording": wording,
            "waiting": self,
            "unknown": self.unknown_names(),
        }

    def first_step(self) -> str:
        """The preview says what is wrong with a file that cannot even be opened."""
        with suppress(Refusal), self.opened() as (_, draft):
            if name := next(filter(None, map(draft.recognised, draft.grids)), None):
                return self.url(mapping=name)
            if not draft.sheets(ColumnMapping()):
                return self.url("columns")
        return self.url()

    def finish(self, path: str, said: Text, *, warn: bool = False) -> Response:
        """After loading: on to the workbook's next sheet, or else to this page."""
        if following := self.next_sheet():
            return self.page.done(following, Text.join([said, _ANOTHER_SHEET]), warn=warn)
        self._file.drop()
        return self.page.done(self.page.url(path), said, warn=warn)

    def next_sheet(self) -> str | None:
        """Where to go on with a workbook, after the sheets that a mapping made on the page has read."""
        mapping = self.mapping
        if not (mapping.sheets and mapping.headers) or self.style.sheet:
            return None
        with suppress(Refusal), self.opened() as (_, draft):
            read = chosen(draft.grids, mapping)
            last = max((at for at, grid in enumerate(draft.grids) if grid in read), default=len(draft.grids))
            later, afresh = draft.grids[last + 1 :], replace(self, style=MappedStyle())
            if name := next(filter(None, map(draft.recognised, later)), None):
                return afresh.url(mapping=name)
            return afresh.url("columns", sheet=later[0].sheet) if later else None
        return None

    def unknown_names(self) -> list[Unknown] | None:
        """For the preview. None for a file without columns."""
        with suppress(Refusal), self.opened() as (_, draft):
            mapping = self.mapping
            return worth_asking(draft, mapping, draft.names(mapping).unknown(draft.sheets(mapping), _ROWS_IN_A_PREVIEW))
        return None

    def free_name(self, file: str, sheet: str = "") -> str:
        """For a new mapping."""
        stem = " ".join(filter(None, [PurePath(file).stem.strip()[:60], sheet.strip()]))
        names = (f"{stem} {count}" if count > 1 else stem for count in range(1, len(self.page.plant.mappings) + 2))
        return next(name for name in names if name not in self.page.plant.mappings)


def worth_asking(draft: Draft, mapping: ColumnMapping, unknown: list[Unknown]) -> list[Unknown]:
    """A plant's first items can be nothing but new."""
    has_items = bool(draft.names(mapping).choices("item"))
    return [one for one in unknown if has_items or not one.may_be_new]
