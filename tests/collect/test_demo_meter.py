"""The demo's polled meter."""

from datetime import UTC, datetime
from threading import Event, Thread

from carbonline.service.demo.examples import read_example
from carbonline.service.demo.polled_meter import METER, polled_meter
from carbonline.service.demo.simulation import Simulation
from carbonline.streams.apply import apply_plant
from tests.ops.checks import rows
from tests.support.waiting import eventually


def test_a_collector_takes_over_where_the_meters_history_ends(database):
    started, stop = datetime.now(UTC), Event()
    example = read_example("solar", "https://carbon.example.com", started.date())
    apply_plant(database, example.plant, example.factors, "test")
    simulation = Simulation(example, started)
    with polled_meter(database, simulation) as jobs:
        (job,) = jobs.values()
        (thread := Thread(target=job, args=[database, None, stop])).start()
        try:
            meter, value = eventually(lambda: rows(database.url, "SELECT meter, value::float FROM readings"))[0]
        finally:
            stop.set()
            thread.join()
    now = datetime.now(UTC)
    assert meter == METER
    assert 0 < simulation.displayed(METER, started) <= value <= simulation.displayed(METER, now)
    assert {event.get("meter") for event in simulation.advance(now)} - {None} == {"MAIN", "E2", "PV"}
