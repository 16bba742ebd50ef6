"""All that control's routes know of what they serve, which is real radios alone, or a bench as well."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeVar

from fastapi import APIRouter

from trainorder.console.snapshot import Surroundings
from trainorder.control.control import Control
from trainorder.network.model import Network
from trainorder.officer.diagram import Mark
from trainorder.officer.entries import Entry
from trainorder.radio.monitor import Frame

T = TypeVar("T")


class Office(ABC):
    """Any thread may use `network`, `utc_s`, `planned` and `call`. The rest are for use inside a `call`."""

    network: Network

    @abstractmethod
    def call(self, work: Callable[[], T]) -> T:
        """Do something while nothing else uses control, and return its result."""

    @abstractmethod
    def utc_s(self) -> int: ...

    @property
    @abstractmethod
    def control(self) -> Control: ...

    @abstractmethod
    def surroundings(self) -> Surroundings: ...

    @abstractmethod
    def frames(self) -> list[Frame]: ...

    def admit(self, entry: Entry) -> Callable[[str], None]:
        """Raise `UserError` if no command can be taken now.

        What it returns is called once the command is journalled, with the rule that refused it, if one did.
        """
        return lambda refused_under: None

    def planned(self) -> list[list[Mark]]:
        """Return the lines of the plan that is being worked."""
        return []

    def routers(self) -> list[APIRouter]:
        """Return the routes that it has beside control's."""
        return []
