"""The manual. It holds nothing of any plant, so it needs no login and opens even while the database is down."""

from pathlib import PurePosixPath

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import FileResponse, Response

from carbonline.service.manual.rendering import FOLDER, PICTURE_TYPES, article, file_of, manual_files
from carbonline.service.pages.page_context import remember_language
from carbonline.service.pages.templating import html
from carbonline.service.web import Language

router = APIRouter(include_in_schema=False)


@router.get("/manual/{topic:path}")
def manual_page(request: Request, topic: str, lang: Language) -> Response:
    if topic in manual_files() and (media_type := PICTURE_TYPES.get(PurePosixPath(topic).suffix)):
        return FileResponse(FOLDER / topic, media_type=media_type, headers={"X-Content-Type-Options": "nosniff"})
    if (file := file_of(topic or "README", lang)) is None:
        raise HTTPException(404)
    response = html(lang, "manual.html", {"article": article(file), "topic": topic})
    remember_language(request, response, lang)
    return response
