"""A bounded store for what a process has read or worked out lately."""

from collections import OrderedDict
from collections.abc import Hashable
from threading import Lock
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Recent(Generic[Value]):
    """Drops what was used longest ago once the sizes add up to over `most`. Safe to share between threads."""

    def __init__(self, most: int, *, always_kept: int = 1) -> None:
        self._most, self._always_kept, self._size = most, always_kept, 0
        self._entries: OrderedDict[Hashable, tuple[Value, int]] = OrderedDict()
        self._guard = Lock()

    def get(self, key: Hashable) -> Value | None:
        with self._guard:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def keep(self, key: Hashable, value: Value, size: int = 1) -> None:
        with self._guard:
            self._size += size - self._entries.pop(key, (value, 0))[1]
            self._entries[key] = value, size
            while self._size > self._most and len(self._entries) > self._always_kept:
                self._size -= self._entries.popitem(last=False)[1][1]
