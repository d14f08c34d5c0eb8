"""How much to fetch at once."""

BUNDLE_BYTES = 2**20
_BUNDLE_MESSAGES = 8000
_STALL_S = 2
# Several fetches long, so that every partition with a backlog has shown it.
_CALM_S = 1


class Pace:
    """`is_behind` and `has_caught_up` are guesses from the size of fetches. A worker goes by `reach.Reach` instead."""

    def __init__(self) -> None:
        self.most_messages = 100
        self.is_behind = True
        self._fetched_at = self._behind_at = float("-inf")

    def note_fetch(self, count: int, size_bytes: int, now: float) -> bool:
        """Returns whether it was full, so that more is likely to wait."""
        is_full = count >= self.most_messages or size_bytes >= BUNDLE_BYTES / 2
        if is_full or now - self._fetched_at > _STALL_S:
            self.is_behind, self._behind_at = True, now
        self._fetched_at = now
        if count:
            # Compressed messages grow as they are taken, so take about one bundle's worth.
            fitting = int(0.95 * BUNDLE_BYTES * count / (size_bytes or 1))
            self.most_messages = max(1, min(fitting, 4 * self.most_messages, _BUNDLE_MESSAGES))
        return is_full

    def has_caught_up(self, now: float) -> bool:
        return self.is_behind and self._fetched_at - self._behind_at >= _CALM_S and now - self._fetched_at <= _STALL_S
