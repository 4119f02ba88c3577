"""What the application asks of whatever shows it."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

from geocore.forms.outputs import File

if TYPE_CHECKING:
    from geocore.jobs.job import Job
    from webapp.job.versions import Version


class Action(NamedTuple):
    title: str
    run: Callable[[], object]


class Device(Protocol):
    can_locate: bool
    # Of the page, up to the #. It is empty where a link cannot lead back to it.
    address: str

    def notify(
        self,
        text: str,
        error: bool = False,
        lasting: bool = False,
        action: Action | None = None,
        topic: str = "",
    ) -> None:
        """A notice replaces the last one on its `topic`. Errors and `lasting` ones stay,
        until the user changes the work or turns to other work.
        """

    def offer(self, title: str, text: str, actions: Sequence[Action]) -> None:
        """Ask which of these to do, if any. The first is the likeliest."""

    def save(self, file: File) -> None: ...

    def copy(self, text: str, confirmation: str, is_link: bool = False) -> None:
        """A link is only the part of an address from the # on."""

    def track(self, on: bool) -> None:
        """Start or stop giving the state the device's position, about once a second."""

    def go(self, route: str) -> None:
        """Show the work last done on another route."""

    def fetch(self, module: str) -> bool:
        """Whether a missing module will be fetched, and the state then told to `resume`."""

    def keep_new_work(self, route: str, values: Mapping[str, str], is_example: bool) -> None: ...

    def keep_edits(self, changes: Mapping[str, str]) -> None: ...

    def keep_new_job(self, job: "Job", is_example: bool) -> None: ...

    def keep_job(self, job: "Job", past: Sequence["Version"], future: Sequence["Version"]) -> None:
        """With what can be undone and redone, each with its nearest step last."""
