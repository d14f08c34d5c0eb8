"""What the sections of a plant file have in common."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from carbonline.models.fields import Strict
from carbonline.models.mistakes import Place
from carbonline.models.text import METER, PROCESS, PRODUCT, Text, unknown

Mistake = tuple[Place, Text]

_KINDS = {"products": PRODUCT, "processes": PROCESS, "meters": METER, "printers": Text("printer", "打印机")}


@dataclass(frozen=True)
class Names:
    """The names that a plant file defines under each heading, also where their entries have mistakes."""

    defined: dict[str, Collection[str]]

    def check(self, heading: str, key: str, names: str | Iterable[str] | None) -> Iterator[Mistake]:
        known = self.defined.get(heading, ())
        for name in [names] if isinstance(names, str) else names or ():
            if name not in known:
                yield (key,), unknown(_KINDS.get(heading, Text.same(heading)), name, known)


class Section(Strict):
    def mistakes(self, names: Names) -> Iterable[Mistake]:
        """What is wrong between this section's fields, or with the names that it uses.

        Runs when a file is applied and never on a stored version, so a stricter check cannot lock out old data.
        """
        return ()
