"""Attached files, as a page and a form deal with them."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING

from fastapi import UploadFile

from carbonline.labeling.evidence.attaching import MOST_BYTES
from carbonline.models.attachments import Attachment, Kind, Target
from carbonline.models.uploads import Upload
from carbonline.store import attachments

if TYPE_CHECKING:
    from carbonline.service.pages.page_context import PageContext

MOST_BODY_BYTES = MOST_BYTES + 2**20  # with the form around it


def attached(page: "PageContext", kind: Kind, subject: object) -> list[Attachment]:
    """For the macro in `attachments.html`. A page reads the list once, however many controls it has."""
    state = page.request.state
    if not hasattr(state, "attachments"):
        state.attachments = defaultdict(list)
        with page.database.connection() as conn:
            for one in attachments.in_force(conn, page.plant.id):
                state.attachments[one.target.key].append(one)
    return list(state.attachments[Target(kind, str(subject)).key])


def uploads_of(files: Iterable[UploadFile]) -> list[Upload]:
    """A form sends a field in which no file was chosen as a file without a name."""
    return [Upload(file.filename, file.file.read(MOST_BYTES + 1)) for file in files if file.filename]
