"""The history of imported files."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path
from fastapi.responses import StreamingResponse

from carbonline.models.text import Text
from carbonline.service.access import Manager, Viewer
from carbonline.service.errors import HttpRefusal
from carbonline.service.web import Db, Limit, Number, Offset, attachment, paged
from carbonline.store import imports
from carbonline.streams.imports.listing import import_history, original_file
from carbonline.streams.imports.undo import undo_import

router = APIRouter(prefix="/v1/imports", tags=["files and factors"])

_Which = Annotated[Number | Literal["last"], Path(description="An import's `id`, or the latest that is not undone.")]
_OTHER_PLANTS = Text(
    "This file holds other plants' rows too, so it is given out only on the server. Ask its administrator.",
    "该文件还含有其他工厂的数据，只能在服务器上导出。请联系系统管理员。",
)


@router.get("")
def list_imports(database: Db, caller: Viewer, limit: Limit = 100, offset: Offset = 0) -> dict[str, Any]:
    """Who imported which file and when, newest first."""
    with database.snapshot() as conn:
        found, total, _ = import_history(conn, caller.plant_id, limit=limit, offset=offset)
    return paged([entry.to_json() for entry in found], total, limit, offset)


@router.get("/{number}")
def show_import(database: Db, caller: Viewer, number: _Which) -> dict[str, Any]:
    """One entry of the list."""
    with database.connection() as conn:
        return imports.get(conn, caller.plant_id, None if number == "last" else number).to_json()


@router.get("/{number}/original", response_class=StreamingResponse)
def download_original(database: Db, caller: Viewer, number: _Which) -> StreamingResponse:
    """The file as it was imported, also after an undo."""
    entry, pieces = original_file(database, caller.plant_id, None if number == "last" else number)
    if entry.is_shared:
        raise HttpRefusal(403, _OTHER_PLANTS)
    headers = {**attachment(entry.file), "Content-Length": str(entry.size)}
    return StreamingResponse(pieces, headers=headers, media_type="application/octet-stream")


@router.post("/{number}/undo")
def undo(database: Db, caller: Manager, number: _Which) -> dict[str, Any]:
    """Take the import's events out of the ledger, and bring back those that it replaced."""
    return undo_import(database, caller.plant_id, None if number == "last" else number, caller.actor).to_json()
