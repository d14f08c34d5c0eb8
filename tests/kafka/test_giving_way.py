"""Background jobs rest while a backlog is worked off, and only then."""

import pytest

from carbonline.streams import backlog


class Clock:
    """Stands in for both the clock and the event that stops a job."""

    def __init__(self, batches_until):
        self.now, self._batches_until = 0.0, batches_until

    def monotonic(self):
        return self.now

    def wait(self, seconds):
        self.now += seconds
        if self.now <= self._batches_until:
            backlog.note_batch(6000)


@pytest.mark.parametrize(
    ("batch", "batches_until", "step_s", "ends_at"),
    [(500, 0, 1 / 32, 1 / 32), (6000, 9, 1 / 32, 20 / 32), (6000, 9, 0.5, 2.5), (6000, 0, 0.5, 1)],
    ids=["steady traffic", "a twentieth of the time", "two seconds at most", "until the backlog ends"],
)
def test_a_job_rests(monkeypatch, batch, batches_until, step_s, ends_at):
    clock = Clock(batches_until)
    monkeypatch.setattr(backlog, "time", clock)
    monkeypatch.setattr(backlog, "_behind_until", float("-inf"))
    backlog.note_batch(batch)
    assert backlog.giving_way(lambda: clock.wait(step_s) or "busy", clock)() == "busy"
    assert clock.now == ends_at
