"""An uploaded file, kept while its sender looks at the preview."""

from dataclasses import dataclass
from typing import Self

from carbonline.models.uploads import Upload
from carbonline.store import uploads
from carbonline.store.database import Database


@dataclass(frozen=True)
class WaitingFile:
    database: Database
    plant_id: str
    number: int

    @classmethod
    def keep(cls, database: Database, plant_id: str, upload: Upload) -> Self:
        with database.connection() as conn:
            return cls(database, plant_id, uploads.add(conn, plant_id, upload))

    def read(self) -> Upload:
        """Refuses one that was dropped, or has waited too long."""
        with self.database.connection() as conn:
            return uploads.get(conn, self.plant_id, self.number)

    def drop(self) -> None:
        with self.database.connection() as conn:
            uploads.drop(conn, self.plant_id, self.number)
