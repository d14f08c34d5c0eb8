"""Version 0.1's names for `product_context`."""

from typing import Any

from carbonline.service.pages.page_context import PageContext
from carbonline.service.pages.product_context import ProductContext, product_context
from carbonline.store.database import Connection


class Subject(ProductContext):
    def __init__(self, *placed: Any, **named: Any) -> None:
        super().__init__(*placed, **{"page" if name == "visit" else name: one for name, one in named.items()})


def subject_of(conn: Connection, visit: PageContext, product: str, rule: str | None = None) -> ProductContext:
    return product_context(conn, visit, product, rule)
