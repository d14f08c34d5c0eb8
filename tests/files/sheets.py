"""Read a sheet as an import does, and answer its questions as a user would."""

import pytest

from carbonline.models.plant.mappings import ColumnMapping
from carbonline.streams.files.questions import REPEATABLE, Choices, Question
from carbonline.streams.files.tables import Style
from tests.support.files import read
from tests.support.plants import PLANT

METERS = {
    "USE": 'unit = "kWh"\nkind = "interval"',
    "HOURLY": 'unit = "kWh"\nkind = "interval"\ninterval_minutes = 60',
    "COUNT": 'unit = "kWh"\nkind = "register"',
    "COUNT40": 'unit = "kWh"\nkind = "register"\nmultiplier = 40',
    "USE40": 'unit = "kWh"\nkind = "interval"\nmultiplier = 40',
    "LOAD": 'unit = "kW"\nkind = "power"',
    "GAS": 'unit = "m3"\nkind = "interval"',
}
WORKS = PLANT + "".join(f'\n[meters.{name}]\nproduct = "M1"\nitem = "grid"\n{keys}\n' for name, keys in METERS.items())


class Sheet:
    def __init__(self, path):
        self.path = path

    def read(self, content, meter=None, *, mapping=None, **options):
        choices = Choices(**{name: options.pop(name) for name in Choices._fields if name in options})
        style = Style(**{name: options.pop(name) for name in Style._fields if name in options})
        mapping = ColumnMapping(**mapping or {})
        return read(self.path, content, WORKS, style, meter=meter, mapping=mapping, choices=choices, **options)

    def whole(self, *given, **options):
        found = self.read(*given, **options)
        assert not found.problems
        return found

    def question(self, *given, **options):
        with pytest.raises(Question) as raised:
            self.read(*given, **options)
        assert "--" not in raised.value.asked.en + raised.value.asked.zh
        return raised.value

    def answered(self, *given, answer=0, **options):
        for option, value in self.question(*given, **options).answers[answer].options:
            options[option] = (*options.get(option, ()), value) if option in REPEATABLE else value
        return self.whole(*given, **options)


def spans(found):
    """Each event's start, if it has one, and its time."""
    return [
        " → ".join(f"{moment:%Y-%m-%d %H:%M}".removesuffix(" 00:00") for moment in (event.start, event.time) if moment)
        for event in found.events
    ]


def line(*cells):
    return ",".join(str(cell) for part in cells for cell in (part if isinstance(part, list) else [part])) + "\n"
