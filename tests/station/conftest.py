from tests.labels.conftest import printer
from tests.pages.conftest import address, chromium, page, secret, session

__all__ = ["address", "chromium", "page", "printer", "secret", "session"]
