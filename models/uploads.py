"""A file as a user sent it."""

from typing import NamedTuple


class Upload(NamedTuple):
    name: str
    content: bytes
