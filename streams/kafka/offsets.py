"""Which offsets may be committed: those that no unstored message comes before."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from carbonline.store.positions import Partition as Partition


@dataclass(eq=False)
class Bundle:
    """Messages that were fetched together and are stored in one transaction."""

    messages: list[Any] = field(default_factory=list, repr=False)  # aiokafka's ConsumerRecord
    next_offsets: dict[Partition, int] = field(default_factory=dict)
    size_bytes: int = 0
    backlog_of: Sequence[Partition] = ()  # for `Intake.store`; a worker leaves it empty, as it keeps positions
    stored: bool = False


def bundles(fetched: Mapping[Partition, Sequence[Any]], most_bytes: int) -> Iterator[Bundle]:
    """Cut a fetch into bundles. Each ends with the message that fills it."""
    bundle = Bundle()
    for partition, messages in fetched.items():
        for message in messages:
            bundle.messages.append(message)
            bundle.next_offsets[partition] = message.offset + 1
            bundle.size_bytes += len(message.value or b"")
            if bundle.size_bytes >= most_bytes:
                yield bundle
                bundle = Bundle()
    if bundle.messages:
        yield bundle


class Offsets:
    """Bundles in the order of fetching. One that is never stored holds back all that follow it."""

    def __init__(self) -> None:
        self.open: deque[Bundle] = deque()
        self.stored: dict[Partition, int] = {}
        # As the database has them. The group's offsets follow these, so they are ahead only after a restore.
        self.kept: dict[Partition, int] = {}

    def pass_over(self, next_offsets: Mapping[Partition, int]) -> None:
        """Offsets that hold nothing to store, such as transaction markers, count once all before them is stored."""
        (self.open[-1].next_offsets if self.open else self.stored).update(next_offsets)

    def mark_stored(self, bundle: Bundle) -> None:
        bundle.stored = True
        # Faust keeps its last event, which must not keep a megabyte with it.
        bundle.messages = []
        while self.open and self.open[0].stored:
            self.stored.update(self.open.popleft().next_offsets)
