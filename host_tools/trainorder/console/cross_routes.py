"""The API's routes for arranging a cross."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import Field, StringConstraints

from trainorder.console import cross_desk
from trainorder.console.bodies import Body, Line, Name, Officer
from trainorder.console.crosses import lapsing, meeting
from trainorder.console.crosses.arranging import Wish
from trainorder.console.desk import Answer
from trainorder.console.office import Office

Seen = Annotated[str, StringConstraints(max_length=64), Field(description="As it came with what was shown.")]


class CrossingTrain(Body):
    train: Name
    road: Line | None = None
    onward: Line | Annotated[str, StringConstraints(max_length=0)] | None = Field(
        None, description="Where it goes after the cross. Empty, for no order to be proposed."
    )


class CrossPreview(Body):
    location: Line
    trains: tuple[CrossingTrain, CrossingTrain]
    first: Name | None = Field(None, description="The train that enters first.")

    def asked(self) -> cross_desk.Asked:
        one, other = (Wish(each.train, each.road, each.onward) for each in self.trains)
        return cross_desk.Asked(self.location, (one, other), self.first)


class NewCross(CrossPreview):
    officer: Officer
    seen: Seen


class Arranged(Body):
    cross: int


class Proposed(Arranged):
    officer: Officer
    seen: Seen


def routes(office: Office) -> APIRouter:
    api = APIRouter(prefix="/crosses", tags=["control"])

    @api.get("/choices")
    def get_cross_choices(train: str) -> list[meeting.Meeting]:
        """The trains that `train` could meet next, and where it could cross each."""
        return office.call(
            lambda: meeting.meetings(office.control.state, lapsing.review(office.control), train.upper())
        )

    @api.post("/preview")
    def post_cross_preview(body: CrossPreview) -> cross_desk.Preview:
        """The plan for a cross and its first orders, or its refusal. Nothing is issued."""
        return office.call(lambda: cross_desk.preview(office.control, body.asked()))

    @api.post("")
    def post_cross(body: NewCross) -> Answer:
        """Arrange a cross as it was previewed, and issue its first orders."""
        return office.call(lambda: cross_desk.arrange(office, body.officer, body.asked(), body.seen))

    @api.post("/issue")
    def post_cross_issue(body: Proposed) -> Answer:
        """Issue the orders that are due, if they are still as they were shown."""
        return office.call(lambda: cross_desk.issue(office, body.officer, body.cross, body.seen))

    @api.post("/drop")
    def post_cross_drop(body: Arranged) -> Answer:
        """Propose no more orders for a cross. Those that have been issued stand."""
        return office.call(lambda: cross_desk.drop(office.control, body.cross))

    return api
