import pytest

from tests.simulation.replay import score
from tests.simulation.scenarios import SCENARIOS

EVERY_DAYS = 16


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_steady_plant_is_neither_ended_nor_paused(name):
    plant = SCENARIOS[name].plant(1, name, rise=False)
    found = score(plant, EVERY_DAYS)
    assert (plant.true_end(), found.false_end, found.days_paused) == (None, False, 0)


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_real_rise_is_ended_neither_early_nor_late(name):
    found = score(SCENARIOS[name].plant(1, name, rise=True), EVERY_DAYS)
    assert found.days_to_stop is not None
    assert (found.false_end, found.missed_end) == (False, False)
