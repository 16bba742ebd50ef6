"""A plan's speed restrictions, which are imposed at control so that every order states them (PTA, 5.3.1; TO-04)."""

from trainorder.control import commands
from trainorder.control.requests import SpeedRequest
from trainorder.planning.model import FOREVER
from trainorder.planning.plan import Daily
from trainorder.regulation.auto.desk import Desk


def keep(desk: Desk, daily: Daily) -> int:
    """Impose those that have begun, and lift those that have ended. Return when that is next needed."""
    now_s, todays = desk.control.utc_s(), daily.line.restrictions_between(daily.starts, FOREVER)
    begun = [each for each in todays if 60 * each.starts <= now_s]
    wanted = dict.fromkeys(each.speed for each in begun if now_s < 60 * each.ends)
    imposed = {each.speed: each.number for each in desk.control.state.restrictions.values()}
    for speed in wanted:
        if speed not in imposed:
            desk.give(commands.Restrict(SpeedRequest(speed.kmh, speed.from_m, speed.to_m, speed.line)))
    for speed in dict.fromkeys(each.speed for each in begun):
        if speed in imposed and speed not in wanted:
            desk.give(commands.Lift(imposed[speed]))
    times_s = (60 * minute for each in todays for minute in (each.starts, each.ends))
    return min((each for each in times_s if each > now_s), default=60 * FOREVER)
