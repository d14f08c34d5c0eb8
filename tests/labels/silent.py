"""A plant whose labels are paused today."""

from carbonline.store import alerts
from tests.support.plants import PLANT
from tests.support.works import Works


class SilentWorks(Works):
    """It declared 120 days ago and has sent nothing since, until it is woken. Nothing has checked it yet."""

    def __init__(self, database, text=PLANT):
        self._withheld, self._is_silent = [], True
        super().__init__(database, text, declared_days_ago=120)

    def send(self, *events):
        if self._is_silent and events[0]["time"] > self.ago(120):
            self._withheld += events
        else:
            super().send(*events)

    def wake(self):
        self._is_silent = False
        self.send(*self._withheld)

    def made(self, name, *serials, days_ago=121):
        """An event from before the silence that is only now dealt with. It adds no output."""
        fields = {"type": "production", "product": "M1", "quantity": 0, "unit": "piece", "serials": serials}
        self.send({"id": name, "time": self.ago(days_ago), **fields})


def told(works, *kinds):
    """The alerts of these kinds, oldest first."""
    with works.database.connection() as conn:
        return [one for one in alerts.page(conn, works.plant.id)[::-1] if one.alert.kind in kinds]


def drain(step):
    while step():
        pass
