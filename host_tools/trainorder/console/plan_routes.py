"""The API's routes for a planned day. `/state` has the plan itself."""

from fastapi import APIRouter

from trainorder.console import bodies
from trainorder.console.desk import Answer, answer_of
from trainorder.sim.live.bench import Bench


def routes(bench: Bench) -> APIRouter:
    api, call = APIRouter(tags=["plan"]), bench.world.call

    @api.put("/plan/control")
    def put_control(body: bodies.HandOver) -> Answer:
        """Hand control to the automatic controller, or take it back."""
        return answer_of(lambda: call(lambda: bench.planned_day().hand_over(body.automatic, body.officer)))

    @api.post("/plan/override")
    def post_override(body: bodies.Override) -> Answer:
        """Have train `first` go before train `second`, for a reason that is journalled."""
        return answer_of(
            lambda: call(
                lambda: bench.planned_day().override(body.first, body.second, body.reason, body.officer)
            )
        )

    return api
