"""A lesson in giving the track to workers, and getting it back."""

from datetime import datetime

from trainorder.console.lessons import coaching
from trainorder.console.lessons.lesson import Lesson, Next, Step
from trainorder.console.lessons.scene import Scene
from trainorder.console.lessons.words import say
from trainorder.control.commands import IssueToa
from trainorder.control.toas import wire
from trainorder.core.grounds import Why
from trainorder.core.records import OrderState, Phase
from trainorder.sim.people import toa_tasks
from trainorder.sim.people.task import Task
from trainorder.sim.people.toa_request import Request

_UNIT = "P"
_REQUEST = Step(
    "Ask for the track",
    "You are the Protection Officer, who keeps a track gang safe. Control knows you as worker 7. Ask for a Track "
    "Occupancy Authority (TOA) from km 125 to km 130, to repair the rail between km 127 and km 128.",
)
_ISSUE = Step(
    "Issue the TOA",
    "Now you are the controller. A request blocks nothing. Issuing it keeps trains out of the whole section, and "
    "records the Train Controller who authorised it.",
)
_ACCEPT = Step(
    "Accept it",
    "As the Protection Officer, read every page and then pick both limits. Nobody goes on the track until the "
    "unit says IN EFFECT.",
)
_HAND_BACK = Step(
    "Hand the track back",
    "Control would now refuse any train an order from Brolga to Currawong. Suppose that the work is finished. "
    "The unit asks you to check that everyone and everything is clear.",
)


def _guide(scene: Scene) -> Next:
    state, address = scene.state, scene.world.addresses[_UNIT]
    toa = next((each for each in state.toas.values() if each.unit == address), None)
    if toa is None and Why.HANDED_BACK in scene.freed.values():
        return None
    if toa is None:
        return _REQUEST, coaching.do(scene, _UNIT, _request(scene), "request a TOA")
    if toa.phase in (Phase.REQUESTED, Phase.TO_REINSTATE):
        scene.check_allowed(IssueToa(toa.number, "North desk"))
        words = "Press [Issue…], and set [Train Controller=North desk]. Read the preview, and press [Issue]."
        return _ISSUE, say(words, tab="toas")
    if toa.phase is Phase.ISSUED:
        coaching.check_electronic(toa)
    if toa.phase is Phase.ISSUED and toa.state is not OrderState.IN_EFFECT:
        task = toa_tasks.accept(" ".join(wire.words(state, scene.world.control.secret, toa)))
        return _ACCEPT, coaching.do(scene, _UNIT, task, "accept the TOA")
    task = toa_tasks.hand_back(False, None, toa.phase is Phase.SUSPENDED, scene.world.network)
    return _HAND_BACK, coaching.do(scene, _UNIT, task, "hand the track back")


def _request(scene: Scene) -> Task:
    network = scene.world.network
    hour = datetime.fromtimestamp(scene.world.utc_s(), network.timezone).hour
    wanted = Request(7, 125_000, 130_000, (hour + 4) % 24 * 100, site=(127_000, 128_000))
    return toa_tasks.request(wanted, network)


LESSON = Lesson(
    "toa",
    "A TOA",
    "Give a length of track to a work gang, and take it back.",
    (_REQUEST, _ISSUE, _ACCEPT, _HAND_BACK),
    "The track is free for trains again. Only a hand-back frees it: a TOA that runs out of time stays blocked, and "
    "rings an alarm.",
    _guide,
)
