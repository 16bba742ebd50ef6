"""A plan as one reader may see it (Schedule G, 2(a) and 8.5(c))."""

from trainorder.errors import UserError, suggestion
from trainorder.inputs.when import written
from trainorder.network.model import fold
from trainorder.planning.model import Entitlement
from trainorder.planning.plan import Plan

ANOTHER = "another operator"


def holder_named(holder: str | None, names: list[str], among: str = "") -> str | None:
    found = holder and next((name for name in names if fold(name) == fold(holder)), None)
    if holder is not None and not found:
        raise UserError(f"There is no holder called {holder}{among}.{suggestion(holder, names)}")
    return found


class View:
    def __init__(self, plan: Plan, holder: str | None) -> None:
        self.plan, self.inputs = plan, plan.inputs
        self.reader = holder_named(holder, plan.inputs.holders)

    def sees(self, holder: str) -> bool:
        return self.reader in (None, holder)

    def holder(self, holder: str) -> str:
        return holder if self.sees(holder) else ANOTHER

    def own(self, holder: str, text: str) -> str:
        return text if self.sees(holder) else ""

    def entitlements(self) -> list[Entitlement]:
        return [each for each in self.inputs.entitlements if self.sees(each.holder) and not each.proposed]

    def time(self, minute: int | None) -> str:
        return "" if minute is None else written(minute, self.inputs.network.timezone)
