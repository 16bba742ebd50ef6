"""The API's routes for a planned day. `/state` has the plan itself."""

from fastapi import APIRouter
from pydantic import Field

from trainorder.console import bodies
from trainorder.console.desk import Answer, answer_of
from trainorder.sim.live.bench import Bench


class Drive(bodies.Body):
    officer: bodies.Officer
    train: str = Field(
        max_length=20, pattern=r"^[0-9A-Za-z]+( \(\d+\))?$", description="As the plan in `/state` names it."
    )


def routes(bench: Bench) -> APIRouter:
    api, call = APIRouter(tags=["plan"]), bench.world.call

    @api.put("/plan/control")
    def put_control(body: bodies.HandOver) -> Answer:
        """Hand control to the automatic controller, or take it back, which slows the clock to real time."""
        return answer_of(lambda: call(lambda: bench.planned_day().hand_over(body.automatic, body.officer)))

    @api.post("/plan/override")
    def post_override(body: bodies.Override) -> Answer:
        """Have train `first` go before train `second`, for a reason that is journalled."""
        return answer_of(
            lambda: call(
                lambda: bench.planned_day().override(body.first, body.second, body.reason, body.officer)
            )
        )

    @api.post("/plan/drive")
    def post_drive(body: Drive) -> Answer:
        """Give a planned train to a new virtual unit, when it is due or next stops. The answer names the unit."""
        return answer_of(
            lambda: call(bench.check_free),
            lambda: bench.world.begin(lambda: bench.drive(body.train.upper(), body.officer)),
        )

    return api
