"""A small simulated working day. bench/workday plays whole ones."""

from simulator.incidents import INCIDENTS
from simulator.score import Plan, score


def test_a_small_day_has_no_miss_and_no_false_alarm(namesake, tmp_path):
    day = score(namesake.path, Plan(seed=1, hours=2, clients=20), tmp_path)
    assert day.faults() == []
    assert (day.planted, day.verdicts) == (len(INCIDENTS), {"wrong-answers"})
