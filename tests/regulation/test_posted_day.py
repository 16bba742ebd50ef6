"""A plan and its day go by true distance, however the line is posted."""

from plans import crowded_day
from trainorder.regulation.matrices import FIRST_COME
from trainorder.sim.day.day import run_day
from trainorder.sim.railway.generated import generated_network


def test_the_same_track_gives_the_same_paths_and_can_be_worked_to_the_minute():
    plain, posted = (crowded_day(generated_network(5, irregular), 5, 6) for irregular in (False, True))
    times = [[(each.path.departs, each.path.arrives) for each in day.workings] for day in (plain, posted)]
    assert times[0] == times[1] and len(times[0]) > 3
    outcome = run_day(posted, FIRST_COME, None)
    assert outcome.refusals == [] and outcome.figures()["total_delay_min"] == 0
