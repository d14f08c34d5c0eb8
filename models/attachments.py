"""Files that back a figure, and what a declaration keeps of them."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

from carbonline.models.text import Text

Kind = Literal["import", "factor", "renewable", "declaration"]

KINDS: dict[Kind, Text] = {
    "import": Text("Import", "导入"),
    "factor": Text("Emission factor", "排放因子"),
    "renewable": Text("Renewable proof", "可再生电力凭证"),
    "declaration": Text("Declaration", "声明"),
}


class Target(NamedTuple):
    """`subject` is an import's number, a factor's row number, a proof's reference or a declaration's id."""

    kind: Kind
    subject: str

    @property
    def key(self) -> "Target":
        """The plant file takes references that differ only in spaces or case for the same proof."""
        return Target(self.kind, "".join(self.subject.split()).casefold())


@dataclass(frozen=True)
class Attachment:
    id: int  # counted within its plant
    kind: Kind
    subject: str
    about: Text  # the subject, as people knew it then
    file: str
    sha256: str
    size: int
    note: str
    attached_at: datetime
    attached_by: str

    @property
    def target(self) -> Target:
        return Target(self.kind, self.subject)


@dataclass(frozen=True)
class SourceFile:
    """An imported file."""

    id: int
    file: str
    sha256: str
    size: int
    is_shared: bool  # it holds other plants' rows too


@dataclass(frozen=True)
class Backing:
    """The files behind a result, each by its hash."""

    sources: tuple[SourceFile, ...]
    attachments: tuple[Attachment, ...]
