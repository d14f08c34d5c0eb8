"""Version 0.1's names for `page_context`."""

from typing import Any

from carbonline.service.access import HOMES
from carbonline.service.pages.page_context import (
    COOKIE_AGE_S,
    Managing,
    PageContext,
    Printing,
    Viewing,
    local_path,
    path_of,
    remember_language,
)
from carbonline.service.pages.page_context import context_for as visit_by

__all__ = [
    "COOKIE_AGE_S",
    "HOMES",
    "Managing",
    "Printing",
    "Viewing",
    "Visit",
    "local_path",
    "path_of",
    "remember_language",
    "visit_by",
]


class Visit(PageContext):
    def __init__(self, *placed: Any, **named: Any) -> None:
        super().__init__(*placed, **{"live_status" if name == "pulse" else name: one for name, one in named.items()})
